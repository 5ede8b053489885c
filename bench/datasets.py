"""The benchmarks' data."""

from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

Views = list[NDArray[np.float64]]


def write_shared_factor_views(
    folder: Path, rows: int, features: int, density: float, count: int = 5
) -> list[Path]:
    """Views √L S A_i, where S and A_i are sparse and Gaussian."""
    rng = np.random.default_rng(0)
    options = {
        "density": np.sqrt(density / features),
        "rng": rng,
        "data_sampler": rng.standard_normal,
    }
    shared = sp.random_array((rows, features), **options).tocsr() * np.sqrt(rows)
    paths = [folder / f"v{i}.npz" for i in range(count)]
    for path in paths:
        view = shared @ sp.random_array((features, features), **options).tocsr()
        sp.save_npz(path, view, compressed=False)
    return paths


def write_zipf_views(folder: Path, rows: int, features: int, count: int) -> list[Path]:
    """Counts of about 25 words a row. Each view renames the shared words, and redraws a third."""
    rng = np.random.default_rng(0)
    shares = np.cumsum(1 / np.arange(1, features + 1))

    def draw(size: int) -> NDArray[np.int64]:
        return np.asarray(np.searchsorted(shares, rng.random(size) * shares[-1]))

    lines = np.repeat(np.arange(rows), 1 + rng.poisson(26, rows))
    shared = draw(len(lines))
    paths = [folder / f"language{i}.npz" for i in range(count)]
    for path in paths:
        words = np.where(rng.random(len(lines)) < 1 / 3, draw(len(lines)), shared)
        places = lines, rng.permutation(features)[words]
        view = sp.csr_array((np.ones(len(lines)), places), shape=(rows, features))
        sp.save_npz(path, view, compressed=False)
    return paths


FACTOR_SHAPES = {
    "tall": (100_000, (400, 300, 300), 0.2),
    "mid": (20_000, (2_000, 1_000), 0.1),
    "square": (3_000, (3_000, 3_000), 0.07),
    "wide": (400, (50_000, 20_000, 2_000), 0.4),
    "buried": (300, (8_000, 4_000, 1_000), 0.12),
}


def factor_views(shape: str, seed: int = 0, new_rows: int = 1000) -> tuple[Views, Views]:
    """Ten shared factors, beneath thirty that each view has to itself, and noise."""
    rows, widths, strength = FACTOR_SHAPES[shape]
    rng = np.random.default_rng(seed)

    def factors(count: int, first: float, last: float) -> NDArray[np.float64]:
        return rng.standard_normal((rows + new_rows, count)) * np.linspace(first, last, count)

    shared = strength * factors(10, 1, 0.4)
    views = []
    for width in widths:
        view = np.hstack([shared, factors(30, 0.9, 0.15)]) @ rng.standard_normal((40, width))
        views.append(view + rng.standard_normal(view.shape))
    return [view[:rows] for view in views], [view[rows:] for view in views]


def read_tables(folder: Path) -> Views:
    """Each has a header, and IDs in its first column."""
    files = sorted(folder.glob("*.csv"))
    return [np.loadtxt(file, str, delimiter=",")[1:, 1:].astype(float) for file in files]


def standardised(train: Views, test: Views) -> tuple[Views, Views]:
    def apply(views: Views) -> Views:
        return [(x - t.mean(0)) / t.std(0) for x, t in zip(views, train, strict=True)]

    return apply(train), apply(test)


def cells(
    rng: np.random.Generator,
    rows: int,
    widths: tuple[int, ...],
    reads: int,
    shared: int = 20,
    private: int = 10,
) -> list[Any]:
    """Counts whose log rates follow fading shared factors and private ones, each in a fifth of the
    features. A later view has twice the reads of the one before, and weaker loadings."""
    common = rng.standard_normal((rows, shared)) * 0.88 ** np.arange(shared)
    views = []
    for i, width in enumerate(widths):
        factors = np.c_[common, 0.6 * rng.standard_normal((rows, private))].astype(np.float32)
        shape = (shared + private, width)
        loadings = 0.48 * 0.7**i * rng.standard_normal(shape) * (rng.random(shape) < 0.2)
        levels = 1.3 * rng.standard_normal(width)
        depths = (reads * 2**i * rng.lognormal(0, 0.4, rows)).astype(int)
        starts, hits = np.r_[0, np.cumsum(depths)], []
        for first in range(0, rows, 100):
            logs = factors[first : first + 100] @ loadings.astype(np.float32) + levels
            for rates, depth in zip(np.cumsum(np.exp(logs), 1), depths[first:], strict=False):
                hits.append(np.searchsorted(rates, np.sort(rng.random(depth)) * rates[-1]))
        entries = np.ones(starts[-1], np.float32), np.concatenate(hits).astype(np.int32), starts
        views.append(sp.csr_matrix(entries, (rows, width)))
        views[-1].sum_duplicates()
    return views
