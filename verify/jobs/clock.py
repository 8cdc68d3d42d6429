"""A clock for time limits that stands still while kernels compile, as that depends on no input."""

import os
import sys
import threading
import time
from collections.abc import Callable

_KERNEL_MODULE = "verify.kernels.jit"
_paused = 0.0


def now() -> float:
    """Seconds, as `time.monotonic`, less the compiling that `watch_compiler` has seen in this process."""
    return time.monotonic() - _paused


class _Pause:
    """Compilations nest, and may overlap in threads. A pause lasts from the first start to the last end."""

    def __init__(self, tell: Callable[[bool], None]) -> None:
        self._tell, self._process, self._lock = tell, os.getpid(), threading.Lock()
        self._depth, self._since = 0, 0.0

    def change(self, starting: bool) -> None:
        global _paused
        if os.getpid() != self._process:
            return
        with self._lock:
            self._depth += 1 if starting else -1
            if starting and self._depth == 1:
                self._since = time.monotonic()
                self._tell(True)
            elif self._depth == 0:
                _paused += time.monotonic() - self._since
                self._tell(False)


def _listen(pause: _Pause) -> None:
    pause.change(True)
    try:
        from numba.core import event
    finally:
        pause.change(False)

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            pause.change(True)

        def on_end(self, _: object) -> None:
            pause.change(False)

    event.register("numba:compiler_lock", Listener())


class _OnFirstKernel:
    """An import finder that finds nothing. It spares work that needs no kernel the import of Numba."""

    def __init__(self, action: Callable[[], None]) -> None:
        self._action: Callable[[], None] | None = action

    def find_spec(self, name: str, *_: object) -> None:
        if name == _KERNEL_MODULE and (action := self._action):
            self._action = None
            action()


def on_first_kernel(action: Callable[[], None]) -> None:
    """Call `action` before any further kernel can be compiled."""
    if "numba" in sys.modules:
        action()
    else:
        sys.meta_path.insert(0, _OnFirstKernel(action))


def watch_compiler(tell: Callable[[bool], None]) -> None:
    """From now on, call `tell(True)` when this process starts to load or compile, and `tell(False)` after."""
    pause = _Pause(tell)
    on_first_kernel(lambda: _listen(pause))
