"""Large dense views, K = 10: the whole command against cca-zoo on arrays in memory."""

import contextlib
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from cca_zoo.linear import MCCA
from common import BIN, markdown, median_run, sumcor
from datasets import Views, factor_views, standardised
from peers import timed
from scipy_pdd import captured

K = 10
RIDGES = {"tall": 0, "mid": 0, "square": 0.02, "wide": 1}


def gram(views: Views) -> None:
    """Of all columns together, or of each view's rows if those are fewer."""
    wide = len(views[0]) <= views[0].shape[1]
    for i, view in enumerate(views):
        for other in [] if wide else views[i:]:
            np.matmul(view.T, other)
        if wide:
            np.matmul(view, view.T)


def own_megabytes(*arguments: object) -> float:
    """The peak of the anonymous memory, which leaves out mapped files."""
    peak = 0
    with subprocess.Popen([BIN / "sumcor", *map(str, arguments)], stdout=subprocess.DEVNULL) as fit:
        while fit.poll() is None:
            with contextlib.suppress(OSError, IndexError):
                status = Path(f"/proc/{fit.pid}/status").read_text()
                peak = max(peak, int(status.split("RssAnon:")[1].split()[0]))
            time.sleep(0.002)
    return peak * 1024 / 1e6


def repeat_rows(file: str, times: int) -> None:
    rows = np.load(file)
    out = np.lib.format.open_memmap(file, "w+", float, (times * len(rows), rows.shape[1]))
    for part in np.split(out, times):
        part[:] = rows


def main() -> None:
    columns = (
        "sumcor, s|iterations|held out|MCCA, s|held out|speed-up|NumPy's Gram, s|sumcor / Gram"
    )
    rows: list[list[object]] = [["shape", *columns.split("|")]]
    for shape, ridge in RIDGES.items():
        train, test = factor_views(shape)
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            files = [f"v{i}.npy" for i in range(len(train))]
            for file, old, new in zip(files, train, test, strict=True):
                np.save(file, old)
                np.save(f"new_{file}", new)
            penalty = f"ridge:{ridge}" if ridge else "none"
            fit = ["fit", *files, "-k", K, "--penalty", penalty, "-q", "-o", "m"]
            run = median_run(3, *fit)
            ours = sumcor("evaluate", "m", *(f"{file[:-4]}=new_{file}" for file in files)).result
            if shape == "tall":
                memory = [own_megabytes(*fit)]
                for file in files:
                    repeat_rows(file, 10)
                memory.append(own_megabytes(*fit))
        train, test = standardised(train, test)
        # Its quicker setting for the shape, and the same shift of the covariance.
        shift = ridge / (len(train) - 1)
        peer = MCCA(K, shrinkage=shift / (1 + shift), pca=shape == "wide")
        seconds = timed(partial(peer.fit, train))[1]
        alone = timed(partial(gram, train), 3)[1]
        theirs = captured(list(peer.transform(test)))
        figures = run.seconds, ours["captured"], seconds, theirs, seconds / run.seconds, alone
        cells = [f"{x:.2f}" for x in (*figures, run.seconds / alone)]
        rows.append([f"{shape}, `{penalty}`", cells[0], run.result["iterations"], *cells[1:]])
    print(markdown(rows))
    print(f"tall takes {memory[0]:.0f} MB of its own, and {memory[1]:.0f} MB at ten times the rows")


if __name__ == "__main__":
    main()
