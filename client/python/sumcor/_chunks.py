"""Wide views on Dask. Each step is a task on every chunk, and no row leaves its worker."""

import importlib
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from sumcor import _core, _dask
from sumcor._containers import NamedMatrix, is_lazy
from sumcor._moments import check_same_samples
from sumcor._views import to_views

WIDE = 1000


def _plain(data: Any) -> Any:
    return data.values if isinstance(data, NamedMatrix) else data


def _is_wide(data: Any) -> bool:
    array = _plain(data)
    return is_lazy(data) and hasattr(array, "chunks") and array.ndim == 2 and array.shape[1] >= WIDE


def are_needed(data: Mapping[str, Any], options: Sequence[tuple[str, str]]) -> bool:
    """Otherwise the views' joint covariance serves."""
    wide = [_plain(x) for x in data.values() if _is_wide(x)]
    asked = any(name == "normalize" for name, _ in options)
    ranks = [value.rpartition("=")[2] for name, value in options if name == "rank"]
    ridges = all(
        value.rpartition("=")[2].partition(":")[0] in ("auto", "none", "ridge") and "+" not in value
        for name, value in options
        if name == "penalty"
    )
    if not wide or "full" in ranks or not ridges:
        return False
    if asked or any(rank.isdigit() for rank in ranks):
        return True
    sparse = [x for x in wide if hasattr(x._meta, "tocsr")]
    if not sparse:
        return False
    try:
        _core.check_room(sum(x.shape[1] for x in wide), 1, _dask.least_memory())
    except ValueError:
        return True
    # As in memory, large count views have their rank limited.
    return any(x.blocks[0].map_blocks(_least, dtype=float).compute().min() >= 0 for x in sparse)


def _least(chunk: Any) -> Any:
    return np.array([[chunk.min() if chunk.nnz > 50 * chunk.shape[0] else -1]])


def _answer(chunk: Any, name: str, task: Any, by_row: Any, common: Any) -> tuple[Any, Any]:
    (view,) = to_views({name: chunk}, None)
    given = (np.ascontiguousarray(x, float) for x in (task, by_row, common))
    own, shared = map(np.array, _core.answer_for_chunk(view, *given))
    return own, _for_travel(shared)


def _for_travel(matrix: Any) -> Any:
    """Products are taken in floats, and only sums need more. Those have one or two rows."""
    return matrix.astype(np.float32) if len(matrix) > 2 else matrix


def _join(answers: Sequence[tuple[Any, Any]]) -> tuple[Any, Any]:
    return np.concatenate([own for own, _ in answers]), sum(shared for _, shared in answers)


def _in_chunks(name: str, data: Any, errors: list[BaseException]) -> _core.View:
    array = _plain(data)
    array = array.copy().compute_chunk_sizes() if np.isnan(array.shape[0]) else array
    array = array.rechunk({1: -1})
    ends = np.cumsum(array.chunks[0])
    spans = zip(array.to_delayed().ravel(), ends - array.chunks[0], ends, strict=True)
    chunks = [(chunk, slice(first, last)) for chunk, first, last in spans if last > first]
    delayed = importlib.import_module("dask").delayed

    def ask(*question: _core.Matrix) -> tuple[Any, Any]:
        task, by_row, common = map(np.array, question)
        everyone = [delayed(x, traverse=False) for x in (task, _for_travel(common))]
        parts = [
            delayed(_answer)(chunk, name, everyone[0], _for_travel(by_row[rows]), everyone[1])
            for chunk, rows in chunks
        ]
        try:
            own, shared = _dask.in_a_tree(_join, parts)
        except BaseException as error:
            errors.append(error)
            raise
        return np.ascontiguousarray(own, float), np.ascontiguousarray(shared, float)

    view = _core.view_of_chunks(array.shape[0], array.shape[1], ask)
    view.name = name
    if isinstance(data, NamedMatrix):
        view.feature_names = data.columns
    return view


def fit(
    data: Mapping[str, Any],
    options: Sequence[tuple[str, str]],
    labelled: Collection[str],
    missing: str | None,
    how: _core.Running,
) -> _core.Model:
    """Narrow views and side tables are gathered, since they take no more room than scores do."""
    narrow = {name: _gathered(rows) for name, rows in data.items() if not _is_wide(rows)}
    check_same_samples({**data, **narrow})
    _dask.check_shuffles({name: _plain(rows) for name, rows in data.items()})
    views = dict(zip(narrow, to_views(narrow, missing, None, labelled), strict=True))
    for view in views.values():
        view.row_ids = []
    errors: list[BaseException] = []
    views |= {name: _in_chunks(name, rows, errors) for name, rows in data.items() if _is_wide(rows)}
    try:
        return _core.Model.fit([views[name] for name in data], options, how)
    except RuntimeError:
        if errors:
            raise errors[0] from None
        raise


def _gathered(data: Any) -> Any:
    if not is_lazy(data):
        return data
    if isinstance(data, NamedMatrix):
        return NamedMatrix(data.values.compute(), data.columns, data.ids)
    return data.compute()
