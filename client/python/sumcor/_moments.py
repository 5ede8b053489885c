"""The joint covariance of views: all that a fit needs of their rows, and a sum over chunks."""

from __future__ import annotations

import copy
import importlib
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from sumcor import _core
from sumcor._containers import NamedMatrix, unwrap
from sumcor._views import Views, named, to_views

COVARIATES = "covariates"


def layout_of(name: str, data: Any) -> Any:
    """A few rows with the columns of `data`, and every level of its categories."""
    if isinstance(data, NamedMatrix):
        return NamedMatrix(np.zeros((1, len(data.columns))), data.columns, [])
    if not hasattr(data, "iloc"):
        array = data if hasattr(data, "shape") else np.asarray(data)
        if array.dtype.kind not in "biuf":
            raise ValueError(
                f"view {name!r} holds text, whose words or levels one chunk cannot know. Give "
                "numbers, or a pandas column that is categorical with all its levels"
            )
        return np.zeros((1, *array.shape[1:]))
    frame = (data if data.ndim == 2 else data.to_frame(data.name or 0)).iloc[:0]
    rows = max([1, *(len(getattr(kind, "categories", ())) for kind in frame.dtypes)])
    layout = importlib.import_module("pandas").DataFrame(0.0, range(rows), frame.columns)
    for c, (column, kind) in enumerate(frame.dtypes.items()):
        if hasattr(kind, "categories"):
            levels = np.resize(np.arange(len(kind.categories)), rows)
            layout.isetitem(c, type(frame.iloc[:, c].array).from_codes(levels, dtype=kind))
        elif kind.kind not in "biuf":
            raise ValueError(
                f"view {name!r}: column {column!r} holds text, whose levels one chunk cannot know. "
                "Make it categorical with all its levels, or the index"
            )
    return layout


def _after(layout: Any, data: Any) -> Any:
    """The layout's rows come first, so that every level gets its indicator."""
    frame = (
        data.set_axis(layout.columns, axis=1)
        if data.ndim == 2
        else data.to_frame(layout.columns[0])
    )
    numeric = {name: float for name, kind in layout.dtypes.items() if kind.kind == "f"}
    return importlib.import_module("pandas").concat(
        [layout, frame.astype(numeric)], ignore_index=True
    )


def check_same_samples(data: Mapping[str, Any]) -> None:
    ids = {
        name: list(map(str, rows.index)) if hasattr(rows, "iloc") else rows.ids
        for name, rows in data.items()
        if hasattr(rows, "iloc") or (isinstance(rows, NamedMatrix) and rows.ids)
    }
    for name, own in ids.items():
        if own != ids[first := next(iter(ids))]:
            raise ValueError(
                f"{first!r} and {name!r} have different samples in one chunk. Give all the same "
                "index, in the same order"
            )


def _native(name: str, data: Any, layout: Any, missing: str | None) -> _core.View:
    has_levels = hasattr(layout, "iloc") and any(kind.kind != "f" for kind in layout.dtypes)
    (view,) = to_views({name: _after(layout, data) if has_levels else data}, missing)
    view.row_ids = []
    return view.without_first(len(layout)) if has_levels else view


class Moments:
    """A summary of some rows of all views, whose size does not depend on their number.

    Make one for each chunk, wherever it is, add them with `+` or `sum`, and give the total to
    `GCCA.fit`. They can be pickled. For a penalty with `cv`, `folds` keeps so many random parts of
    the rows apart, as `random_state` draws them. Rows with a missing cell are refused, or with
    `missing="drop"` left out.
    """

    def __init__(
        self,
        views: Views,
        *,
        covariates: Any = None,
        folds: int = 1,
        missing: Literal["mean", "drop"] | None = None,
        random_state: int = 0,
    ) -> None:
        data = named(views)
        self.view_names = list(data)
        if covariates is not None:
            if COVARIATES in data:
                raise ValueError(f"a view is named {COVARIATES!r} too. Give it another name")
            data[COVARIATES] = unwrap(COVARIATES, covariates)
        check_same_samples(data)
        self._layouts = {name: layout_of(name, rows) for name, rows in data.items()}
        native = [_native(name, x, self._layouts[name], missing) for name, x in data.items()]
        self._folds = _core.moments_of(native, folds, random_state)
        self._given = native[0].shape[0]

    @property
    def n_samples(self) -> int:
        return sum(fold.rows for fold in self._folds)

    def __repr__(self) -> str:
        return f"Moments({self.n_samples} samples of {list(self._layouts)})"

    def __sizeof__(self) -> int:
        return 8 * len(self._folds) * self._folds[0].columns ** 2

    def __add__(self, other: Moments) -> Moments:
        if not isinstance(other, Moments):
            return NotImplemented
        total = copy.copy(self)
        total._given += other._given
        total._folds = _core.add_moments(self._parts(), other._parts())
        return total

    def __radd__(self, zero: int) -> Moments:
        return self if zero == 0 else NotImplemented

    def _parts(
        self, model: _core.Model | None = None
    ) -> tuple[list[_core.View], list[_core.Moments], int]:
        return to_views(self._layouts, None, model), self._folds, self._given - self.n_samples


def fit(moments: Moments, options: Sequence[tuple[str, str]], how: _core.Running) -> _core.Model:
    if COVARIATES in moments._layouts and COVARIATES not in moments.view_names:
        options = [*options, (COVARIATES, COVARIATES)]
    if not moments.n_samples:
        raise ValueError("there is no complete row to fit")
    return _core.fit_moments(moments._parts(), options, how)
