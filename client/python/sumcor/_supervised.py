"""A classifier and a regressor that scikit-learn treats as its own."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sumcor._containers import is_mudata
from sumcor._estimator import GCCA
from sumcor._moments import Moments
from sumcor._multiview import MultiView
from sumcor._tables import as_classes


def _samples(views: Any) -> MultiView:
    """One table is one view."""
    if isinstance(views, MultiView):
        return views
    several = isinstance(views, list | tuple | Mapping) or is_mudata(views)
    return MultiView(views if several else [views])


class _Supervised(GCCA):
    def _outcome(self) -> int | str:
        return "y" if self.outcome is None else self.outcome

    def fit(self, views: Any, y: object = None, **tables: Any) -> Self:
        if y is None or isinstance(views, Moments):
            raise ValueError(f"{type(self).__name__} needs the samples, and their outcome as y")
        samples = _samples(views)
        if self._outcome() in samples.views:
            raise ValueError(f"a view is named {self._outcome()!r} too. Give outcome= another name")
        # As everywhere in scikit-learn, y goes by position.
        return super().fit(samples, np.asarray(y), **tables)

    def predict(self, views: Any, view: int | str | None = None, **keywords: Any) -> Any:
        result = super().predict(_samples(views), view, **keywords)
        if view is not None or keywords.get("probabilities"):
            return result
        return np.array(np.asarray(result, object).tolist())

    def transform(self, views: Any, view: Any = None, **tables: Any) -> Any:
        return super().transform(_samples(views) if view is None else views, view, **tables)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


class GCCAClassifier(_Supervised):
    """A `GCCA` whose outcome is the classes `y`, whatever their type. It takes a `MultiView`, a
    list or dict of views, or one table. All classes count as equally common.
    """

    def _as_outcome(self, y: Any) -> Any:
        y, self._labels = as_classes(y)
        return y

    def predict_proba(self, views: Any, **tables: Any) -> NDArray[np.float64]:
        return super().predict_proba(_samples(views), **tables)

    def score(self, views: Any, y: object = None, **tables: Any) -> float:
        """The share of the samples whose class is predicted rightly."""
        return float(np.mean(self.predict(views, **tables) == np.ravel(np.asarray(y))))

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import ClassifierTags

        tags = super().__sklearn_tags__()
        tags.estimator_type, tags.classifier_tags = "classifier", ClassifierTags()
        return tags


class GCCARegressor(_Supervised):
    """Likewise for numbers, in one column or several."""

    _expected_warnings = ("numbered_classes",)

    def _as_outcome(self, y: Any) -> Any:
        return np.asarray(y, float)

    def score(self, views: Any, y: object = None, **tables: Any) -> float:
        """R², as the mean over the columns."""
        predicted = self.predict(views, **tables)
        truth = np.asarray(y, float).reshape(predicted.shape)
        return float(np.mean(1 - ((truth - predicted) ** 2).mean(0) / truth.var(0)))

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import RegressorTags

        tags = super().__sklearn_tags__()
        tags.estimator_type, tags.regressor_tags = "regressor", RegressorTags()
        tags.target_tags.multi_output = True
        return tags
