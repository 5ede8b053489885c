"""A progress bar, for work that turns out to be long."""

import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

Show: TypeAlias = Callable[[str, int, int, str], None]
PATIENCE = 2  # In seconds.


@contextlib.contextmanager
def progress_bar(wanted: bool | None) -> Iterator[Show | None]:
    """Gives what the work calls with its step, the step's counts and the progress, or None."""
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (watched if wanted is None else wanted):
        yield None
        return
    due = time.monotonic() + (0 if wanted else PATIENCE)
    bar: Any = None

    def show(stage: str, done: int, total: int, progress: str) -> None:
        nonlocal bar
        if time.monotonic() < due:
            return
        if bar is None:
            from tqdm import tqdm

            bar = tqdm(leave=False, mininterval=0.2, miniters=0, dynamic_ncols=True)
        bar.total = total or None
        bar.bar_format = "{desc} |{bar}| {elapsed}" if total else "{desc} | {elapsed}"
        now = json.loads(progress or "{}")
        if not stage and now.get("iteration"):
            stage = f"iteration {now['iteration']}: {now['captured'] or 0:.2f}% captured"
        bar.set_description_str(f"sumcor: {stage or 'preparing'}", refresh=False)
        bar.update((done if total else 0) - bar.n)

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()
