"""RNA and ATAC counts of the same cells, from a MuData to scanpy's graph. All is simulated."""

from typing import Any

import anndata
import mudata
import numpy as np
import pandas as pd
import scanpy
import scipy.sparse
import sumcor

rng = np.random.default_rng(0)
cells = pd.DataFrame(
    {"type": rng.choice(list("ABCD"), 1500), "batch": rng.choice(["one", "two"], 1500)},
    [f"cell{i}" for i in range(1500)],
    dtype="category",
)
depth = rng.lognormal(sigma=0.5, size=(1500, 1))


def counts(name: str, width: int, mean: float) -> Any:
    effects = pd.get_dummies(cells).to_numpy() @ rng.normal(scale=0.5, size=(6, width))
    data = anndata.AnnData(scipy.sparse.csr_matrix(rng.poisson(mean * depth * np.exp(effects))))
    data.obs_names, data.var_names = cells.index, [f"{name}{j}" for j in range(width)]
    return data


data = mudata.MuData({"rna": counts("gene", 400, 0.3), "atac": counts("peak", 2000, 0.05)})
data.obs = cells

model = sumcor.GCCA(3, "ridge:cv", normalize={"rna": "log", "atac": "tfidf"})
model.fit(data, covariates="batch").annotate(data, covariates="batch")

rna = data["rna"]
scanpy.pp.neighbors(rna, use_rep="X_sumcor", method="gauss")  # scanpy.tl.umap(rna) can follow.
cell, neighbour = rna.obsp["distances"].nonzero()
types = cells["type"].to_numpy()
print(
    f"share of neighbours with the cell's own type: {np.mean(types[cell] == types[neighbour]):.2f}"
)
data.write_h5mu("single_cell.h5mu")
