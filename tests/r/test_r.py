"""The R package beside the command, on a cluster, and as R checks it. See `scripts/test r`."""

import os
import re
import signal
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.commands import ROOT, fit, weights
from support.studies import make_views, output_of, write_table

ENV = os.environ | {"R_LIBS": str(ROOT / "build/r")}
READ = """
library(sumcor, warn.conflicts = FALSE)
read <- function(file) read.csv(file, row.names = 1, check.names = FALSE)
"""


def in_r(code):
    Path("code.R").write_text(READ + code)
    done = subprocess.run(
        ["Rscript", "code.R"], env=ENV, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def blocks_of(page):
    return re.findall(r"```r\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_models_pass_between_r_the_command_and_a_cluster(cluster):
    cluster.start()
    a, b = make_views(80, [6, 5])
    files = [
        write_table("a", a),
        write_table("b", b),
        write_table("y", np.where(a[:, 0] > 0, "é", "e")),
    ]
    fit(*files, "--outcome", "y", "-k", 2, "--features", "a=3")
    in_r(f"""
        views <- list(a = read("a.csv"), b = read("b.csv"), y = read("y.csv"))
        fit <- function(...) gcca(views, outcome = "y", features = c(a = 3), seed = 0, ...)
        write_model(fit(), "here.sumcor")
        job <- list(name = "from R", labels = c(by = "r"))
        write_model(fit(coordinator = "{cluster.flags[1]}", job = job), "there.sumcor")
        write.csv(predict(read_model("m.sumcor"), views[1:2], probabilities = TRUE), "r.csv")
    """)
    for model in ("here.sumcor", "there.sumcor"):
        np.testing.assert_allclose(weights("a", model=model), weights("a"), atol=1e-6)
    wanted = output_of("predict", "m.sumcor", *files[:2], "--probabilities")
    pd.testing.assert_frame_equal(pd.read_csv("r.csv", index_col=0), wanted, check_names=False)
    assert [job["name"] for job in cluster.jobs("list", "--label", "by=r")["jobs"]] == ["from R"]


def test_a_long_fit_shows_its_progress_and_ctrl_c_ends_it():
    code = """
        x <- matrix(rnorm(4000), 100)
        views <- list(x[, 1:20], x[, 21:40])
        stopped <- function(condition) cat("stopped")
        tryCatch(gcca(views, bootstrap = 1e6, progress = TRUE), interrupt = stopped)
    """
    line = ["Rscript", "-e", READ + code]
    with subprocess.Popen(line, env=ENV, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as r:
        try:
            assert b"bootstrap resample" in r.stderr.read(77)
            r.send_signal(signal.SIGINT)
            assert r.communicate(timeout=120)[0] == b"stopped"
        finally:
            r.kill()


def test_the_breast_study_of_the_manual(data):
    load, study = blocks_of("docs/r.md")[-2:]
    assert len((load + study).splitlines()) <= 15
    # The same list as mixOmics has, whose package Debian's R is too old for.
    stand_in = f"""
        part <- function(name) {{
          files <- list.files(file.path("{data}/breast", name), full.names = TRUE)
          tables <- setNames(lapply(files, read), sub(".csv", "", basename(files)))
          c(lapply(tables[-1], as.matrix), list(subtype = factor(tables$labels[[1]])))
        }}
        breast.TCGA <- list(data.train = part("train"), data.test = part("test"))
        data <- function(...) NULL
    """
    errors = in_r(f"{stand_in}{load}{study}cat('\\n', sum(predicted$outcome != test$subtype))")
    assert int(errors.split()[-1]) <= 8


@pytest.mark.parametrize("page", ["README.md", "docs/r.md", "docs/from-other-tools.md"])
def test_the_examples_run(page):
    blocks = [x for x in blocks_of(page) if not re.search("train|install_git|coordinator", x)]
    assert in_r("".join(blocks))


def test_r_finds_no_fault_in_the_tarball():
    subprocess.run([ROOT / "scripts/r-package", "."], check=True)
    env = os.environ | {"SUMCOR_R_LIBRARY": str(ROOT / "build/client/r/sumcor.so")}
    line = ["R", "CMD", "check", "--no-manual", "--no-tests", *Path().glob("sumcor_*.tar.gz")]
    done = subprocess.run(line, env=env, capture_output=True, text=True, check=False)
    assert "Status: " in done.stdout
    assert not re.search("WARNING|ERROR", done.stdout), done.stdout
