"""AnnData, MuData, xarray, Polars and Arrow, as simpler things. None is ever imported."""

import importlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from sumcor import _core


@dataclass(frozen=True)
class NamedMatrix:
    """An array of any kind, with the names of its columns, and perhaps of its rows."""

    values: Any
    columns: list[str]
    ids: list[str]
    may_hold_ids: bool = False  # In one of its columns of numbers.

    def take(self, rows: Any) -> Self:
        ids = [self.ids[row] for row in rows] if self.ids else []
        return replace(self, values=self.values[rows], ids=ids)


def comes_from(data: Any, *packages: str) -> bool:
    return type(data).__module__.partition(".")[0] in packages


def is_mudata(data: Any) -> bool:
    return hasattr(data, "obs") and isinstance(getattr(data, "mod", None), Mapping)


def is_anndata(data: Any) -> bool:
    return hasattr(data, "obs_names") and hasattr(data, "layers") and not is_mudata(data)


def is_lazy(data: Any) -> bool:
    return hasattr(data.values if isinstance(data, NamedMatrix) else data, "to_delayed")


def _from_xarray(data: Any) -> Any:
    if not hasattr(data, "ndim"):  # A Dataset.
        if len(data.dims) != 1:
            raise ValueError("its variables have several dimensions. Give one of them")
        return data.to_dataframe()[list(data.data_vars)]
    if data.ndim not in (1, 2) or not data.indexes:
        return data.data
    if not is_lazy(data.data):
        frame = data.to_pandas()
        return frame if data.dims[0] in data.indexes else frame.rename_axis(index=None)
    ids, *columns = ([*map(str, data.indexes.get(axis, ()))] for axis in data.dims)
    return NamedMatrix(data.data, columns[0], ids) if any(columns) else data.data


def _is_too_large(backed: Any) -> bool:
    """For memory, where a fit takes about 20 bytes for each entry."""
    return backed.format == "csr" and 30 * len(backed.group["data"]) > _core.memory_bytes()


def _in_chunks(backed: Any) -> Any:
    try:
        importlib.import_module("dask.array")
    except ImportError:
        raise ValueError("it is too large for memory. Install Dask, or give its path") from None
    read = importlib.import_module("anndata.experimental").read_elem_lazy
    return read(backed.group, chunks=(5000, backed.shape[1]))


def _from_anndata(data: Any) -> NamedMatrix:
    values = data.X
    if values is None:
        raise ValueError("its X is None. Name the layer that you want in layers=")
    if hasattr(values, "to_memory"):
        values = _in_chunks(values) if _is_too_large(values) else values.to_memory()
    elif hasattr(values, "tocsr"):
        values = values.tocsr()
    elif not is_lazy(values):
        values = np.asarray(values)
    return NamedMatrix(values, list(map(str, data.var_names)), list(map(str, data.obs_names)))


def _columns_of(data: Any) -> list[tuple[str, Any, bool]]:
    """Each column's name, its values, and whether it is marked as categorical."""
    if comes_from(data, "polars"):
        frame = data.collect() if hasattr(data, "collect") else data
        series = frame.get_columns() if hasattr(frame, "get_columns") else [frame]
        kinds = [(column.name, column, str(column.dtype).lower()) for column in series]
    else:
        pairs = zip(data.column_names, data.columns, strict=True)
        kinds = [(name, column, str(column.type)) for name, column in pairs]
    columns = []
    for name, column, kind in kinds:
        if kind.startswith(("int", "uint", "float", "double", "halffloat")):
            values = np.asarray(column)
        else:
            cells = column.to_list() if hasattr(column, "to_list") else column.to_pylist()
            values = np.array(cells, float if kind.startswith(("bool", "decimal")) else object)
        columns.append((name, values, kind.startswith(("categorical", "enum", "dictionary"))))
    return columns


def _from_table(data: Any, features: Collection[str]) -> Any:
    """These tables have no index, so a first column of IDs stands for one."""
    columns, ids = _columns_of(data), []
    if len(columns) > 1 and columns[0][0] not in features:
        name, first, _ = columns[0]
        if name.lower() in ("", "id") or (first.dtype == object and len({*first}) == len(first)):
            columns, ids = columns[1:], list(map(str, first))
    if comes_from(data, "polars") and type(data).__name__ == "Series" and not columns[0][2]:
        return columns[0][1].tolist() if columns[0][1].dtype == object else columns[0][1]
    if all(values.dtype != object for _, values, _ in columns):
        matrix = np.column_stack([values for _, values, _ in columns])
        return NamedMatrix(matrix, [name for name, _, _ in columns], ids, not ids)
    try:
        pandas = importlib.import_module("pandas")
    except ImportError:
        raise ValueError("its columns of text need pandas. Install that, or drop them") from None
    cells = {name: pandas.Categorical(x) if marked else x for name, x, marked in columns}
    return pandas.DataFrame(cells, ids or None)


def unwrap(name: str, data: Any, features: Collection[str] = ()) -> Any:
    """Anything else comes back as it is. A column among a model's `features` is never the IDs."""
    try:
        if is_anndata(data):
            return _from_anndata(data)
        if comes_from(data, "xarray"):
            return _from_xarray(data)
        if comes_from(data, "polars") or (comes_from(data, "pyarrow") and hasattr(data, "schema")):
            return _from_table(data, features)
    except ValueError as error:
        raise ValueError(f"view {name!r}: {error}") from None
    return data.to_pylist() if comes_from(data, "pyarrow") else data
