"""The C++ library's messages name the command's flags. Python's users see their parameters."""

import re

_PARAMETERS = {
    "-k": "n_components",
    "--bootstrap": "bootstrap",
    "--components": "n_components",
    "--features": "n_features",
    "--holdout": "holdout",
    "--ids ignore": "frame.to_numpy()",
    "--insecure": "Client(insecure=True)",
    "--max-iterations": "max_iter",
    "--missing": "missing",
    "--penalty": "penalty",
    "--permutations": "permutations",
    "--scale std": "scale=True",
    "--seed": "random_state",
    "--solver": "solver",
    "--threads": "n_jobs",
    "--tls-ca": "Client(tls_ca=...)",
    "--tolerance": "tol",
}
_FLAG = re.compile(rf"(?<!\S)({'|'.join(_PARAMETERS)})(?![\w-])")


def reword(message: str) -> str:
    return _FLAG.sub(lambda flag: _PARAMETERS[flag[0]], message)
