"""The scikit-learn style estimator. It does not need scikit-learn."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any, Self

from sumcor import _chunks, _core, _dask, _moments, _single_cell
from sumcor._connection import Connection, Settings
from sumcor._containers import is_lazy, is_mudata, unwrap
from sumcor._moments import Moments
from sumcor._multiview import MultiView
from sumcor._new_samples import NewSamples, table_of
from sumcor._progress import progress_bar
from sumcor._tables import with_ids
from sumcor._views import (
    Views,
    as_groups,
    in_one_zone,
    named,
    to_job_views,
    to_views,
)
from sumcor._warnings import warn


class GCCA(NewSamples):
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
    `layers` names the layer to read in place of X: of every AnnData, or in a dict by view.
    """

    def _study(
        self, views: Views, y: object, covariates: Any, groups: Any
    ) -> tuple[dict[str, Any], list[tuple[str, str]], list[str]]:
        """All inputs by name, the options, and the inputs whose text is categories."""
        if self.layers and isinstance(views, MultiView):
            raise ValueError("a MultiView holds only X. Make it of AnnData whose X is the layer")
        data = named(views, layers=_single_cell.layers_of(views, self.layers, True))
        if isinstance(self.outcome, str) and self.outcome not in data and y is not None:
            data[self.outcome] = with_ids(unwrap(self.outcome, y), views)
        elif isinstance(self.outcome, str) and self.outcome not in data and is_mudata(views):
            data[self.outcome] = _single_cell.from_obs(views, self.outcome)
        options = self._options(list(data))
        covariates = table_of(views, covariates, "covariates")
        groups = as_groups(with_ids(table_of(views, groups, "groups"), views))
        for role, table in (("covariates", covariates), ("groups", groups)):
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
        covariates: Any,
        groups: Any,
        key: str,
        settings: Settings,
    ) -> dict[str, Any]:
        if self.checkpoint:
            raise ValueError("a cluster keeps its own checkpoints. Leave out checkpoint")
        data, options, labelled = self._study(views, y, covariates, groups)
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
        self, views: Views | Moments, y: object, covariates: Any, groups: Any
    ) -> _core.Model:
        start = self._start()
        with progress_bar(self.progress) as show:
            how = _core.Running(
                0, show, os.fspath(self.checkpoint or ""), self.checkpoint_seconds, start
            )
            if isinstance(views, Moments):
                if any(table is not None for table in (y, covariates, groups)):
                    raise ValueError("moments have no rows to match more to. Give all to Moments")
                return _moments.fit(views, self._options(views.view_names), how)
            data, options, labelled = self._study(views, y, covariates, groups)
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
    ) -> Self:
        """`y` is used only if `outcome` is a name that no view has. It is then that view.

        `groups` has each row's subject or family, which every split and shuffle keeps together.
        """
        if self.coordinator is None:
            model = self._fit_here(views, y, covariates, groups)
        elif isinstance(views, Moments):
            raise ValueError("moments are fitted in this process. Leave out the coordinator")
        else:
            given = self.coordinator
            connection = Connection(given) if isinstance(given, str) else given
            client = connection._connect()
            model = client.collect(
                self._submit(client, views, y, covariates, groups, "", connection._settings())["id"]
            )
        self._adopt(model)
        self._marks = _single_cell.marks_of(views)
        if self.checkpoint:
            Path(self.checkpoint).unlink(missing_ok=True)
        warn(model.warnings())
        return self

    def fit_transform(
        self, views: Views, y: object = None, *, covariates: Any = None, groups: Any = None
    ) -> Any:
        # A subclass's methods need not take what is not given.
        given = {} if covariates is None else {"covariates": covariates}
        self.fit(views, y, **given, **({} if groups is None else {"groups": groups}))
        return self.transform(views, **given)
