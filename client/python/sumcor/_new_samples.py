"""What a fitted estimator does with new samples."""

from __future__ import annotations

import json
import sys
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Self, overload

import numpy as np
from numpy.typing import NDArray

from sumcor import _core, _dask, _single_cell
from sumcor._arrays import from_array
from sumcor._containers import is_lazy, is_mudata, unwrap
from sumcor._fitted import Fitted, Scores
from sumcor._multiview import MultiView
from sumcor._parameters import view_name
from sumcor._progress import Show, progress_bar
from sumcor._tables import as_classes, as_frame, in_order, to_result, with_ids
from sumcor._views import (
    Views,
    as_groups,
    in_one_zone,
    indexes_differ,
    named,
    to_views,
)
from sumcor._warnings import warn


def table_of(views: Any, table: Any, role: str, features: Sequence[str] = ()) -> Any:
    """A MultiView may bring its covariates, and those of a MuData may be named in its `obs`."""
    if table is None and role == "covariates" and isinstance(views, MultiView):
        return views.covariates
    if isinstance(table, str) and not is_mudata(views):
        raise TypeError(
            f"{role} is one string, which only a MuData can look up. "
            f"Give the values, as in obs[[{table!r}]], or a pathlib.Path"
        )
    return unwrap(
        role, _single_cell.from_obs(views, table) if is_mudata(views) else table, features
    )


def those_given(**tables: Any) -> dict[str, Any]:
    """A subclass's methods need not take what is not given."""
    return {name: table for name, table in tables.items() if table is not None}


class NewSamples(Fitted):
    def _new(
        self, views: Views, covariates: Any, groups: Any = None, without: str = ""
    ) -> dict[str, Any]:
        """New data by name. A list may leave out the outcome, or the view named `without`."""
        model = self._fitted()
        without = without or self.summary_.get("outcome", "")
        names = self.view_names_
        if isinstance(views, list | tuple) and len(views) == len(names) - 1:
            names = [name for name in names if name != without]
        given: Any = views
        if isinstance(views, list | tuple) and len(views) == len(names):
            given = dict(zip(names, views, strict=True))
        layers = self.layers or _single_cell.layers_fitted(given, getattr(self, "_marks", {}))
        data = named(given, names, model, _single_cell.layers_of(given, layers, False))
        if is_mudata(views):
            data = {name: rows for name, rows in data.items() if name in names}
        covariates = self._covariates(views, covariates)
        if covariates is not None:
            data[self._fitted().covariates_name()] = covariates
        if groups is not None:
            data[model.groups_name()] = as_groups(
                with_ids(table_of(views, groups, "groups"), views)
            )
        return in_one_zone(data)

    def _covariates(self, views: Any, table: Any) -> Any:
        known = self.summary_.get("covariates") and self._model.needed(
            self._model.covariates_name()
        )
        return table_of(views, table, "covariates", known or ())

    def _running(self, show: Show | None = None) -> _core.Running:
        return _core.Running(self._threads(), show)

    def _native(self, data: Mapping[str, Any]) -> list[_core.View]:
        return to_views(data, self.missing, self._fitted())

    @overload
    def transform(
        self, views: MultiView, view: None = None, *, covariates: Any = None, groups: Any = None
    ) -> Any: ...
    @overload
    def transform(
        self, views: Any, view: int | str, *, covariates: Any = None, groups: Any = None
    ) -> Scores: ...
    @overload
    def transform(
        self,
        views: Mapping[str, Any],
        view: None = None,
        *,
        covariates: Any = None,
        groups: Any = None,
    ) -> dict[str, Scores]: ...
    @overload
    def transform(
        self, views: Sequence[Any], view: None = None, *, covariates: Any = None, groups: Any = None
    ) -> list[Scores]: ...
    def transform(
        self,
        views: Any,
        view: int | str | None = None,
        *,
        covariates: Any = None,
        groups: Any = None,
    ) -> Any:
        """Scores for a list or dict of views; or, with `view`, for the data of that one view.

        A `MultiView` gets one table, of its shared scores. Dask's get lazy arrays.
        """
        self._fitted()
        if view is not None:
            name = view_name(view, self.view_names_)
            return self._scores_of(name, views, self._covariates(None, covariates), groups)
        if isinstance(views, MultiView):
            shared = self.shared_scores(views, **those_given(covariates=covariates, groups=groups))
            return self._output(shared, shared)
        if not isinstance(views, list | tuple | Mapping) and not is_mudata(views):
            raise TypeError("give a list or a dict of views, or name this one with view=")
        data = self._new(views, None)
        if not any(map(is_lazy, data.values())) and indexes_differ(data):
            text = "the frames' indexes differ, and each view's scores keep its own order of rows"
            warn([("doubtful_matching", text)])
        covariates = self._covariates(views, covariates)
        scores = {
            name: self._scores_of(name, rows, covariates, groups) for name, rows in data.items()
        }
        return list(scores.values()) if isinstance(views, list | tuple) else scores

    def _scores_of(self, name: str, rows: Any, covariates: Any, groups: Any) -> Any:
        if groups is not None and self.summary_.get("within_groups"):
            shared = self.shared_scores({name: rows}, covariates=covariates, groups=groups)
            return self._output(np.asarray(shared), rows)
        given = self._new({name: rows}, covariates)
        if any(map(is_lazy, given.values())):
            return _dask.scores(self._model, given, self.missing, shared=False)
        native, *table = self._native(given)
        found = self._model.scores(native, table[0] if table else None, self._running())
        warn(((code, f"view {name!r}: {text}") for code, text in found.warnings), 4)
        return self._output(np.array(found.values), given[name])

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

    def shared_scores(self, views: Views, *, covariates: Any = None, groups: Any = None) -> Any:
        """Each sample's mean score over the views that have it. A frame if they have an index."""
        model, data = self._fitted(), self._new(views, covariates, groups)
        if any(map(is_lazy, data.values())):
            return _dask.scores(model, data, self.missing, shared=True)
        table = model.shared_scores(self._native(data), self._running())
        warn(table.warnings)
        return in_order(to_result(table, data.values()), views)

    def predict(
        self,
        views: Views,
        view: int | str | None = None,
        *,
        covariates: Any = None,
        groups: Any = None,
        probabilities: bool = False,
    ) -> Any:
        """The columns of `view`, by default the outcome, in their own units and levels.

        `probabilities` adds a column COLUMN=LEVEL for each level, as if all were equally common.
        """
        model = self._fitted()
        name = "" if view is None else view_name(view, self.view_names_)
        data = self._new(views, covariates, groups, name)
        if any(map(is_lazy, data.values())) and not probabilities:
            return _dask.predictions(model, data, self.missing, name)
        predict = model.probabilities if probabilities else model.predict
        table = predict(self._native(data), name, self._running())
        warn(table.warnings)
        own = self._own_labels() if name in ("", self.summary_.get("outcome")) else None
        result = in_order(to_result(table, data.values(), own), views)
        if isinstance(views, MultiView) and len(table.columns) == 1:  # As scorers expect.
            return result.iloc[:, 0] if hasattr(result, "iloc") else np.array(result[:, 0].tolist())
        return result

    def predict_proba(self, views: Views, *, covariates: Any = None, groups: Any = None) -> Scores:
        """samples × `classes_`: the probabilities, as if all classes were equally common."""
        table = NewSamples.predict(
            self, views, covariates=covariates, groups=groups, probabilities=True
        )
        (levels,) = self._model.levels(self.summary_["outcome"])
        places = {self._own_labels().get(level, level): c for c, level in enumerate(levels)}
        shares = np.asarray(table, object)[:, -len(levels) :].astype(float)
        return shares[:, [places[label] for label in self.classes_]]

    def evaluate(
        self, views: Views, retrieval: bool = True, *, covariates: Any = None, groups: Any = None
    ) -> dict[str, Any]:
        """As `sumcor evaluate --json`. Retrieval takes time in the square of the rows."""
        model, data = self._fitted(), self._new(views, covariates, groups)
        if any(map(is_lazy, data.values())) and not retrieval:
            text, notes = _dask.evaluate(model, data, self.missing)
        else:
            with progress_bar(self.progress if retrieval else False) as show:
                text, notes = model.evaluate(self._native(data), retrieval, self._running(show))
        warn(notes)
        return {
            k: v
            for k, v in json.loads(text).items()
            if retrieval or k not in ("euclidean", "cosine", "csls", "pairs")
        }

    def search(
        self,
        queries: Mapping[str, Any],
        corpus: Mapping[str, Any] | None = None,
        top: int = 5,
        distance: Literal["cosine", "euclidean", "csls"] = "cosine",
        *,
        scores: Any = None,
    ) -> tuple[NDArray[np.int64], Scores]:
        """Each is one view by name. Gives queries × top rows of the corpus, and their distances.

        Where there is no match, as for a line with no known word, they are -1 and NaN.
        `scores` are what `transform` gave for the corpus, which then only serves to check them.
        """
        given = [queries] if corpus is None else [queries, corpus]
        if any(not isinstance(view, Mapping) or len(view) != 1 for view in given):
            raise TypeError('give one view each, as in search({"en": lines}, {"de": others})')
        asked, *searched = (self._native(named(view))[0] for view in given)
        stored = None if scores is None else from_array(np.asarray(scores, float))
        with progress_bar(self.progress) as show:
            top, rows, distances, notes = self._model.search(
                asked, searched[0] if searched else None, stored, top, distance, self._running(show)
            )
        warn(notes)
        return np.reshape(rows, (-1, top)), np.reshape(distances, (-1, top))

    def score(
        self, views: Views, y: object = None, *, covariates: Any = None, groups: Any = None
    ) -> float:
        """The captured share of the largest possible correlation; 1 is perfect."""
        outcome = self._fitted() and self.summary_.get("outcome")
        data = self._new(views, covariates, groups)
        if outcome and y is not None:
            data.setdefault(outcome, with_ids(as_classes(y)[0] if self._own_labels() else y, views))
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
