"""Python's words for the options that the library's messages name."""

_PARAMETERS = {
    "-k": "n_components",
    "--absent": "absent",
    "--align": "align",
    "--axes": "axes",
    "--bootstrap": "bootstrap",
    "--checkpoint": "checkpoint",
    "--components": "n_components",
    "--coordinator": "coordinator",
    "--covariates": "covariates",
    "--distance": "distance",
    "--features": "n_features",
    "--groups": "groups",
    "--holdout": "holdout",
    "--init": "warm_start",
    "--link": "links",
    "--max-iterations": "max_iter",
    "--missing": "missing",
    "--normalize": "normalize",
    "--outcome": "outcome",
    "--penalty": "penalty",
    "--permutations": "permutations",
    "--predictor": "predictor",
    "--rank": "rank",
    "--repeats": "repeats",
    "--seed": "random_state",
    "--solver": "solver",
    "--split": "split",
    "--threads": "n_jobs",
    "--timeout": "timeout",
    "--tolerance": "tol",
    "--top": "top",
    "--view": "view",
}
_READING = {
    f"--{name}"
    for names in (
        "categorical columns decimal delimiter drop-column encoding feature-names format graph",
        "header id-column id-pattern ids max-missing missing-value row-ids variable",
    )
    for name in names.split()
}
# What does the same for a frame, which has no reading flags.
_FOR_FRAMES = {
    "--categorical": 'astype("category")',
    "--drop-column": "frame.drop()",
    "--format table": 'astype("category")',
    "--id-column": "frame.set_index()",
    "--ids": "frame.to_numpy()",
    "--columns": "frame.filter()",
    "--id-pattern": "frame.rename()",
    "--max-missing": "frame.dropna(axis=1, thresh=...)",
    "--missing-value": "frame.replace()",
}
_WHOLE = {
    "--insecure": "Client(insecure=True)",
    "--ordered": "ordered=True",
    "--scale": "scale=True",
    "--tls-ca": "Client(tls_ca=...)",
    "--transpose": "File(transpose=True)",
    "--within-groups": "within_groups=True",
    "FILE:VARIABLE": 'Path("FILE:VARIABLE")',
    "NAME=FILE": "{NAME: data}",
    "`sumcor evaluate`": "evaluate()",
}


def phrase(flag: str, value: str) -> str:
    """`value` is empty, a number, a word, or a name in quotes."""
    literal = f'"{value}"' if value.replace(":", "").isalpha() and value.islower() else value
    if flag in _WHOLE:
        return _WHOLE[flag]
    if flag in _PARAMETERS:
        # A number may go on, as in "3 or less".
        return f"{_PARAMETERS[flag]}{' ' if flag == '-k' else '='}{literal}".rstrip(" =")
    name = flag.removeprefix("--")
    if flag not in _READING:
        return f'options={{"{name}": {literal or "..."}}}'
    if flag in ("--columns", "--id-pattern") and "=" in literal:  # It names its view.
        literal = repr(literal.strip("'").partition("=")[2])
    file = f"File({name.replace('-', '_')}={literal or '...'})"
    other = _FOR_FRAMES.get(flag) or _FOR_FRAMES.get(f"{flag} {value}")
    return f"{file} or {other}" if other else file
