"""Views that scikit-learn can cut by rows."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sumcor._containers import NamedMatrix, is_mudata, unwrap
from sumcor._single_cell import from_obs


def _length(data: Any) -> int:
    data = data.values if isinstance(data, NamedMatrix) else data
    return int(data.shape[0]) if hasattr(data, "shape") else len(data)


def _is_numbered(data: Any) -> bool:
    return hasattr(data, "iloc") and np.array_equal(data.index, np.arange(len(data)))


def _ids(data: Any) -> list[Any]:
    if hasattr(data, "iloc"):
        return list(data.index)
    return data.ids if isinstance(data, NamedMatrix) else []


def take_rows(data: Any, rows: Any) -> Any:
    if hasattr(data, "iloc"):
        return data.iloc[rows]
    if isinstance(data, NamedMatrix):
        return data.take(rows)
    if isinstance(data, list | tuple):
        return [data[row] for row in rows]
    return (data.tocsr() if hasattr(data, "tocsr") else data)[rows]


class MultiView:
    """Several views and their covariates as one table of samples, for splitters and pipelines.

    `views[rows]` takes those samples from all, and `views["name"]` gives one view. Where frames or
    AnnData differ in their samples, the rows are those of any view, in the order of `ids`.
    For a MuData, that is the order of its `obs`.
    """

    ndim = 2

    def __init__(self, views: Sequence[Any] | Mapping[str, Any], *, covariates: Any = None) -> None:
        given: Any = getattr(views, "mod", None) if is_mudata(views) else views
        if isinstance(given, list | tuple):
            given = {f"view{i}": data for i, data in enumerate(given)}
        if not isinstance(given, Mapping) or not given:
            raise TypeError("give a list or a dict of views, or a MuData")
        self.views = {str(name): unwrap(name, data) for name, data in given.items()}
        self.covariates = unwrap(
            "covariates", from_obs(views, covariates) if is_mudata(views) else covariates
        )
        parts = [*self.views.values(), *([] if covariates is None else [self.covariates])]
        if any(isinstance(data, str | os.PathLike) for data in parts):
            raise TypeError("a file cannot be cut by rows. Read it first")
        # As in a fit, row numbers are an index only beside other numbers.
        numbers = any(
            hasattr(x, "iloc") and x.index.dtype.kind in "iu" and not _is_numbered(x) for x in parts
        )
        known = [ids for x in parts if (numbers or not _is_numbered(x)) and (ids := _ids(x))]
        if is_mudata(views):
            order = list(getattr(views, "obs_names", ()))
        else:
            order = known[0] if known else []
        self._joined = any(ids != order for ids in known)
        self.ids: list[Any] = order
        if self._joined and len(known) == len(parts):
            in_views = (id for x in self.views.values() for id in _ids(x))
            self.ids = list(dict.fromkeys([*order, *in_views]))
        elif self._joined or len({*map(_length, parts)}) > 1:
            raise ValueError("the views' rows differ. Give them the same rows, or all an index")
        self._rows = len(self.ids) or _length(parts[0])

    def __len__(self) -> int:
        return self._rows

    @property
    def shape(self) -> tuple[int, int]:
        return len(self), len(self.views)

    def __repr__(self) -> str:
        return f"MultiView({len(self)} samples of {list(self.views)})"

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return self.views[key]
        rows = np.atleast_1d(np.arange(len(self))[key[0] if isinstance(key, tuple) else key])
        part = copy.copy(self)
        part.ids, part._rows = [self.ids[row] for row in rows] if self.ids else [], len(rows)

        def cut(data: Any) -> Any:
            if not self._joined:
                return take_rows(data, rows)
            places = {id: place for place, id in enumerate(_ids(data))}
            return take_rows(data, [places[id] for id in part.ids if id in places])

        part.views = {name: cut(data) for name, data in self.views.items()}
        part.covariates = None if self.covariates is None else cut(self.covariates)
        return part
