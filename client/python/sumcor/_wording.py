"""The C++ library's messages name the command's flags. Python's users see their parameters."""

import re

_PHRASES = {
    "-k": "n_components",
    "--bootstrap": "bootstrap",
    "--components": "n_components",
    "--drop-column": "pandas",
    "--features": "n_features",
    "--holdout": "holdout",
    "--ids ignore": "frame.to_numpy()",
    "--insecure": "Client(insecure=True)",
    "--max-iterations": "max_iter",
    "--missing drop": 'missing="drop"',
    "--missing mean": 'missing="mean"',
    "--missing": "missing",
    "--penalty": "penalty",
    "--permutations": "permutations",
    "--scale std": "scale=True",
    "--seed": "random_state",
    "--solver": "solver",
    "--threads": "n_jobs",
    "--tls-ca": "Client(tls_ca=...)",
    "--tolerance": "tol",
    "--variable": 'Path("FILE:VARIABLE")',
    "NAME=FILE": "{NAME: data}",
    "`sumcor evaluate`": "evaluate()",
    "`sumcor jobs list`": "Client.jobs()",
}
_PHRASE = re.compile(rf"(?<!\S)({'|'.join(_PHRASES)})(?![\w-])")


def reword(message: str) -> str:
    return _PHRASE.sub(lambda phrase: _PHRASES[phrase[0]], message)
