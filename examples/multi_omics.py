"""Three assays of the same patients, with a confounder, gaps and an outcome. All is simulated."""

import numpy as np
import pandas as pd
import sumcor
from sklearn.model_selection import GridSearchCV

rng = np.random.default_rng(0)
patients = pd.Index([f"p{i}" for i in range(200)], name="patient")
subtype = pd.Series(rng.choice(["a", "b", "c"], 200), patients, name="subtype")
site = pd.Series(rng.choice(["north", "south"], 200), patients, name="site")
biology = pd.get_dummies(subtype).to_numpy() @ [[2, 0], [-1, 2], [-1, -2]]


def assay(name: str, width: int, share: float) -> pd.DataFrame:
    values = rng.normal(size=(200, width)) + np.outer(site == "north", rng.normal(size=width))
    values[:, :10] += 0.4 * biology @ rng.normal(size=(2, 10))
    frame = pd.DataFrame(values, patients, [f"{name}{j}" for j in range(width)])
    return frame.sample(frac=share, random_state=rng)


views = {"rna": assay("gene", 300, 1), "protein": assay("p", 60, 0.8), "lipid": assay("l", 30, 0.8)}

# How much do the assays share, beyond the site?
model = sumcor.GCCA("auto", absent="keep", holdout=0.25, bootstrap=30).fit(views, covariates=site)
print(model.n_components_, "components:", np.round(model.summary_["holdout"]["correlations"], 2))
model.report("multi_omics.html", labels=subtype)

# How few features predict the subtype?
samples = sumcor.MultiView(views, covariates=site)
search = GridSearchCV(
    sumcor.GCCA(2, absent="keep", outcome="subtype"), {"n_features": [5, 15]}, scoring="accuracy"
).fit(samples, subtype[samples.ids])
print(search.best_params_, f"cross-validated accuracy: {search.best_score_:.2f}")
