"""Progress on stderr."""

import functools
import sys
import threading
from typing import Any


@functools.cache
def _bar_type() -> Any:
    from tqdm import tqdm

    class Bar(tqdm):
        def __del__(self) -> None:
            """A bar is closed by its `with`. One that Ctrl-C left half made would fail to close here."""

    return Bar


def progress_bar(label: str, total: int, done: int, unit: str, quiet: bool) -> Any:
    """A tqdm bar that appears only if the work takes a while. A log gets a few lines."""
    tqdm = _bar_type()
    pause = 1 if sys.stderr.isatty() else 20
    tqdm.monitor_interval = 0  # its thread would be alive across forks
    # Its default lock is shared with forked workers, and one of them may be killed while it holds it.
    tqdm.set_lock(threading.RLock())
    options: dict[str, Any] = {"leave": False, "delay": pause, "mininterval": pause / 4, "miniters": 1}
    if not sys.stderr.isatty():
        options |= {"mininterval": pause, "bar_format": "{desc}: {n_fmt}/{total_fmt} after {elapsed}\n"}
    return tqdm(desc=label, total=total, initial=done, unit=unit, disable=quiet, **options)
