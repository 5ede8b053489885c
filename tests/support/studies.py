"""Simulated studies as files, and NumPy's versions of what a fit does to them."""

import itertools

import numpy as np
import pandas as pd
import scipy.sparse as sp

from support.commands import run

ALL = slice(None)


def make_views(rows, widths, factors=3, seed=0):
    rng = np.random.default_rng(seed)
    shared = rng.normal(size=(rows, factors)) * np.linspace(1.5, 0.7, factors)
    return [shared @ rng.normal(size=(factors, m)) + rng.normal(size=(rows, m)) for m in widths]


def frame_of(name, values):
    values = np.reshape(values, (len(values), -1))
    ids = pd.Index([f"s{r:04}" for r in range(len(values))], name="id")
    return pd.DataFrame(values, ids, [f"{name}{c}" for c in range(values.shape[1])])


def write_table(name, values, rows=ALL):
    frame = values if hasattr(values, "iloc") else frame_of(name, values)
    frame.iloc[rows].to_csv(f"{name}.csv")
    return f"{name}.csv"


def write_matrix(name, values, sparse):
    if sparse:
        sp.save_npz(name, sp.csr_array(values))
        return f"{name}.npz"
    np.save(name, values)
    return f"{name}.npy"


def output_of(*arguments):
    """The table that `transform` or `predict` writes."""
    run(*arguments, "-o", "out.csv")
    return pd.read_csv("out.csv", index_col=0)


def design_of(covariates):
    return np.column_stack([np.ones(len(covariates)), pd.get_dummies(covariates, dtype=float)])


def residuals(x, design):
    return x - design @ np.linalg.lstsq(design, x, rcond=None)[0]


def canonical_correlations(a, b):
    def basis(x):
        left, values, _ = np.linalg.svd(x - x.mean(0), full_matrices=False)
        return left[:, values > 1e-9 * values[0]]

    return np.linalg.svd(basis(a).T @ basis(b), compute_uv=False)


def column_correlations(a, b):
    """On the rows that both have."""
    both = ~np.isnan(a + b).any(1)
    return [np.corrcoef(x, y)[0, 1] for x, y in zip(a[both].T, b[both].T, strict=True)]


def kkt_error(views, weights, links, ridge=0.0, l1=0.0):
    """How far the weights are from a KKT point of the objective in docs/method.md.

    A view has a row of NaN for each sample that it lacks. The multiplier is fitted by least
    squares on the nonzero weights.
    """
    present = np.array([~np.isnan(x).all(1) for x in views])
    linked = (np.array(links) > 0).astype(float)
    partners = np.einsum("is,ij,js->s", present, linked, present) / present.sum(0)
    factors = linked.sum() / len(views) / partners
    data = [
        np.nan_to_num((x - np.nanmean(x, 0)) / np.nanstd(x, 0) / np.sqrt(has.sum()))
        for x, has in zip(views, present, strict=True)
    ]
    weights = [w * np.nanstd(x, 0)[:, None] for x, w in zip(views, weights, strict=True)]
    scores = [x @ w for x, w in zip(data, weights, strict=True)]
    worst = 0
    for x, q, p, row in zip(data, weights, scores, links, strict=True):
        k = q.shape[1]
        others = factors[:, None] * sum(c * other for c, other in zip(row, scores, strict=True))
        gradient = 2 * x.T @ others - 2 * ridge * q - l1 * np.sign(q)
        units = []
        for a, b in itertools.combinations_with_replacement(range(k), 2):
            units.append(np.zeros((k, k)))
            units[-1][a, b] = units[-1][b, a] = 1
        rank = min(k, np.linalg.matrix_rank(x))
        spanned = p.T @ p
        basis = np.array([x.T @ p @ unit @ spanned for unit in units])
        multiplier = np.linalg.lstsq(basis[:, q != 0].T, gradient[q != 0], rcond=1e-6)[0]
        left = np.abs(gradient - np.tensordot(multiplier, basis, 1)) - l1 * (q == 0)
        infeasible = np.abs(np.linalg.eigvalsh(spanned)[::-1] - (np.arange(k) < rank)).max()
        worst = max(worst, left.max() / sum(row), infeasible)
    return worst


def corpus(rows, names=("en", "de", "es")):
    """Lines that translate each other word for word, but for a tenth of the words."""
    rng = np.random.default_rng(0)
    lines = [rng.zipf(1.2, 12) % 300 for _ in range(rows)]
    return {
        name: [" ".join(f"{name}{word}" for word in line if rng.random() < 0.9) for line in lines]
        for name in names
    }
