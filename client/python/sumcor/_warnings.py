"""The package's warnings and errors."""

import functools
import sys
import warnings
from collections.abc import Iterable
from typing import Any


class SumcorWarning(UserWarning):
    """A fit may overfit, or left out rows or columns. `code` tells which."""

    code = "other"


class ConvergenceWarning(SumcorWarning):
    """A fit stopped before it converged."""


class NotFittedError(ValueError, AttributeError):
    """The estimator was used before `fit`."""

    def __reduce__(self) -> Any:
        return not_fitted, ()


@functools.cache
def _also(other: type) -> Any:
    return type("NotFittedError", (NotFittedError, other), {})


def not_fitted() -> Any:
    """It is scikit-learn's error too, wherever that could be caught."""
    theirs = sys.modules.get("sklearn.exceptions")
    kind = _also(theirs.NotFittedError) if theirs else NotFittedError
    return kind("this GCCA is not fitted yet. Call fit first")


def warn(notes: Iterable[tuple[str, str]], stacklevel: int = 3) -> None:
    for code, text in notes:
        warning = (ConvergenceWarning if code == "not_converged" else SumcorWarning)(text)
        warning.code = code
        warnings.warn(warning, stacklevel=stacklevel)
