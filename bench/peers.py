"""Running cca-zoo and mvlearn, which take dense arrays only, under a cap on memory and time."""

import multiprocessing
import resource
import time
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection
from statistics import median
from typing import Any, TypeVar, cast

T = TypeVar("T")
MOST_BYTES = 20 << 30


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[T, float]:
    """The last result, and the median seconds."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            result = work()
        seconds.append(time.perf_counter() - started)
    return result, median(seconds)


def _report(work: Callable[[], Any], pipe: Connection) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    try:
        pipe.send(work())
    except MemoryError:
        pipe.send(f"needs more than {MOST_BYTES >> 30} GiB")
    except Exception as error:
        pipe.send(f"fails with {type(error).__name__}: {str(error)[:60]}")


def capped(work: Callable[[], T], seconds: float) -> T | str:
    """The result, or why there is none."""
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=_report, args=(work, theirs))
    child.start()
    theirs.close()
    try:
        return cast(T, ours.recv()) if ours.poll(seconds) else f"takes more than {seconds} s"
    except EOFError:
        return "crashes"
    finally:
        child.kill()
        child.join()


def on_dense_copies(views: list[Any], k: int) -> dict[str, str]:
    """How each peer fares with large sparse views."""
    from cca_zoo.linear import MCCA
    from mvlearn.embed import GCCA

    def attempt(model: Any) -> str:
        return f"{timed(lambda: model.fit([view.toarray() for view in views]))[1]:.1f} s"

    return {
        "cca-zoo MCCA": capped(lambda: attempt(MCCA(k)), 600),
        "mvlearn GCCA": capped(lambda: attempt(GCCA(k)), 600),
    }
