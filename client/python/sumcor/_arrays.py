"""From arrays and frames to native views. SciPy and pandas are recognised, never imported."""

import re
from collections.abc import Collection
from numbers import Number
from typing import Any

import numpy as np

from sumcor import _core


def _flat(values: Any, kind: type) -> Any:
    if np.iscomplexobj(values):
        raise ValueError("it holds complex numbers. Give real and imaginary parts as columns")
    return np.require(values, kind, ["C", "A"]).reshape(-1)


def from_array(data: Any) -> _core.View:
    if isinstance(data, str | bytes):
        raise ValueError("it is one string. Give a list of sentences, or a pathlib.Path to read")
    if hasattr(data, "codes") and hasattr(data, "categories"):  # pandas.Categorical
        codes = from_array(np.where(data.codes < 0, np.nan, data.codes))
        return codes.with_categories({0: [level_of(level) for level in data.categories]})
    if hasattr(data, "tocsr"):
        matrix = (data if data.ndim == 2 else data.reshape(-1, 1)).tocsr()
        arrays = (
            _flat(matrix.indptr, np.int64),
            _flat(matrix.indices, np.int32),
            _flat(matrix.data, np.float32 if np.can_cast(matrix.dtype, np.float32) else np.float64),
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


def is_missing(cell: Any) -> bool:
    return cell is None or type(cell).__name__ == "NAType" or bool(cell != cell)


def level_of(label: Any) -> str:
    """As the label would be read from a file."""
    whole = isinstance(label, bool | np.bool_) or (isinstance(label, float) and label.is_integer())
    return str(int(label)) if whole else str(label).strip()


def _is_category(column: Any) -> bool:
    return str(column.dtype) == "category"


def _as_numbers(column: Any) -> Any:
    """Numbers, and True and False as 1 and 0, also where they are held as objects."""
    kind = column.cat.categories.dtype.kind if _is_category(column) else column.dtype.kind
    if kind == "b" or (
        kind == "O" and all(isinstance(x, bool | np.bool_) for x in column.dropna())
    ):
        return column.astype(object).astype("boolean").astype("Float64")
    if column.dtype == object and all(isinstance(x, Number) for x in column.dropna()):
        return column.astype("Float64")
    return column


def _label_columns(frame: Any, known: Collection[str]) -> list[int]:
    """The categorical ones; those of text too, if the model has them or there is nothing else."""
    columns = [frame.iloc[:, c] for c in range(frame.shape[1])]
    labels = [c for c, column in enumerate(columns) if column.dtype.kind not in "biuf"]
    text = [
        column.name
        for column in map(columns.__getitem__, labels)
        if not _is_category(column)
        and str(column.name) not in known
        and (len(labels) < len(columns) or 2 * column.nunique() > max(column.count(), 8))
    ]
    if text:
        raise ValueError(
            f"the columns {text} do not hold numbers. Make one that names the samples the index, "
            "and give categories astype('category')"
        )
    return labels


def _from_frame(frame: Any, known: Collection[str]) -> _core.View:
    if str(next(iter(frame.columns), "")).lower() in ("id", "unnamed: 0"):
        raise ValueError(
            f"its first column, {frame.columns[0]!r}, looks like IDs. Make it the index, as "
            "read_csv(index_col=0) does, or rename it"
        )
    labels = {}
    if odd := [c for c, kind in enumerate(frame.dtypes) if kind.kind not in "biuf"]:
        frame = frame.copy()
        for c in odd:
            frame.isetitem(c, _as_numbers(frame.iloc[:, c]))
        for c in _label_columns(frame, known):
            codes, levels = frame.iloc[:, c].factorize()
            labels[c] = [level_of(level) for level in levels]
            frame.isetitem(c, np.where(codes < 0, np.nan, codes))
    sparse = all(getattr(kind, "fill_value", None) == 0 for kind in frame.dtypes)
    view = from_array(frame.sparse.to_coo() if sparse else frame.to_numpy(float, na_value=np.nan))
    view.feature_names = [str(name) for name in frame.columns]
    return view.with_categories(labels) if labels else view


def from_labels(data: Any, columns: Collection[str]) -> _core.View:
    """An array whose strings are categories, and not sentences. `columns` are a model's names."""
    if not hasattr(data, "tocsr") and not hasattr(data, "codes") and not isinstance(data, str):
        cells = np.array(data, dtype=None if isinstance(data, np.ndarray) else object)
        if cells.dtype.kind in "OU" and cells.ndim in (1, 2):
            return _from_cells(cells.reshape(len(cells), -1), columns)
    return from_array(data)


def _from_cells(cells: Any, known: Collection[str]) -> _core.View:
    numbers, labels = np.empty(cells.shape), {}
    for c, column in enumerate(cells.T):
        if not any(isinstance(cell, str) for cell in column):
            numbers[:, c] = [np.nan if is_missing(cell) else cell for cell in column]
            continue
        codes: dict[str, int] = {}
        for r, cell in enumerate(column):
            missing = is_missing(cell) or cell == ""
            numbers[r, c] = np.nan if missing else codes.setdefault(level_of(cell), len(codes))
        labels[c] = list(codes)
    view = from_array(numbers)
    if labels and cells.shape[1] == len(known) == 1:
        view.feature_names = list(known)
    return view.with_categories(labels)


def _is_measurement(column: Any) -> bool:
    """Numbers, and a word or two such as <0.5 for the rest."""
    levels = {str(level) for level in column.dropna().unique()}
    numbers = {level for level in levels if re.fullmatch(r"-?\d+(\.\d+)?", level)}
    bounded = any("." in x for x in numbers) or any(x[:1] in "<>≤≥" for x in levels - numbers)
    return bounded and len(numbers) >= max(6, len(levels - numbers) + 1) and numbers != levels


def without_unused_text(frame: Any, needed: Collection[str]) -> Any:
    """A column that may name the samples stays, since they must not be matched without it."""
    if frame.ndim != 2 or not any(str(name) in needed for name in frame.columns):
        return frame
    numbered = frame.index.dtype.kind in "iu"
    kept = [
        kind.kind in "biuf"
        or str(name) in needed
        or (numbered and len(frame) > 1 and frame.iloc[:, c].is_unique)
        for c, (name, kind) in enumerate(frame.dtypes.items())
    ]
    return frame if all(kept) else frame.loc[:, kept]


def text_columns(data: Any) -> list[str]:
    """Of a frame or a series, those that hold no numbers."""
    frame = data if data.ndim == 2 else data.to_frame(0 if data.name is None else data.name)
    texts = [
        column
        for _, column in frame.items()
        if not _is_category(column) and _as_numbers(column).dtype.kind not in "biuf"
    ]
    for column in texts:
        if _is_measurement(column):
            raise ValueError(
                f"column {column.name!r} holds many numbers beside its text. Make it numeric, as "
                "pandas.to_numeric(errors='coerce') does, or give it astype('category')"
            )
        if 2 * column.nunique() > max(column.count(), 8):
            raise ValueError(
                f"column {column.name!r} holds text that seldom repeats. If it names the samples, "
                "make it the index; if it holds categories, give it astype('category')"
            )
    return [str(column.name) for column in texts]


def from_pandas(data: Any, by_index: bool, categories: Collection[str]) -> _core.View:
    """`categories` are the columns that a model was fitted on as such."""
    if data.ndim == 2:
        view = _from_frame(data, categories)
    elif _is_category(data) or categories or _as_numbers(data).dtype.kind in "biuf":
        name = next(iter(categories)) if len(categories) == 1 else data.name
        view = _from_frame(data.to_frame(0 if name is None else name), categories)
    else:
        view = from_array(data.tolist())
    if by_index:
        view.row_ids = [str(label) for label in data.index]
    # A nameless index of whole numbers may be only the row numbers of a file with an ID column.
    name = "" if data.index.name is None else str(data.index.name)
    view.describe_index(name, not name and data.index.dtype.kind in "iu")
    return view
