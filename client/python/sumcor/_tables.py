"""From native tables of samples to frames or arrays, and from labels to a table."""

import csv
import importlib
import importlib.util
import io
import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sumcor import _core
from sumcor._arrays import is_missing, level_of
from sumcor._containers import NamedMatrix, is_mudata, unwrap
from sumcor._multiview import MultiView


def _cells(table: _core.Table, labels: Mapping[int, list[Any]]) -> dict[int, Any]:
    """Each column of categories, as its levels."""
    values = np.asarray(table.values)
    return {
        c: np.array([*levels, None], object)[np.nan_to_num(values[:, c], nan=-1).astype(int)]
        for c, levels in labels.items()
    }


def _index(pandas: Any, ids: list[str], frames: list[Any]) -> Any:
    if not ids:
        return frames[0].index
    labels = {str(label): label for frame in reversed(frames) for label in frame.index}
    name = frames[0].index.name if frames else "id"
    return pandas.Index([labels.get(text, text) for text in ids], name=name)


def to_result(
    table: _core.Table, inputs: Collection[Any], own: Mapping[str, Any] | None = None
) -> Any:
    """A frame if the samples have an index or IDs, and pandas is installed. Else an array.

    `own` has the labels that levels stand for.
    """
    labels = {c: [(own or {}).get(x, x) for x in levels] for c, levels in table.labels.items()}
    frames = [data for data in inputs if hasattr(data, "iloc")]
    if frames or (table.row_ids and importlib.util.find_spec("pandas")):
        pandas = importlib.import_module("pandas")
        index = _index(pandas, table.row_ids, frames)
        frame = pandas.DataFrame(np.array(table.values), index, table.columns)
        for c, cells in _cells(table, labels).items():
            frame.isetitem(c, pandas.Categorical(cells, labels[c]))
        return frame
    array = np.array(table.values).astype(object if table.labels else float)
    for c, cells in _cells(table, labels).items():
        array[:, c] = cells
    return array


def to_records(table: _core.Table, first: str) -> Any:
    """A frame whose first column has the rows' names. Without pandas, a dict of its columns."""
    values, cells = np.asarray(table.values), _cells(table, table.labels)
    columns = {first: np.array(table.row_ids, object)}
    columns |= {name: cells.get(c, values[:, c].copy()) for c, name in enumerate(table.columns)}
    has_pandas = importlib.util.find_spec("pandas")
    return importlib.import_module("pandas").DataFrame(columns) if has_pandas else columns


def as_classes(y: Any) -> tuple[Any, dict[str, Any]]:
    """The labels as text, and the label that each text stands for."""
    labels = np.asarray(y, object).reshape(len(y), -1)
    if labels.shape[1] != 1:
        raise ValueError(f"y has {labels.shape[1]} columns. Give one label for each sample")
    texts = [None if is_missing(label) else level_of(label) for label in labels[:, 0]]
    own = {text: label for text, label in zip(texts, labels[:, 0], strict=True) if text is not None}
    pandas = importlib.import_module("pandas") if hasattr(y, "iloc") else None
    if pandas is None:
        return np.array(texts, object), own
    name = y.name if y.ndim == 1 else y.columns[0]
    return pandas.Series(texts, y.index, "category", name), own


def in_order(result: Any, views: Any) -> Any:
    """With just the rows of a MultiView or a MuData, in their order."""
    ids = views.ids if isinstance(views, MultiView) else views.obs_names if is_mudata(views) else []
    if not len(ids) or not hasattr(result, "iloc") or not result.index.is_unique:
        return result
    return result.reindex(ids)


def with_ids(values: Any, views: Any) -> Any:
    """One value for each row of a MultiView whose views differ in theirs must find its sample."""
    if values is None or hasattr(values, "iloc") or not getattr(views, "_joined", False):
        return values
    return importlib.import_module("pandas").DataFrame(np.asarray(values), views.ids)


def as_frame(kind: str, scores: Any, source: Any, columns: list[str]) -> Any:
    if kind == "polars":
        return importlib.import_module(kind).DataFrame(np.asarray(scores), columns, orient="row")
    ids = source.ids or None if isinstance(source, NamedMatrix) else None
    index = source.index if hasattr(source, "iloc") else ids
    return importlib.import_module(kind).DataFrame(np.asarray(scores), index, columns)


def labels_as_text(labels: Any) -> bytes:
    """As the file that `sumcor report --labels` takes."""
    if labels is None:
        return b""
    if isinstance(labels, str | os.PathLike):
        return Path(labels).read_bytes()
    labels = unwrap("labels", labels)
    if isinstance(labels, NamedMatrix):
        labels = importlib.import_module("pandas").DataFrame(
            labels.values, labels.ids or None, labels.columns
        )
    if hasattr(labels, "iloc"):
        return str(labels.rename(index=str).to_csv(index_label="")).encode()
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows([label] for label in ["label", *labels])
    return text.getvalue().encode()
