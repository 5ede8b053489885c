"""Dask arrays and frames. Tasks reduce each chunk to its moments, so no rows are ever gathered."""

import importlib
import json
import operator
import sys
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from sumcor import _core, _moments
from sumcor._containers import NamedMatrix, is_lazy
from sumcor._moments import Moments, check_same_samples, layout_of
from sumcor._multiview import take_rows
from sumcor._progress import Show
from sumcor._tables import to_result
from sumcor._views import to_views

Chunk = Mapping[str, Any]


def _delayed(work: Any, **flags: bool) -> Any:
    return importlib.import_module("dask").delayed(work, **flags)


def _is_frame(data: Any) -> bool:
    return hasattr(data, "map_partitions")


def _partitions(frame: Any) -> list[Any]:
    """Optimised, each view of one frame would get its own shuffle, and its own partitions."""
    return list(frame.to_delayed(optimize_graph=False))


def check_shuffles(data: Chunk) -> None:
    """An array's graph was optimised when it was made, so it is too late to share a shuffle."""
    shuffles = {
        name: {
            word
            for key in rows.__dask_graph__()
            if any(
                sign in (word := str(key[0] if isinstance(key, tuple) else key)).lower()
                for sign in ("shuffle", "hashjoin", "hash-join")
            )
        }
        for name, rows in data.items()
        if is_lazy(rows) and not _is_frame(rows)
    }
    if len(data) > 1 and any(
        found and (len(shuffles) < len(data) or any(found != x for x in shuffles.values()))
        for found in shuffles.values()
    ):
        raise ValueError(
            "an array comes from a shuffled frame, so its rows may not pair with the other views'. "
            "Give the frames themselves, or persist() the frame first"
        )


def _lengths(data: Any) -> tuple[int, ...]:
    if _is_frame(data):
        return tuple(_delayed(list)([_delayed(len)(part) for part in _partitions(data)]).compute())
    known = data.copy().compute_chunk_sizes() if np.isnan(data.shape[0]) else data
    return tuple(known.chunks[0])


def _pieces(name: str, data: Any, first: Any, lengths: Sequence[float]) -> list[Any]:
    """Whole rows, cut where `first` is."""
    if _is_frame(data):
        if data is not first and data.known_divisions and first.known_divisions:
            data = data.repartition(divisions=first.divisions, force=True)
        if data.npartitions != len(lengths):
            raise ValueError(f"view {name!r} is partitioned unlike the others. Repartition it")
        return _partitions(data)
    if is_lazy(data) and data is not first and np.isnan(data.shape[0]):
        data = data.copy().compute_chunk_sizes()
    rows = data.shape[0] if hasattr(data, "shape") else len(data)
    if data is not first and rows != sum(lengths):
        raise ValueError(
            f"view {name!r} has {rows} rows, not {sum(lengths)}. Give all the same samples"
        )
    if not is_lazy(data):
        parts = np.split(np.arange(rows), np.cumsum(lengths)[:-1])
        return [_delayed(take_rows(data, part), traverse=False) for part in parts]
    cuts: dict[int, Any] = dict.fromkeys(range(1, data.ndim), -1)
    if data is not first:
        cuts[0] = tuple(lengths)
    return list(data.rechunk(cuts).to_delayed().ravel())


def _chunks(data: Chunk) -> tuple[list[Chunk], Sequence[float]]:
    """All inputs cut at the same rows, and the chunks' lengths, or NaN where those are unknown."""
    check_same_samples({name: x for name, x in data.items() if not _is_frame(x)})
    plain = {name: x.values if isinstance(x, NamedMatrix) else x for name, x in data.items()}
    check_shuffles(plain)
    lazy = [rows for rows in plain.values() if is_lazy(rows)]
    first = next(filter(_is_frame, lazy), lazy[0])
    lengths: Sequence[float]
    if all(map(_is_frame, plain.values())):
        lengths = [np.nan] * first.npartitions
    else:
        lengths = first.chunks[0] if len(plain) == 1 else _lengths(first)
    pieces = {name: _pieces(name, rows, first, lengths) for name, rows in plain.items()}
    for name, given in data.items():
        if isinstance(given, NamedMatrix):
            naming = _delayed(partial(NamedMatrix, columns=given.columns, ids=[]))
            pieces[name] = list(map(naming, pieces[name]))
    return [dict(zip(pieces, x, strict=True)) for x in zip(*pieces.values(), strict=True)], lengths


def _with_levels(data: Any, labelled: bool) -> Any:
    """Every chunk must know all levels. For a Dask frame, finding them takes a pass."""
    if (
        labelled
        and not is_lazy(data)
        and not hasattr(data, "iloc")
        and not isinstance(data, NamedMatrix)
        and not hasattr(data, "tocsr")
    ):
        cells = np.asarray(data)
        data = (
            importlib.import_module("pandas").DataFrame(cells)
            if cells.dtype.kind in "OU"
            else cells
        )
    if not hasattr(data, "dtypes") or isinstance(data, np.ndarray):
        return data
    frame = data if data.ndim == 2 else data.to_frame(data.name or 0)
    text = [name for name, kind in frame.dtypes.items() if kind.kind not in "biuf"]
    wanted = [name for name in text if labelled or hasattr(frame.dtypes[name], "categories")]
    if _is_frame(frame):
        return frame.categorize(wanted, index=False) if wanted else frame
    return frame.astype(dict.fromkeys(wanted, "category"))


def _width(name: str, data: Any) -> int:
    layout = layout_of(name, data._meta if _is_frame(data) else data)
    return to_views({name: layout}, None)[0].shape[1]


def least_memory() -> float:
    """Of the workers of a distributed cluster."""
    limits = [np.inf]
    if distributed := sys.modules.get("distributed"):
        try:
            workers = distributed.get_client().scheduler_info(n_workers=-1)["workers"].values()
        except ValueError:  # There is no cluster.
            workers = []
        limits += [x["memory_limit"] / x["nthreads"] for x in workers if x["memory_limit"]]
    return min(limits)


def in_a_tree(join: Callable[[Sequence[Any]], Any], parts: list[Any]) -> Any:
    """Its shape is fixed, so that the result does not depend on which task ends first."""
    fan = 4
    while len(parts) > 1:
        parts = [_delayed(join)(parts[at : at + fan]) for at in range(0, len(parts), fan)]
    return parts[0].compute()


def _add_up(parts: list[Any]) -> Any:
    return in_a_tree(partial(reduce, operator.add), parts)


def _summarise(number: int, chunk: Chunk, folds: int, missing: Any, seed: int) -> Moments:
    try:
        return Moments(chunk, folds=folds, missing=missing, random_state=seed)
    except ValueError as error:
        raise ValueError(f"in chunk {number + 1} of the rows: {error}") from None


def _reduce(
    data: Chunk, labelled: Collection[str], folds: int, missing: Any, seed: int = 0
) -> tuple[Moments, list[Chunk]]:
    data = {name: _with_levels(rows, name in labelled) for name, rows in data.items()}
    _core.check_room(sum(_width(*view) for view in data.items()), folds, least_memory())
    chunks, _ = _chunks(data)
    summarise = _delayed(_summarise)
    return _add_up([summarise(*chunk, folds, missing, seed) for chunk in enumerate(chunks)]), chunks


def _by_position(model: _core.Model, missing: str | None, chunk: Chunk) -> list[_core.View]:
    check_same_samples(chunk)
    views = to_views(chunk, missing, model)
    for view in views:
        view.row_ids = []
    return views


def _components(model: _core.Model) -> int:
    return len(json.loads(model.summary())["correlations"])


def _score(model: _core.Model, missing: str | None, shared: bool, chunk: Chunk) -> Any:
    views = _by_position(model, missing, chunk)
    if views[0].shape[0] == 0:
        return np.empty((0, _components(model)))
    if shared:
        return np.array(model.shared_scores(views, _core.Running()).values)
    return np.array(model.scores(views[0], views[1] if views[1:] else None, _core.Running()).values)


def _predict(model: _core.Model, missing: str | None, view: str, width: int, chunk: Chunk) -> Any:
    views = _by_position(model, missing, chunk)
    if views[0].shape[0] == 0:
        return np.empty((0, width))
    return to_result(model.predict(views, view, _core.Running()), [])


def _cubes(model: _core.Model, missing: str | None, chunk: Chunk) -> Any:
    return np.nansum(_score(model, missing, True, chunk) ** 3, 0)


def fit(
    data: Chunk,
    options: Sequence[tuple[str, str]],
    labelled: Collection[str],
    missing: str | None,
    show: Show | None,
    how: _core.Running,
) -> _core.Model:
    """The second pass over the rows only finds the components' signs."""
    folds = _core.folds_needed(list(data), options)
    if show:
        show("reducing the rows", 0, 0, "")
    moments, chunks = _reduce(data, labelled, folds, missing, int(dict(options).get("seed", 0)))
    model = _moments.fit(moments, options, how)
    if show:
        show("finding the signs", 0, 0, "")
    cubes, shipped = _delayed(_cubes), _delayed(model, traverse=False)
    total = _add_up([cubes(shipped, missing, chunk) for chunk in chunks])
    return model.with_signs(list(total / moments.n_samples))


def _stack(parts: Iterable[Any], lengths: Sequence[float], width: int, kind: Any) -> Any:
    arrays = importlib.import_module("dask.array")
    pairs = zip(parts, lengths, strict=True)
    return arrays.concatenate([arrays.from_delayed(x, (rows, width), kind) for x, rows in pairs])


def scores(model: _core.Model, data: Chunk, missing: str | None, shared: bool) -> Any:
    chunks, lengths = _chunks(data)
    score = partial(_delayed(_score), _delayed(model, traverse=False), missing, shared)
    return _stack(map(score, chunks), lengths, _components(model), float)


def predictions(model: _core.Model, data: Chunk, missing: str | None, view: str) -> Any:
    """The first chunk with any rows is predicted at once, to learn the columns."""
    chunks, lengths = _chunks(data)
    predict = partial(_delayed(_predict), _delayed(model, traverse=False), missing, view)
    trials = (predict(0, chunk).compute() for chunk in chunks)
    first = next(filter(len, trials), np.empty((0, 0)))
    parts = (predict(first.shape[1], chunk) for chunk in chunks)
    return _stack(parts, lengths, first.shape[1], first.dtype)


def evaluate(
    model: _core.Model, data: Chunk, missing: str | None
) -> tuple[str, list[tuple[str, str]]]:
    """Without retrieval, it needs only the new rows' moments."""
    labelled = [name for name in data if model.categories(name)]
    moments, _ = _reduce(data, labelled, 1, missing)
    return _core.correlate_moments(model, moments._parts(model))
