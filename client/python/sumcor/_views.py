"""From Python's containers to native views. SciPy and pandas are recognised, never imported."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from sumcor import _core

Views: TypeAlias = Sequence[Any] | Mapping[str, Any]


@dataclass(frozen=True)
class WorkerFile:
    """A file under a worker's --data-root. `options` are the command's reading flags."""

    path: str
    worker: str = ""
    options: Mapping[str, str] = field(default_factory=dict)


def named(views: Views, names: Sequence[str] | None = None) -> dict[str, Any]:
    """A list takes `names` in order, or else view0, view1 and so on."""
    if isinstance(views, Mapping):
        return {str(name): data for name, data in views.items()}
    if not isinstance(views, list | tuple):
        raise TypeError(f"give a list or a dict of views, not one {type(views).__name__}")
    names = [f"view{i}" for i in range(len(views))] if names is None else names
    if len(names) != len(views):
        raise ValueError(f"{len(views)} views were given for {list(names)}. Give all, or a dict")
    return dict(zip(names, views, strict=True))


def _flat(values: Any, kind: type) -> Any:
    if np.iscomplexobj(values):
        raise ValueError("it holds complex numbers. Give real and imaginary parts as columns")
    return np.require(values, kind, ["C", "A"]).reshape(-1)


def _from_array(data: Any) -> _core.View:
    if isinstance(data, str | bytes):
        raise ValueError("it is one string. Give a list of sentences, or a pathlib.Path to read")
    if hasattr(data, "tocsr"):
        matrix = (data if data.ndim == 2 else data.reshape(-1, 1)).tocsr()
        arrays = (
            _flat(matrix.indptr, np.int64),
            _flat(matrix.indices, np.int32),
            _flat(matrix.data, np.float64),
        )
        return _core.View.sparse(matrix.shape[0], matrix.shape[1], *arrays)
    if len(data) > 0 and isinstance(data[0], str):
        if odd := [i for i, line in enumerate(data) if not isinstance(line, str)]:
            raise ValueError(f"sample {odd[0]} is not a string like the first. Use '' for no text")
        return _core.View.text(list(data))
    array = (
        np.ma.filled(data.astype(float), np.nan) if np.ma.isMaskedArray(data) else np.asarray(data)
    )
    if array.ndim not in (1, 2):
        raise ValueError(f"it has {array.ndim} dimensions. Reshape it to samples × features")
    return _core.View.dense(
        len(array), array.shape[1] if array.ndim == 2 else 1, _flat(array, np.float64)
    )


def _has_own_index(data: Any) -> bool:
    return hasattr(data, "iloc") and not np.array_equal(data.index, np.arange(len(data)))


def indexes_differ(views: Mapping[str, Any]) -> bool:
    indexes = [data.index for data in views.values() if hasattr(data, "iloc")]
    return any(not index.equals(indexes[0]) for index in indexes)


def _from_pandas(data: Any, by_index: bool) -> _core.View:
    if data.ndim == 1 and data.dtype.kind not in "biuf":
        view = _from_array(data.tolist())
    else:
        frame = data.to_frame() if data.ndim == 1 else data
        if text := [name for name, kind in frame.dtypes.items() if kind.kind not in "biuf"]:
            raise ValueError(f"the columns {text} do not hold numbers. Drop or encode them")
        if str(next(iter(frame.columns), "")).lower() in ("id", "unnamed: 0"):
            raise ValueError(
                f"its first column, {frame.columns[0]!r}, looks like IDs. Make it the index, as "
                "read_csv(index_col=0) does, or rename it"
            )
        sparse = all(getattr(kind, "fill_value", None) == 0 for kind in frame.dtypes)
        view = _from_array(
            frame.sparse.to_coo() if sparse else frame.to_numpy(float, na_value=np.nan)
        )
        view.feature_names = [str(name) for name in frame.columns]
    if by_index:
        view.row_ids = [str(label) for label in data.index]
    return view


def _read(path: str, missing: str | None) -> _core.View:
    options = [("missing", missing)] if missing else []
    file, _, variable = path.rpartition(":")
    if not os.path.exists(path) and os.path.exists(file):
        path = file
        options.append(("variable", variable))
    os.stat(path)  # For FileNotFoundError.
    return _core.View.read(path, options)


def _to_view(name: str, data: Any, missing: str | None, by_index: bool) -> _core.View:
    if isinstance(data, os.PathLike):
        view = _read(os.fspath(data), missing)
    elif isinstance(data, WorkerFile):
        raise ValueError(f"view {name!r} is a WorkerFile, which only a fit on a cluster can use")
    else:
        try:
            view = _from_pandas(data, by_index) if hasattr(data, "iloc") else _from_array(data)
        except ValueError as error:
            raise ValueError(f"view {name!r}: {error}") from None
    view.name = name
    if missing:
        view.set_missing(missing)
    return view


def _joined_by_index(views: Mapping[str, Any]) -> bool:
    # If all rows are merely numbered, a difference in length is a mistake, and no cause for a join.
    if not any(map(_has_own_index, views.values())):
        return False
    # Equal indexes need no join, and may then have repeats. A file's IDs may still want them.
    has_files = any(isinstance(data, os.PathLike | WorkerFile) for data in views.values())
    return has_files or indexes_differ(views)


def to_views(views: Mapping[str, Any], missing: str | None) -> list[_core.View]:
    """Borrows the data where it already has the solver's layout. Sparse data stays sparse."""
    by_index = _joined_by_index(views)
    return [_to_view(name, data, missing, by_index) for name, data in views.items()]


def to_job_views(
    views: Mapping[str, Any], missing: str | None
) -> list[_core.View | _core.WorkerFile]:
    by_index = _joined_by_index(views)
    shared = {"missing": missing} if missing else {}
    return [
        _core.WorkerFile(name, data.path, data.worker, [*{**shared, **data.options}.items()])
        if isinstance(data, WorkerFile)
        else _to_view(name, data, missing, by_index)
        for name, data in views.items()
    ]
