"""Reading a MuData's `obs`, and writing results where scanpy and muon look for them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sumcor._containers import is_anndata, is_mudata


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
    places = {name: place for place, name in enumerate(names)}
    padded = np.vstack([loadings, np.zeros(loadings.shape[1])])
    return padded[[places.get(str(name), -1) for name in variables]]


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
        for name, part in used.items():
            places = np.ravel(target.varmap[name]).astype(int)  # From 1, and 0 for another view's.
            joint[places > 0] = part.varm[f"{key}_loadings"][places[places > 0] - 1]
        target.varm[f"{key}_loadings"] = joint
