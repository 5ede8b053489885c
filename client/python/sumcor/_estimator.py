"""The scikit-learn style estimator. It does not need scikit-learn."""

from __future__ import annotations

import copy
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from sumcor import _chunks, _core, _dask, _moments, _single_cell
from sumcor._components import Components
from sumcor._connection import Connection, Settings
from sumcor._containers import is_lazy, is_mudata, unwrap
from sumcor._moments import Moments
from sumcor._multiview import MultiView
from sumcor._new_samples import table_of, those_given
from sumcor._progress import progress_bar
from sumcor._tables import as_classes, to_result, with_ids
from sumcor._views import (
    Views,
    as_groups,
    in_one_zone,
    named,
    to_job_views,
    to_views,
)
from sumcor._warnings import warn


class GCCA(Components):
    """Finds the components that several views of the same samples share.

    A view is a NumPy array, a SciPy sparse matrix, a pandas, Polars or Arrow table, an AnnData, a
    Dask array or frame, a list of sentences, a `pathlib.Path` or a `File`. Views come in a list, a
    dict by name, a MuData or a `MultiView`. Frames are matched by index, and their categorical
    columns become indicators.

    The parameters are those of `sumcor fit`. `penalty`, `n_features` and `normalize` take one
    value, or a list or dict with one for each view. `links` maps pairs of views to weights, as in
    `{("a", "b"): 0.5}`. `options` takes any other flag, as in `{"hash-bits": 19}`. With a
    `coordinator`, which is HOST:PORT or a `Client`, the fit runs on that cluster. A long fit shows
    its `progress` in a terminal or a notebook, unless that is False; True shows it anywhere.

    `warm_start` starts from a model file, or with True from the last fit. `align` does so and keeps
    that model's space, so that scores stored from it still serve. A fit with a `checkpoint`
    saves its state in that file, goes on from it after an interruption, and deletes it at the end.
    `repeats` also validates the fit on so many sets of folds, for its summary and its report.
    `layers` names the layer to read in place of X: of every AnnData, or in a dict by view.
    """

    _expected_warnings: tuple[str, ...] = ()

    def _as_outcome(self, y: Any) -> Any:
        """Also keeps the labels of categories, for predictions of their own type."""
        if str(getattr(y, "dtype", "")) == "category" and not is_lazy(y):
            y, self._labels = as_classes(y)
        return y

    def _study(
        self, views: Views, y: object, tables: Mapping[str, Any]
    ) -> tuple[dict[str, Any], list[tuple[str, str]], list[str]]:
        """All inputs by name, the options, and the inputs whose text is categories."""
        if self.layers and isinstance(views, MultiView):
            raise ValueError("a MultiView holds only X. Make it of AnnData whose X is the layer")
        data = named(views, layers=_single_cell.layers_of(views, self.layers, True))
        outcome = self._outcome()
        self._labels = {}
        if isinstance(outcome, str) and outcome not in data and y is not None:
            data[outcome] = with_ids(self._as_outcome(unwrap(outcome, y)), views)
        elif isinstance(outcome, str) and outcome not in data and is_mudata(views):
            data[outcome] = _single_cell.from_obs(views, outcome)
        options = self._options(list(data))
        for role in ("covariates", "groups", "split"):
            table = table_of(views, tables.get(role), role)
            table = table if role == "covariates" else as_groups(with_ids(table, views))
            if table is None:
                continue
            if role in data:
                raise ValueError(f"a view is named {role!r} too. Give it another name")
            data[role] = table
            options.append((role, role))
        return (
            in_one_zone(data),
            options,
            [name for flag, name in options if flag in ("outcome", "covariates")],
        )

    def _submit(
        self,
        client: _core.Client,
        views: Views,
        y: object,
        tables: Mapping[str, Any],
        key: str,
        settings: Settings,
    ) -> dict[str, Any]:
        if self.checkpoint:
            raise ValueError("a cluster keeps its own checkpoints. Leave out checkpoint")
        data, options, labelled = self._study(views, y, tables)
        native = to_job_views(data, self.missing, labelled)
        how = _core.Running(0, None, "", None, self._start())
        return dict(json.loads(client.submit(native, options, how, key, *settings)))

    def _start(self) -> _core.Model | None:
        if self.align is not None and self.warm_start:
            raise ValueError("align starts from its model. Leave out warm_start")
        path = self.warm_start if self.align is None else self.align
        if isinstance(path, str | os.PathLike):
            return GCCA.load(path)._model
        if self.align is not None:
            raise TypeError("align is the path of a model. Save the earlier model, and give that")
        return getattr(self, "_model", None) if self.warm_start else None

    def _fit_here(
        self, views: Views | Moments, y: object, tables: Mapping[str, Any]
    ) -> _core.Model:
        start = self._start()
        with progress_bar(self.progress) as show:
            how = _core.Running(
                0, show, os.fspath(self.checkpoint or ""), self.checkpoint_seconds, start
            )
            if isinstance(views, Moments):
                if y is not None or tables:
                    raise ValueError("moments have no rows to match more to. Give all to Moments")
                return _moments.fit(views, self._options(views.view_names), how)
            data, options, labelled = self._study(views, y, tables)
            if _chunks.are_needed(data, options):
                return _chunks.fit(data, options, labelled, self.missing, how)
            if any(map(is_lazy, data.values())):
                return _dask.fit(data, options, labelled, self.missing, show, how)
            return _core.Model.fit(to_views(data, self.missing, None, labelled), options, how)

    def fit(
        self,
        views: Views | Moments,
        y: object = None,
        *,
        covariates: Any = None,
        groups: Any = None,
        split: Any = None,
    ) -> Self:
        """`y` is used only if `outcome` is a name that no view has. It is then that view.

        `groups` has each row's subject or family, which every split and shuffle keeps together.
        `split` has its fold, for a validation.
        """
        tables = those_given(covariates=covariates, groups=groups, split=split)
        if self.coordinator is None:
            model = self._fit_here(views, y, tables)
        elif isinstance(views, Moments):
            raise ValueError("moments are fitted in this process. Leave out the coordinator")
        else:
            given = self.coordinator
            connection = Connection(given) if isinstance(given, str) else given
            client = connection._connect()
            model = client.collect(
                self._submit(client, views, y, tables, "", connection._settings())["id"]
            )
        self._adopt(model)
        self._marks = _single_cell.marks_of(views)
        if self.checkpoint:
            Path(self.checkpoint).unlink(missing_ok=True)
        warn(note for note in model.warnings() if note[0] not in self._expected_warnings)
        return self

    def fit_transform(
        self, views: Views, y: object = None, *, covariates: Any = None, groups: Any = None
    ) -> Any:
        self.fit(views, y, **those_given(covariates=covariates, groups=groups))
        within = groups if self.within_groups else None
        return self.transform(views, **those_given(covariates=covariates, groups=within))

    def validate(
        self,
        views: Views,
        y: object = None,
        *,
        covariates: Any = None,
        groups: Any = None,
        split: Any = None,
        repeats: int = 5,
    ) -> dict[str, Any]:
        """Makes the whole fit again on folds, and gives the dict of `sumcor validate --json`.

        With an outcome, its "predictions" are each sample's, out of fold. `split` has each row's
        fold, as for leaving one study out. This estimator stays as it is.
        """
        if repeats < 1:
            raise ValueError(f"repeats is {repeats}, but must be at least 1")
        trial = copy.copy(self).set_params(
            repeats=repeats if split is None else 0, warm_start=False
        )
        trial.fit(views, y, **those_given(covariates=covariates, groups=groups, split=split))
        found = trial.summary_["validation"] | {
            key: trial.summary_[key] for key in ("warnings", "warning_codes")
        }
        if found["outcome"]:
            found["predictions"] = to_result(trial._model.out_of_fold(), [], trial._labels)
        return dict(found)
