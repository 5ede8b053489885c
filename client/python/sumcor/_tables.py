"""From a native table of samples to a frame or an array."""

import importlib
import importlib.util
from collections.abc import Collection
from typing import Any

import numpy as np

from sumcor import _core


def _cells(table: _core.Table) -> dict[int, Any]:
    """Each column of categories, as its levels."""
    values = np.asarray(table.values)
    return {
        c: np.array([*levels, None], object)[np.nan_to_num(values[:, c], nan=-1).astype(int)]
        for c, levels in table.labels.items()
    }


def _index(pandas: Any, ids: list[str], frames: list[Any]) -> Any:
    if not ids:
        return frames[0].index
    labels = {str(label): label for frame in reversed(frames) for label in frame.index}
    name = frames[0].index.name if frames else "id"
    return pandas.Index([labels.get(text, text) for text in ids], name=name)


def to_result(table: _core.Table, inputs: Collection[Any]) -> Any:
    """A frame if the samples have an index or IDs, and pandas is installed. Else an array."""
    frames = [data for data in inputs if hasattr(data, "iloc")]
    if frames or (table.row_ids and importlib.util.find_spec("pandas")):
        pandas = importlib.import_module("pandas")
        index = _index(pandas, table.row_ids, frames)
        frame = pandas.DataFrame(np.array(table.values), index, table.columns)
        for c, cells in _cells(table).items():
            frame.isetitem(c, pandas.Categorical(cells, table.labels[c]))
        return frame
    array = np.array(table.values).astype(object if table.labels else float)
    for c, cells in _cells(table).items():
        array[:, c] = cells
    return array
