"""The scikit-learn style estimator. It does not need scikit-learn."""

from __future__ import annotations

import json
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, Self, overload

import numpy as np
from numpy.typing import NDArray

from sumcor import _core, _dask, _moments, _single_cell
from sumcor._connection import Connection
from sumcor._containers import is_lazy, is_mudata, unwrap
from sumcor._moments import Moments
from sumcor._multiview import MultiView
from sumcor._parameters import Parameters, view_name
from sumcor._progress import progress_bar
from sumcor._tables import as_frame, in_order, labels_as_text, to_result, with_ids
from sumcor._views import Views, as_groups, indexes_differ, named, to_job_views, to_views

Scores = NDArray[np.float64]


class SumcorWarning(UserWarning):
    """A fit may overfit, or left out rows or columns."""


class ConvergenceWarning(SumcorWarning):
    """A fit stopped before it converged."""


class NotFittedError(ValueError, AttributeError):
    """The estimator was used before `fit`."""


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        kind = ConvergenceWarning if message.startswith("did not converge") else SumcorWarning
        warnings.warn(message, kind, stacklevel=3)


def _table_of(views: Any, table: Any, role: str) -> Any:
    """A MultiView may bring its covariates, and those of a MuData may be named in its `obs`."""
    if table is None and role == "covariates" and isinstance(views, MultiView):
        return views.covariates
    return unwrap(role, _single_cell.from_obs(views, table) if is_mudata(views) else table)


class GCCA(Parameters):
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
    """

    def _adopt(self, model: _core.Model) -> Self:
        self._model = model
        self.summary_: dict[str, Any] = json.loads(model.summary())
        self.view_names_: list[str] = [view["name"] for view in self.summary_["views"]]
        self.correlations_: Scores = np.array(self.summary_["correlations"])
        self.n_components_: int = len(self.correlations_)
        self.n_iter_: int = self.summary_["iterations"]
        return self

    @classmethod
    def _of(cls, model: _core.Model) -> Self:
        fitted = cls()._adopt(model)
        penalties = {view["name"]: view["penalty"] for view in fitted.summary_["views"]}
        return fitted.set_params(n_components=len(fitted.correlations_), penalty=penalties)

    def _fitted(self) -> _core.Model:
        if not hasattr(self, "_model"):
            raise NotFittedError("this GCCA is not fitted yet. Call fit first")
        return self._model

    def _new(self, views: Views, covariates: Any, without: str = "") -> dict[str, Any]:
        """New data by name. A list may leave out the outcome, or the view named `without`."""
        without = without or self.summary_.get("outcome", "")
        names = self.view_names_
        if isinstance(views, list | tuple) and len(views) == len(names) - 1:
            names = [name for name in names if name != without]
        data = named(views, names)
        if is_mudata(views):
            data = {name: rows for name, rows in data.items() if name in names}
        covariates = _table_of(views, covariates, "covariates")
        return data if covariates is None else data | {self._fitted().covariates_name(): covariates}

    def _native(self, data: Mapping[str, Any]) -> list[_core.View]:
        return to_views(data, self.missing, self._fitted())

    def _study(
        self, views: Views, y: object, covariates: Any, groups: Any
    ) -> tuple[dict[str, Any], list[tuple[str, str]], list[str]]:
        """All inputs by name, the options, and the inputs whose text is categories."""
        data = named(views)
        if isinstance(self.outcome, str) and self.outcome not in data and y is not None:
            data[self.outcome] = with_ids(unwrap(self.outcome, y), views)
        elif isinstance(self.outcome, str) and self.outcome not in data and is_mudata(views):
            data[self.outcome] = _single_cell.from_obs(views, self.outcome)
        options = self._options(list(data))
        covariates = _table_of(views, covariates, "covariates")
        groups = as_groups(with_ids(_table_of(views, groups, "groups"), views))
        for role, table in (("covariates", covariates), ("groups", groups)):
            if table is None:
                continue
            if role in data:
                raise ValueError(f"a view is named {role!r} too. Give it another name")
            data[role] = table
            options.append((role, role))
        return data, options, [name for flag, name in options if flag in ("outcome", "covariates")]

    def _submit(
        self, client: _core.Client, views: Views, y: object, covariates: Any, groups: Any, key: str
    ) -> dict[str, Any]:
        data, options, labelled = self._study(views, y, covariates, groups)
        native = to_job_views(data, self.missing, labelled)
        return dict(json.loads(client.submit(native, options, key)))

    def _fit_here(
        self, views: Views | Moments, y: object, covariates: Any, groups: Any
    ) -> _core.Model:
        with progress_bar(self.progress) as show:
            if isinstance(views, Moments):
                if any(table is not None for table in (y, covariates, groups)):
                    raise ValueError("moments have no rows to match more to. Give all to Moments")
                _warn(views._left_out())
                return _moments.fit(views, self._options(views.view_names), show)
            data, options, labelled = self._study(views, y, covariates, groups)
            if any(map(is_lazy, data.values())):
                return _dask.fit(data, options, labelled, self.missing, show, _warn)
            return _core.Model.fit(to_views(data, self.missing, None, labelled), options, show)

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
            client = (Connection(given) if isinstance(given, str) else given)._connect()
            model = client.collect(self._submit(client, views, y, covariates, groups, "")["id"])
        self._adopt(model)
        _warn(model.warnings())
        return self

    @overload
    def transform(self, views: MultiView, view: None = None, *, covariates: Any = None) -> Any: ...
    @overload
    def transform(self, views: Any, view: int | str, *, covariates: Any = None) -> Scores: ...
    @overload
    def transform(
        self, views: Mapping[str, Any], view: None = None, *, covariates: Any = None
    ) -> dict[str, Scores]: ...
    @overload
    def transform(
        self, views: Sequence[Any], view: None = None, *, covariates: Any = None
    ) -> list[Scores]: ...
    def transform(
        self, views: Any, view: int | str | None = None, *, covariates: Any = None
    ) -> Any:
        """Scores for a list or dict of views; or, with `view`, for the data of that one view.

        A `MultiView` gets one table, of its shared scores. Dask's get lazy arrays.
        """
        self._fitted()
        if view is not None:
            name = view_name(view, self.view_names_)
            return self.transform({name: views}, covariates=covariates)[name]
        if isinstance(views, MultiView):
            shared = self.shared_scores(views, covariates=covariates)
            return self._output(shared, shared)
        if not isinstance(views, list | tuple | Mapping) and not is_mudata(views):
            raise TypeError("give a list or a dict of views, or name this one with view=")
        data = self._new(views, None)
        if not any(map(is_lazy, data.values())) and indexes_differ(data):
            _warn(["the frames' indexes differ, and each view's scores keep its own order of rows"])
        covariates = _table_of(views, covariates, "covariates")
        scores = {}
        for name, rows in data.items():
            given = self._new({name: rows}, covariates)
            if any(map(is_lazy, given.values())):
                scores[name] = _dask.scores(self._model, given, self.missing, shared=False)
                continue
            native, *table = self._native(given)
            matrix, notes = self._model.transform(native, table[0] if table else None)
            scores[name] = self._output(np.array(matrix), rows)
            _warn(f"view {name!r}: {note}" for note in notes)
        return list(scores.values()) if isinstance(views, list | tuple) else scores

    def set_output(
        self, *, transform: Literal["default", "pandas", "polars"] | None = None
    ) -> Self:
        """With "pandas", `transform` gives frames that have their views' index."""
        if transform not in (None, "default", "pandas", "polars"):
            raise ValueError(f"transform is {transform!r}, but must be default, pandas or polars")
        if transform is not None:
            self._sklearn_output_config = {"transform": transform}  # `clone` copies this name.
        return self

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        self._fitted()
        return np.array([f"component{k + 1}" for k in range(self.n_components_)], object)

    def _output(self, scores: Any, source: Any) -> Any:
        sklearn = sys.modules.get("sklearn")
        default = sklearn.get_config()["transform_output"] if sklearn else "default"
        kind = getattr(self, "_sklearn_output_config", {}).get("transform", default)
        if kind == "default" or is_lazy(scores):
            return scores
        return as_frame(kind, scores, source, list(self.get_feature_names_out()))

    def fit_transform(
        self, views: Views, y: object = None, *, covariates: Any = None, groups: Any = None
    ) -> Any:
        self.fit(views, y, covariates=covariates, groups=groups)
        return self.transform(views, covariates=covariates)

    def shared_scores(self, views: Views, *, covariates: Any = None) -> Any:
        """Each sample's mean score over the views that have it. A frame if they have an index."""
        model, data = self._fitted(), self._new(views, covariates)
        if any(map(is_lazy, data.values())):
            return _dask.scores(model, data, self.missing, shared=True)
        table = model.shared_scores(self._native(data))
        _warn(table.warnings)
        return in_order(to_result(table, data.values()), views)

    def predict(
        self, views: Views, view: int | str | None = None, *, covariates: Any = None
    ) -> Any:
        """The columns of `view`, by default the outcome, in their own units and levels."""
        model = self._fitted()
        name = "" if view is None else view_name(view, self.view_names_)
        data = self._new(views, covariates, name)
        if any(map(is_lazy, data.values())):
            return _dask.predictions(model, data, self.missing, name)
        table = model.predict(self._native(data), name)
        _warn(table.warnings)
        result = in_order(to_result(table, data.values()), views)
        if isinstance(views, MultiView) and len(table.columns) == 1:  # As scorers expect.
            return result.iloc[:, 0] if hasattr(result, "iloc") else np.array(result[:, 0].tolist())
        return result

    def evaluate(
        self, views: Views, retrieval: bool = True, *, covariates: Any = None
    ) -> dict[str, Any]:
        """As `sumcor evaluate --json`. Retrieval takes time in the square of the rows."""
        model, data = self._fitted(), self._new(views, covariates)
        if any(map(is_lazy, data.values())) and not retrieval:
            result, notes = _dask.evaluate(model, data, self.missing)
        else:
            text, notes = model.evaluate(self._native(data), retrieval)
            result = json.loads(text)
        _warn(notes)
        return {
            k: v
            for k, v in result.items()
            if retrieval or k not in ("euclidean", "cosine", "csls", "pairs")
        }

    def search(
        self,
        queries: Mapping[str, Any],
        corpus: Mapping[str, Any],
        top: int = 5,
        distance: Literal["cosine", "euclidean", "csls"] = "cosine",
    ) -> tuple[NDArray[np.int64], Scores]:
        """Each is one view by name. Gives queries × top rows of the corpus, and their distances.

        Where there is no match, as for a line with no known word, they are -1 and NaN.
        """
        if any(not isinstance(view, Mapping) or len(view) != 1 for view in (queries, corpus)):
            raise TypeError('give one view each, as in search({"en": lines}, {"de": others})')
        (asked,), (searched,) = self._native(named(queries)), self._native(named(corpus))
        top, rows, distances, notes = self._fitted().search(asked, searched, top, distance)
        _warn(notes)
        return np.reshape(rows, (-1, top)), np.reshape(distances, (-1, top))

    def score(self, views: Views, y: object = None, *, covariates: Any = None) -> float:
        """The captured share of the largest possible correlation; 1 is perfect."""
        outcome = self._fitted() and self.summary_.get("outcome")
        data = self._new(views, covariates)
        if outcome and y is not None:
            data.setdefault(outcome, with_ids(y, views))
        return float(self.evaluate(data, False)["captured"] / 100)

    def annotate(self, data: Any, key: str = "sumcor", *, covariates: Any = None) -> None:
        """Writes into a MuData, or a dict of AnnData: shared scores to `obsm["X_" + key]`, loadings
        to `varm[key + "_loadings"]`, and the summary to `uns[key]`.
        """
        if isinstance(data, list | tuple) and self._fitted():
            data = dict(zip(self.view_names_, data, strict=True))
        shared = self.shared_scores(data, covariates=covariates)
        loadings = zip(self.feature_names_, self.loadings_, strict=True)
        by_view = dict(zip(self.view_names_, loadings, strict=True))
        _single_cell.annotate(data, key, shared, by_view, self.summary_)

    def report(
        self,
        path: str | os.PathLike[str],
        labels: Any = None,
        *,
        label_column: str = "",
        top: int = 10,
    ) -> None:
        """Writes the page of `sumcor report`. `labels` is a series, a frame, a list or a file."""
        if top < 1:
            raise ValueError(f"top is {top}, but must be at least 1")
        page = self._fitted().report(Path(path).stem, labels_as_text(labels), label_column, top)
        Path(path).write_text(page, "utf-8")

    def _repr_html_(self) -> str | None:
        return self._model.summary_html() if hasattr(self, "_model") else None

    def _each_view(self, get: Callable[[str], _core.Matrix]) -> list[Scores]:
        return [np.array(get(name)) for name in self.view_names_]

    @property
    def weights_(self) -> list[Scores]:
        """For each view, features × components: scores = (data − mean) @ weights."""
        return self._each_view(self._fitted().weights)

    @property
    def loadings_(self) -> list[Scores]:
        return self._each_view(self._fitted().loadings)

    @property
    def loading_intervals_(self) -> list[Scores]:
        """For each view, features × components × 2: the ends of the bootstrap's 95% intervals."""
        if self._fitted() and not self.summary_["bootstrap_resamples"]:
            raise AttributeError("there are no intervals. Fit with bootstrap=N")
        return [
            np.stack([*map(np.array, self._model.intervals(name))], -1) for name in self.view_names_
        ]

    @property
    def variance_explained_(self) -> Scores:
        """views × components: the share of each view's variance."""
        views = json.loads(self._fitted().summary())["views"]
        return np.array([view["variance_explained"] for view in views])

    @property
    def selection_frequencies_(self) -> list[Scores]:
        if self._fitted() and not self.summary_["bootstrap_resamples"]:
            raise AttributeError("there are no selection frequencies. Fit with bootstrap=N")
        return self._each_view(self._model.selection)

    @property
    def feature_names_(self) -> list[list[str]]:
        """For each view, its columns' names or its vocabulary, if it has them."""
        model = self._fitted()
        return [model.feature_names(name) for name in self.view_names_]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file that the sumcor command reads."""
        self._fitted().save(os.fspath(path))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Of the parameters, only `n_components` and `penalty` are restored."""
        os.stat(path)  # For FileNotFoundError.
        return cls._of(_core.Model.load(os.fspath(path)))
