"""A clock for time limits that stands still while kernels compile, as that depends on no input."""

import os
import time
from collections.abc import Callable

_paused, _since = 0.0, 0.0


def now() -> float:
    """Seconds, as `time.monotonic`, less the compiling that `watch_compiler` has seen in this process."""
    return time.monotonic() - _paused


def watch_compiler(tell: Callable[[bool], None]) -> None:
    """From now on, call `tell(True)` when this process starts to load or compile, and `tell(False)` after."""
    process, depth = os.getpid(), 0

    def step(change: int) -> None:
        global _paused, _since
        nonlocal depth
        depth += change
        if os.getpid() != process or depth != max(change, 0):
            return
        if depth:
            _since = time.monotonic()
        else:
            _paused += time.monotonic() - _since
        tell(bool(depth))

    step(1)
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            step(1)

        def on_end(self, _: object) -> None:
            step(-1)

    event.register("numba:compiler_lock", Listener())
    step(-1)
