"""The estimator's parameters, by scikit-learn's conventions, and their form as options."""

import inspect
import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Self

import numpy as np

from sumcor import _core
from sumcor._connection import Connection
from sumcor._routing import Routing
from sumcor._views import named


def _per_view(value: Any, names: Sequence[str]) -> list[str]:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(value, list | tuple) and len(value) != len(names):
        raise ValueError(f"{value!r} needs one entry for each of the {len(names)} views")
    if isinstance(value, list | tuple | Mapping):
        return [f"{name}={item}" for name, item in named(value, names).items() if item is not None]
    return [] if value is None else [str(value)]


def _same(value: Any, default: Any) -> bool:
    return not isinstance(value, np.ndarray) and bool(value == default)


def _seed(state: Any) -> Any:
    return int.from_bytes(state.bytes(4), "little") if hasattr(state, "bytes") else state


def _texts(value: Any) -> list[str]:
    values = value if isinstance(value, list | tuple) else [value]
    return [
        str(x).lower() if isinstance(x, bool | np.bool_) else str(x)
        for x in values
        if x is not None
    ]


def view_name(view: int | str, names: Sequence[str]) -> str:
    if isinstance(view, str):
        return view
    if not -len(names) <= view < len(names):
        raise ValueError(f"there is no view {view}. The views are {list(names)}")
    return names[view]


class Parameters(Routing):
    def __init__(
        self,
        n_components: int | Literal["auto"] = 2,
        penalty: str | Sequence[str | None] | Mapping[str, str] = "auto",
        coordinator: str | Connection | None = None,
        *,
        n_features: int | str | Sequence[int | str | None] | Mapping[str, int | str] | None = None,
        scale: bool | Literal["auto", "std", "pareto", "none"] = "auto",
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
        random_state: int | np.random.RandomState | np.random.Generator | None = 0,
        n_jobs: int | None = None,
        options: Mapping[str, object] | None = None,
        progress: bool | None = None,
        warm_start: bool | str | os.PathLike[str] = False,
        checkpoint: str | os.PathLike[str] | None = None,
        checkpoint_seconds: float | None = None,
        layers: str | Mapping[str, str] | None = None,
        ordered: bool = False,
        rank: int | str | Sequence[int | str | None] | Mapping[str, int | str] | None = None,
        align: str | os.PathLike[str] | None = None,
        predictor: Literal["stacked", "components"] | None = None,
        within_groups: bool = False,
        axes: Literal["canonical", "variance"] = "canonical",
        repeats: int = 0,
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
        self.progress = progress
        self.warm_start = warm_start
        self.checkpoint = checkpoint
        self.checkpoint_seconds = checkpoint_seconds
        self.layers = layers
        self.ordered = ordered
        self.rank = rank
        self.align = align
        self.predictor = predictor
        self.within_groups = within_groups
        self.axes = axes
        self.repeats = repeats

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Self:
        if unknown := params.keys() - self.get_params().keys():
            raise ValueError(f"GCCA has no parameters {sorted(unknown)}")
        vars(self).update(params)
        return self

    def __repr__(self) -> str:
        defaults = Parameters().get_params()
        changed = [
            f"{k}={v!r}" for k, v in self.get_params().items() if not _same(v, defaults.get(k))
        ]
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags, TransformerTags

        return Tags(
            None, TargetTags(required=False), TransformerTags(), input_tags=InputTags(sparse=True)
        )

    def _outcome(self) -> int | str | None:
        return self.outcome

    def _threads(self) -> int:
        """As joblib counts them: -1 is every core, and -2 all but one."""
        jobs = self.n_jobs or -1
        return 0 if jobs == -1 else jobs if jobs > 0 else max(1, _core.cores() + 1 + jobs)

    def _options(self, names: Sequence[str]) -> list[tuple[str, str]]:
        if self.center not in (True, False):
            raise ValueError(f"center is {self.center!r}, but must be True or False")
        if self.scale not in (True, False, "auto", "std", "pareto", "none"):
            raise ValueError(
                f'scale is {self.scale!r}, but must be True, False, "auto" or "pareto"'
            )
        outcome = self._outcome()
        flags: dict[str, object] = {
            "components": self.n_components,
            "scale": self.scale if isinstance(self.scale, str) else "std" if self.scale else "none",
            "rank": _per_view(self.rank, names),
            "no-center": not self.center,
            "align": None if self.align is None else True,
            "absent": self.absent,
            "outcome": None if outcome is None else view_name(outcome, names),
            "subwords": bool(self.subwords),
            "ordered": bool(self.ordered),
            "predictor": self.predictor,
            "within-groups": bool(self.within_groups),
            "axes": self.axes,
            "repeats": self.repeats,
            "solver": self.solver,
            "max-iterations": self.max_iter,
            "tolerance": self.tol,
            "holdout": self.holdout,
            "permutations": self.permutations,
            "bootstrap": self.bootstrap,
            "seed": _seed(self.random_state),
            "threads": self._threads(),
            "penalty": _per_view(self.penalty, names),
            "features": _per_view(self.n_features, names),
            "normalize": _per_view(self.normalize, names),
            "link": [
                f"{view_name(a, names)}:{view_name(b, names)}={weight}"
                for (a, b), weight in (self.links or {}).items()
            ],
        }
        for name, value in (self.options or {}).items():
            # A flag that repeats adds to its parameter, unless that has its default.
            own = flags.get(name := name.replace("_", "-"))
            flags[name] = (
                [*_texts(value), *own] if isinstance(own, list) and own != ["auto"] else value
            )
        return [(name, text) for name, value in flags.items() for text in _texts(value)]
