"""From what a user gives as views to native ones."""

import json
import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from sumcor import _core
from sumcor._arrays import (
    from_array,
    from_labels,
    from_pandas,
    is_missing,
    text_columns,
    without_unused_text,
)
from sumcor._containers import NamedMatrix, is_lazy, is_mudata, unwrap
from sumcor._multiview import MultiView

Views: TypeAlias = Sequence[Any] | Mapping[str, Any] | MultiView


@dataclass(frozen=True)
class WorkerFile:
    """A file under a worker's --data-root. `options` are the command's reading flags."""

    path: str
    worker: str = ""
    options: Mapping[str, object] = field(default_factory=dict)


class File(os.PathLike[str]):
    """A file with the command's reading flags, as in `File("a.csv", categorical=["site"])`."""

    def __init__(self, path: str | os.PathLike[str], **options: object) -> None:
        self.path = os.fspath(path)
        self.options = options

    def __fspath__(self) -> str:
        return self.path

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self.options.items())
        return f"File({self.path!r}{options})"


def named(
    views: Views,
    names: Sequence[str] | None = None,
    model: _core.Model | None = None,
    layers: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """A list takes `names` in order, or else view0, view1 and so on. `layers` replace views."""
    if isinstance(views, MultiView):
        return dict(views.views)
    if is_mudata(views):
        views = dict(views.mod)  # type: ignore[union-attr]
    if isinstance(views, Mapping):
        return {
            str(name): unwrap(name, data, model.needed(str(name)) if model else ())
            for name, data in {**views, **(layers or {})}.items()
        }
    if not isinstance(views, list | tuple):
        raise TypeError(f"give a list or a dict of views, not one {type(views).__name__}")
    names = [f"view{i}" for i in range(len(views))] if names is None else names
    if len(names) != len(views):
        raise ValueError(f"{len(views)} views were given for {list(names)}. Give all, or a dict")
    return named(dict(zip(names, views, strict=True)), None, model, layers)


def as_groups(groups: Any) -> Any:
    """With a number in place of each label."""
    if groups is None or is_lazy(groups) or isinstance(groups, NamedMatrix):
        return groups
    if isinstance(groups, WorkerFile):
        return replace(groups, options={"text-columns": "codes", **groups.options})
    if isinstance(groups, os.PathLike):
        return File(groups, **{"text-columns": "codes", **getattr(groups, "options", {})})
    if hasattr(groups, "iloc"):
        frame = groups if groups.ndim == 2 else groups.to_frame("group")
        codes = frame.apply(lambda column: column.factorize()[0].astype(float))
        return codes.where(codes >= 0).add_prefix("group ")
    numbers: dict[Any, int] = {}
    return np.array(
        [
            np.nan if is_missing(label) else numbers.setdefault(label, len(numbers))
            for label in np.asarray(groups, object).ravel()
        ]
    )


def _has_own_index(data: Any) -> bool:
    return hasattr(data, "iloc") and not np.array_equal(data.index, np.arange(len(data)))


def indexes_differ(views: Mapping[str, Any]) -> bool:
    indexes = [data.index for data in views.values() if hasattr(data, "iloc")]
    return any(not index.equals(indexes[0]) for index in indexes)


def in_one_zone(data: dict[str, Any]) -> dict[str, Any]:
    """The same moment is the same sample, in whichever time zone an index shows it."""
    zoned = {k: x for k, x in data.items() if hasattr(x, "iloc") and getattr(x.index, "tz", None)}
    zones = [rows.index.tz for rows in zoned.values()]
    return data | {k: x.tz_convert(zones[0]) for k, x in zoned.items() if x.index.tz != zones[0]}


def _flags(options: Mapping[str, object], missing: str | None) -> list[tuple[str, str]]:
    flags = []
    for name, given in {"missing": missing, **options}.items():
        for value in given if isinstance(given, list | tuple) else [given]:
            if value is not None and (name, value) != ("transpose", False):
                text = ("yes" if value else "no") if isinstance(value, bool) else str(value)
                flags.append((name.replace("_", "-"), text))
    return flags


def _file_flags(data: Any, missing: str | None, labelled: bool) -> list[tuple[str, str]]:
    options = data.options if isinstance(data, File | WorkerFile) else {}
    return _flags({"text-columns": "categories" if labelled else None, **options}, missing)


def _read(
    name: str, data: os.PathLike[str], flags: list[tuple[str, str]], model: _core.Model | None
) -> _core.View:
    path, variable = _core.split_variable(os.fspath(data))
    options = flags + ([("variable", variable)] if variable else [])
    os.stat(path)  # For FileNotFoundError.
    return model.read(name, path, options) if model else _core.View.read(path, options)


def _from_memory(data: Any, by_index: bool, labelled: bool, known: list[str]) -> _core.View:
    if is_lazy(data):
        raise ValueError("this needs the rows themselves. Compute them, or a sample of them")
    if isinstance(data, NamedMatrix):
        view = from_array(data.values)
        view.feature_names, view.row_ids = data.columns, data.ids
        view.describe_index("", data.may_hold_ids)
        return view
    if hasattr(data, "iloc"):
        return from_pandas(data, by_index, text_columns(data) if labelled else known)
    return from_labels(data, known) if labelled or known else from_array(data)


def _to_view(
    name: str,
    data: Any,
    missing: str | None,
    by_index: bool,
    model: _core.Model | None,
    labelled: bool,
) -> _core.View:
    if isinstance(data, os.PathLike):
        view = _read(name, data, _file_flags(data, missing, labelled), model)
    elif isinstance(data, WorkerFile):
        raise ValueError(f"view {name!r} is a WorkerFile, which only a cluster can read")
    else:
        if model and model.is_text(name) and str(getattr(data, "dtype", "")) == "category":
            data = data.astype(object)
        if model and hasattr(data, "iloc") and not is_lazy(data):
            data = without_unused_text(data, {*model.needed(name)})
        try:
            view = _from_memory(data, by_index, labelled, model.categories(name) if model else [])
        except ValueError as error:
            raise ValueError(f"view {name!r}: {error}") from None
        if missing:
            view.set_missing(missing)
    view.name = name
    return view


def _are_names(index: Any) -> bool:
    return bool(index.is_unique and all(isinstance(label, str) and label for label in index))


def _joined_by_index(views: Mapping[str, Any]) -> bool:
    # If all rows are merely numbered, a difference in length is a mistake, and no cause for a join.
    if not any(map(_has_own_index, views.values())):
        return False
    # Equal indexes need no join, and may then have repeats. A file's IDs may still want them.
    has_files = any(isinstance(x, os.PathLike | WorkerFile | NamedMatrix) for x in views.values())
    indexes = [data.index for data in views.values() if hasattr(data, "iloc")]
    # As IDs, they give the command's folds.
    as_ids = len(indexes) == len(views) and indexes[0].nlevels == 1 and _are_names(indexes[0])
    return has_files or as_ids or indexes_differ(views)


def _keep_shared_index(views: Mapping[str, Any], native: list[_core.View]) -> None:
    """So that labels can find their samples. Folds follow the IDs' order, which zeros keep."""
    if not views or not all(map(_has_own_index, views.values())):
        return
    index = next(iter(views.values())).index
    if index.nlevels == 1 and index.is_unique and index.dtype.kind in "iuM":
        width = len(str(index.max())) if index.dtype.kind != "M" else 0
        for view in native:
            view.row_ids = [str(label).zfill(width) for label in index]


def to_views(
    views: Mapping[str, Any],
    missing: str | None,
    model: _core.Model | None = None,
    labelled: Collection[str] = (),
) -> list[_core.View]:
    """Borrows the data where it already has the solver's layout. Sparse data stays sparse.

    With a `model`, files and labels are read as they were for its fit. In the `labelled` views,
    all text is categories.
    """
    by_index = _joined_by_index(views)
    native = [
        _to_view(name, data, missing, by_index, model, name in labelled)
        for name, data in views.items()
    ]
    if not by_index and not model:
        _keep_shared_index(views, native)
    return native


def to_job_views(
    views: Mapping[str, Any], missing: str | None, labelled: Collection[str] = ()
) -> list[_core.View | _core.WorkerFile]:
    if not any(isinstance(data, WorkerFile) for data in views.values()):
        return [*to_views(views, missing, None, labelled)]
    by_index = _joined_by_index(views)
    return [
        _core.WorkerFile(name, data.path, data.worker, _file_flags(data, missing, name in labelled))
        if isinstance(data, WorkerFile)
        else _to_view(name, data, missing, by_index, None, name in labelled)
        for name, data in views.items()
    ]


def inspect(views: Views) -> dict[str, Any]:
    """How each view is read and how the rows match, as `sumcor inspect --json`. Fits nothing."""
    return dict(json.loads(_core.inspect(to_views(named(views), "mean"))))
