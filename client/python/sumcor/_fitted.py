"""What a fitted estimator holds, and how it is stored and shown."""

from __future__ import annotations

import importlib
import json
import os
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sumcor import _core
from sumcor._parameters import Parameters, view_name
from sumcor._tables import to_records
from sumcor._warnings import not_fitted

Scores = NDArray[np.float64]


class Fitted(Parameters):
    def _adopt(self, model: _core.Model) -> Self:
        self._model = model
        self.summary_: dict[str, Any] = json.loads(model.summary())
        self.view_names_: list[str] = [view["name"] for view in self.summary_["views"]]
        self.correlations_: Scores = np.array(self.summary_["correlations"])
        self.n_components_: int = len(self.correlations_)
        self.n_iter_: int = self.summary_["iterations"]
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle of an earlier release lacks the later parameters and attributes.
        if "_model" in state:
            self._adopt(state["_model"])
        vars(self).update(vars(Parameters()) | state)

    @classmethod
    def _of(cls, model: _core.Model) -> Self:
        fitted = cls()._adopt(model)
        penalties = {view["name"]: view["penalty"] for view in fitted.summary_["views"]}
        return fitted.set_params(n_components=len(fitted.correlations_), penalty=penalties)

    def _fitted(self) -> _core.Model:
        if not hasattr(self, "_model"):
            raise not_fitted()
        return self._model

    @property
    def classes_(self) -> NDArray[Any]:
        """The labels of a categorical outcome, sorted, and of the type that `y` had."""
        model = self._fitted()
        columns = model.levels(self.summary_.get("outcome", ""))
        if len(columns) != 1:
            raise AttributeError("there are no classes. Fit with one categorical outcome")
        return np.array(sorted(self._own_labels().get(level, level) for level in columns[0]))

    def _own_labels(self) -> dict[str, Any]:
        return dict(getattr(self, "_labels", {}))

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import ClassifierTags

        tags = super().__sklearn_tags__()
        if hasattr(self, "classes_"):
            tags.estimator_type, tags.classifier_tags = "classifier", ClassifierTags()
        return tags

    def markers(self, view: int | str) -> Any:
        """The features that predict the outcome, and the class in which each is highest."""
        table = self._fitted().markers(view_name(view, self.view_names_))
        return to_records(table, "feature")

    def ranked_loadings(self, view: int | str, component: int = 1) -> Any:
        """From the highest to the lowest, for a gene-set tool. Components count from 1."""
        table = self._fitted().ranked_loadings(view_name(view, self.view_names_), component)
        return to_records(table, "feature")

    def _named(self, values: Scores, rows: list[str]) -> Any:
        columns = [f"component{k + 1}" for k in range(self.n_components_)]
        return importlib.import_module("pandas").DataFrame(values, rows or None, columns)

    def _by_name(self, matrices: list[Scores]) -> dict[str, Any]:
        return dict(
            zip(self.view_names_, map(self._named, matrices, self.feature_names_), strict=True)
        )

    @property
    def named_weights_(self) -> dict[str, Any]:
        """`weights_` as frames, by the views' names."""
        return self._by_name(self.weights_)

    @property
    def named_loadings_(self) -> dict[str, Any]:
        return self._by_name(self.loadings_)

    @property
    def named_variance_explained_(self) -> Any:
        return self._named(self.variance_explained_, self.view_names_)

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

    def slim(self, views: Sequence[int | str] | int | str = ()) -> Self:
        """A smaller model, with only what `transform` and `search` need, of these views or all."""
        model, chosen = self._fitted(), [views] if isinstance(views, int | str) else views
        slim = self._of(model.slim([view_name(view, self.view_names_) for view in chosen]))
        return slim.set_params(missing=self.missing, layers=self.layers, n_jobs=self.n_jobs)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Of the parameters, only `n_components` and `penalty` are restored."""
        os.stat(path)  # For FileNotFoundError.
        return cls._of(_core.Model.load(os.fspath(path)))
