"""Reading a MuData's `obs`, and writing results where scanpy and muon look for them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sumcor._containers import NamedMatrix, is_anndata, is_mudata


def from_obs(data: Any, table: Any) -> Any:
    """The columns that `table` names, or else `table` itself."""
    names = [table] if isinstance(table, str) else table
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        return table
    if len(names) == data.n_obs and not {*names} <= {*data.obs.columns}:
        return table
    if unknown := [name for name in names if name not in data.obs.columns]:
        raise ValueError(f"obs has no columns {unknown}. It has {list(data.obs.columns)}")
    return data.obs[names]


def _mark(matrix: Any) -> tuple[Any, ...] | None:
    """Enough to know a matrix in memory again."""
    if not isinstance(matrix, np.ndarray) and not hasattr(matrix, "tocsr"):
        return None
    return (*matrix.shape, float(np.nansum(matrix.data if hasattr(matrix, "tocsr") else matrix)))


def _parts(views: Any) -> Mapping[str, Any]:
    parts = views.mod if is_mudata(views) else views
    if isinstance(parts, list | tuple):
        parts = {f"view{i}": data for i, data in enumerate(parts)}
    return {k: x for k, x in parts.items() if is_anndata(x)} if isinstance(parts, Mapping) else {}


def marks_of(views: Any) -> dict[str, Any]:
    return {name: _mark(data.X) for name, data in _parts(views).items()}


def layers_fitted(views: Any, marks: Mapping[str, Any]) -> dict[str, str]:
    """The layers that hold the very matrix of the fit, where X does not."""
    return {
        name: layer
        for name, data in _parts(views).items()
        if (mark := marks.get(name))
        and data.shape == mark[:2]
        and data.layers
        and _mark(data.X) != mark
        for layer, matrix in data.layers.items()
        if _mark(matrix) == mark
    }


def layers_of(
    views: Any, layers: str | Mapping[str, str] | None, all_given: bool
) -> dict[str, NamedMatrix]:
    """The chosen layer of each view that has one chosen."""
    parts = _parts(views)
    chosen = dict.fromkeys(parts, layers) if isinstance(layers, str) else dict(layers or {})
    if unknown := [name for name in chosen if all_given and name not in parts]:
        raise ValueError(
            f"layers names {unknown}, but the views that are AnnData are {list(parts)}"
        )
    replaced = {}
    for name, layer in chosen.items():
        if (data := parts.get(name)) is None:
            continue
        if layer not in data.layers:
            raise ValueError(f"view {name!r} has no layer {layer!r}. It has {list(data.layers)}")
        values = data.layers[layer]
        replaced[name] = NamedMatrix(
            values.tocsr() if hasattr(values, "tocsr") else values,
            [*map(str, data.var_names)],
            [*map(str, data.obs_names)],
        )
    return replaced


def _storable(value: Any) -> Any:
    """HDF5 has neither None nor lists of records."""
    if isinstance(value, Mapping):
        return {key: _storable(item) for key, item in value.items() if item not in (None, [])}
    if isinstance(value, list) and isinstance(value[0], Mapping):
        return {str(place): _storable(item) for place, item in enumerate(value)}
    return np.array(value) if isinstance(value, list) else value


def _for_variables(names: list[str], loadings: Any, variables: Any) -> Any:
    """Zero for those that the fit did not have."""
    if list(variables) == names or (not names and len(variables) == len(loadings)):
        return loadings
    places: dict[str, list[int]] = {}  # Those of one name keep their order.
    for place, name in reversed(list(enumerate(names))):
        places.setdefault(name, []).append(place)
    padded = np.vstack([loadings, np.zeros(loadings.shape[1])])
    return padded[[(places.get(str(name)) or [-1]).pop() for name in variables]]


def annotate(
    data: Any,
    key: str,
    shared: Any,
    loadings: Mapping[str, tuple[list[str], Any]],
    summary: Mapping[str, Any],
) -> None:
    parts = data.mod if is_mudata(data) else data
    if not isinstance(parts, Mapping) or not any(map(is_anndata, parts.values())):
        raise TypeError("give a MuData, or a dict of AnnData by the views' names")
    whole = [data] if is_mudata(data) else []
    used = {name: x for name, x in parts.items() if name in loadings and is_anndata(x)}
    for target in (*whole, *used.values()):
        rows = shared.reindex(target.obs_names) if hasattr(shared, "iloc") else shared
        target.obsm[f"X_{key}"] = np.asarray(rows)
        target.uns[key] = _storable(summary)
    for name, part in used.items():
        part.varm[f"{key}_loadings"] = _for_variables(*loadings[name], part.var_names)
    for target in whole:
        joint = np.zeros((target.n_vars, shared.shape[1]))
        for name in used:
            # These are from 1, and 0 for another view's. Only update() keeps their order right.
            own = np.flatnonzero(np.ravel(target.varmap[name]))
            joint[own] = _for_variables(*loadings[name], target.var_names[own])
        target.varm[f"{key}_loadings"] = joint
