"""Running the sumcor command."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("SUMCOR_BIN", ROOT / "build" / "bin")).resolve()
SHARED = ROOT.parent / "shared"
FIXTURES = ROOT / "tests" / "fixtures"


def command(*arguments):
    return [str(BIN / "sumcor"), *map(str, arguments)]


def run(*arguments, status=0, **options):
    done = subprocess.run(
        command(*arguments), capture_output=True, text=True, timeout=600, check=False, **options
    )
    assert done.returncode == status, done.stderr
    assert "‹-" not in done.stdout + done.stderr, "an option's mark reached the user"
    return done


def refused(*arguments):
    """The message for bad input."""
    return run(*arguments, status=2).stderr


def fit(*arguments, model="m.sumcor"):
    summary = json.loads(run("fit", *arguments, "-o", model, "--json").stdout)
    assert len(summary["warning_codes"]) == len(summary["warnings"])
    assert "other" not in summary["warning_codes"], "a warning has no code"
    return summary


def evaluate(*views, model="m.sumcor"):
    return json.loads(run("evaluate", model, *views, "--json").stdout)


def scores(view, *flags, model="m.sumcor"):
    run("transform", model, view, *flags, "-o", "scores.npy")
    return np.load("scores.npy")


def weights(name, *flags, model="m.sumcor"):
    run("export", model, "--view", name, *flags, "-o", "weights.npy")
    return np.load("weights.npy")
