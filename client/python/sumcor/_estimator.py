"""The scikit-learn style estimator. It does not need scikit-learn."""

from __future__ import annotations

import inspect
import json
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, Self, overload

import numpy as np
from numpy.typing import NDArray

from sumcor import _core
from sumcor._connection import Connection
from sumcor._tables import to_result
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


def _per_view(value: Any, names: Sequence[str]) -> list[str]:
    if isinstance(value, list | tuple) and len(value) != len(names):
        raise ValueError(f"{value!r} needs one entry for each of the {len(names)} views")
    if isinstance(value, list | tuple | Mapping):
        return [f"{name}={item}" for name, item in named(value, names).items() if item is not None]
    return [] if value is None else [str(value)]


def _view_name(view: int | str, names: Sequence[str]) -> str:
    if isinstance(view, str):
        return view
    if not -len(names) <= view < len(names):
        raise ValueError(f"there is no view {view}. The views are {list(names)}")
    return names[view]


class GCCA:
    """Finds the components that several views of the same samples share.

    A view is a NumPy array, a SciPy sparse matrix, a pandas frame or series, a list of sentences,
    a `pathlib.Path` or a `File`. Views come in a list, or in a dict by name. Frames are matched by
    index, and their categorical columns become indicators.

    The parameters are those of `sumcor fit`. `penalty`, `n_features` and `normalize` take one
    value, or a list or dict with one for each view. `links` maps pairs of views to weights, as in
    `{("a", "b"): 0.5}`. `options` takes any other flag, as in `{"hash-bits": 19}`. With a
    `coordinator`, which is HOST:PORT or a `Client`, the fit runs on that cluster.
    """

    def __init__(
        self,
        n_components: int | Literal["auto"] = 2,
        penalty: str | Sequence[str | None] | Mapping[str, str] = "auto",
        coordinator: str | Connection | None = None,
        *,
        n_features: int | Sequence[int | None] | Mapping[str, int] | None = None,
        scale: bool = True,
        center: bool = True,
        missing: Literal["mean", "drop"] | None = None,
        absent: Literal["drop", "keep"] = "drop",
        outcome: int | str | None = None,
        links: Mapping[tuple[int | str, int | str], float] | None = None,
        normalize: str | Sequence[str | None] | Mapping[str, str] | None = None,
        subwords: bool = False,
        solver: str = "pdd",
        max_iter: int | None = None,
        tol: float | None = None,
        holdout: float = 0,
        permutations: int = 0,
        bootstrap: int = 0,
        random_state: int | None = 0,
        n_jobs: int | None = None,
        options: Mapping[str, object] | None = None,
    ) -> None:
        self.n_components = n_components
        self.penalty = penalty
        self.coordinator = coordinator
        self.n_features = n_features
        self.scale = scale
        self.center = center
        self.missing = missing
        self.absent = absent
        self.outcome = outcome
        self.links = links
        self.normalize = normalize
        self.subwords = subwords
        self.solver = solver
        self.max_iter = max_iter
        self.tol = tol
        self.holdout = holdout
        self.permutations = permutations
        self.bootstrap = bootstrap
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.options = options

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle of an earlier release lacks the later parameters.
        vars(self).update(vars(GCCA()) | state)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Self:
        if unknown := params.keys() - self.get_params().keys():
            raise ValueError(f"GCCA has no parameters {sorted(unknown)}")
        vars(self).update(params)
        return self

    def __repr__(self) -> str:
        defaults = GCCA().get_params()
        changed = [f"{k}={v!r}" for k, v in self.get_params().items() if v != defaults.get(k)]
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags, TransformerTags

        return Tags(
            None, TargetTags(required=False), TransformerTags(), input_tags=InputTags(sparse=True)
        )

    def _options(self, names: Sequence[str]) -> list[tuple[str, str]]:
        for name, value in (("scale", self.scale), ("center", self.center)):
            if value not in (True, False):
                raise ValueError(f"{name} is {value!r}, but must be True or False")
        flags: dict[str, object] = {
            "components": self.n_components,
            "scale": "std" if self.scale else "none",
            "no-center": "false" if self.center else "true",
            "absent": self.absent,
            "outcome": None if self.outcome is None else _view_name(self.outcome, names),
            "subwords": "true" if self.subwords else None,
            "solver": self.solver,
            "max-iterations": self.max_iter,
            "tolerance": self.tol,
            "holdout": self.holdout,
            "permutations": self.permutations,
            "bootstrap": self.bootstrap,
            "seed": self.random_state,
            "threads": None if self.n_jobs == -1 else self.n_jobs,
            **{name.replace("_", "-"): value for name, value in (self.options or {}).items()},
        }
        return [
            *((name, str(value)) for name, value in flags.items() if value is not None),
            *(("penalty", spec) for spec in _per_view(self.penalty, names)),
            *(("features", spec) for spec in _per_view(self.n_features, names)),
            *(("normalize", spec) for spec in _per_view(self.normalize, names)),
            *(
                ("link", f"{_view_name(a, names)}:{_view_name(b, names)}={weight}")
                for (a, b), weight in (self.links or {}).items()
            ),
        ]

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
        table = {} if covariates is None else {self._fitted().covariates_name(): covariates}
        return named(views, names) | table

    def _native(self, data: Mapping[str, Any]) -> list[_core.View]:
        return to_views(data, self.missing, self._fitted())

    def _study(
        self, views: Views, y: object, covariates: Any, groups: Any
    ) -> tuple[dict[str, Any], list[tuple[str, str]], list[str]]:
        """All inputs by name, the options, and the inputs whose text is categories."""
        data = named(views)
        if isinstance(self.outcome, str) and self.outcome not in data and y is not None:
            data[self.outcome] = y
        options = self._options(list(data))
        for role, table in (("covariates", covariates), ("groups", as_groups(groups))):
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

    def fit(
        self, views: Views, y: object = None, *, covariates: Any = None, groups: Any = None
    ) -> Self:
        """`y` is used only if `outcome` is a name that no view has. It is then that view.

        `groups` has each row's subject or family, which every split and shuffle keeps together.
        """
        if self.coordinator is None:
            data, options, labelled = self._study(views, y, covariates, groups)
            model = _core.Model.fit(to_views(data, self.missing, None, labelled), options)
        else:
            given = self.coordinator
            client = (Connection(given) if isinstance(given, str) else given)._connect()
            model = client.collect(self._submit(client, views, y, covariates, groups, "")["id"])
        self._adopt(model)
        _warn(model.warnings())
        return self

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
        """Scores for a list or dict of views; or, with `view`, for the data of that one view."""
        model = self._fitted()
        if view is not None:
            name = _view_name(view, self.view_names_)
            return self.transform({name: views}, covariates=covariates)[name]
        if not isinstance(views, list | tuple | Mapping):
            raise TypeError("give a list or a dict of views, or name this one with view=")
        data = self._new(views, None)
        if indexes_differ(data):
            _warn(["the frames' indexes differ, and each view's scores keep its own order of rows"])
        scores = {}
        for name, rows in data.items():
            native, *table = self._native(self._new({name: rows}, covariates))
            matrix, notes = model.transform(native, table[0] if table else None)
            scores[name] = np.array(matrix)
            _warn(f"view {name!r}: {note}" for note in notes)
        return scores if isinstance(views, Mapping) else list(scores.values())

    def fit_transform(
        self, views: Views, y: object = None, *, covariates: Any = None, groups: Any = None
    ) -> Any:
        self.fit(views, y, covariates=covariates, groups=groups)
        return self.transform(views, covariates=covariates)

    def shared_scores(self, views: Views, *, covariates: Any = None) -> Any:
        """Each sample's mean score over the views that have it. A frame if they have an index."""
        model, data = self._fitted(), self._new(views, covariates)
        table = model.shared_scores(self._native(data))
        _warn(table.warnings)
        return to_result(table, data.values())

    def predict(
        self, views: Views, view: int | str | None = None, *, covariates: Any = None
    ) -> Any:
        """The columns of `view`, by default the outcome, in their own units and levels."""
        model = self._fitted()
        name = "" if view is None else _view_name(view, self.view_names_)
        data = self._new(views, covariates, name)
        table = model.predict(self._native(data), name)
        _warn(table.warnings)
        return to_result(table, data.values())

    def evaluate(
        self, views: Views, retrieval: bool = True, *, covariates: Any = None
    ) -> dict[str, Any]:
        """As `sumcor evaluate --json`. Retrieval takes time in the square of the rows."""
        text, notes = self._fitted().evaluate(self._native(self._new(views, covariates)), retrieval)
        result: dict[str, Any] = json.loads(text)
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
        (asked,), (searched,) = self._native(queries), self._native(corpus)
        top, rows, distances, notes = self._fitted().search(asked, searched, top, distance)
        _warn(notes)
        return np.reshape(rows, (-1, top)), np.reshape(distances, (-1, top))

    def score(self, views: Views, y: object = None, *, covariates: Any = None) -> float:
        """The captured share of the largest possible correlation; 1 is perfect."""
        outcome = self._fitted() and self.summary_.get("outcome")
        data = self._new(views, None)
        if outcome and y is not None:
            data.setdefault(outcome, y)
        return float(self.evaluate(data, False, covariates=covariates)["captured"] / 100)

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
