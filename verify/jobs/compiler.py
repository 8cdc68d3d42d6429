"""Whether kernels are being compiled, in this process or in its workers, and for how long they have been."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from verify.jobs.clock import on_first_kernel

Watcher = Callable[[bool], None]
NOTICE = "compiling kernels; later runs reuse them, and no time limit counts this"
_PACKAGES = "verify", "solvers"


@dataclass(frozen=True)
class Compiling:
    """What a worker tells its parent when it starts and when it stops."""

    started: bool


class _State:
    """Compilations nest and overlap. A spell lasts from the first start to the last end."""

    def __init__(self) -> None:
        self.watchers: list[Watcher] = []
        self.lock = threading.RLock()
        self.depth = 0
        self.since = self.total = 0.0


_state = _State()


def change(starting: bool) -> None:
    with _state.lock:
        _state.depth += 1 if starting else -1
        if _state.depth != int(starting):
            return
        if starting:
            _state.since = time.monotonic()
        else:
            _state.total += time.monotonic() - _state.since
        for watcher in list(_state.watchers):
            watcher(starting)


def is_busy() -> bool:
    return _state.depth > 0


def seconds() -> float:
    """The time spent compiling so far."""
    return _state.total + (time.monotonic() - _state.since if _state.depth else 0.0)


@contextlib.contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Call `watcher(True)` when a spell of compiling starts, and `watcher(False)` when it ends."""
    _state.watchers.append(watcher)
    try:
        yield
    finally:
        _state.watchers.remove(watcher)


def announcing(say: Callable[[str], None]) -> contextlib.AbstractContextManager[None]:
    """Say so once, if anything is compiled."""
    unsaid = [NOTICE]
    return watching(lambda _: say(unsaid.pop()) if unsaid else None)


def start_afresh(watcher: Watcher) -> None:
    """For a new worker, which must not act on what it has inherited."""
    global _state
    _state = _State()
    _state.watchers.append(watcher)


def loaded() -> dict[Path, dict[Path, str]]:
    """The cache file of each kernel that this process has loaded, with the hashes of its sources."""
    return dict(getattr(sys.modules.get("verify.kernels.cache"), "USED", {}))


def _listen() -> None:
    from numba.core import event

    def tell(happened: Any, starting: bool) -> None:
        if (happened.data["dispatcher"].py_func.__module__ or "").partition(".")[0] in _PACKAGES:
            change(starting)

    class Listener(event.Listener):
        def on_start(self, happened: Any) -> None:
            tell(happened, True)

        def on_end(self, happened: Any) -> None:
            tell(happened, False)

    event.register("numba:compile", Listener())


on_first_kernel(_listen)
