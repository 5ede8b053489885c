"""What a fitted estimator holds, and how it is stored and shown."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sumcor import _core
from sumcor._parameters import Parameters, view_name
from sumcor._tables import labels_as_text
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

    def report(
        self,
        path: str | os.PathLike[str],
        labels: Any = None,
        *,
        label_column: str = "",
        top: int = 10,
    ) -> None:
        """Writes the page of `sumcor report`. `labels` is a series, a frame, a list or a file."""
        self._fitted().report(os.fspath(path), labels_as_text(labels), label_column, top)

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
