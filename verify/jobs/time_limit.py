"""Hold a time limit through work that never looks at a clock, such as reading and linear algebra.

Searches stop by themselves at their deadline. Anything that overruns it is stopped by a timer signal, as
Ctrl-C would stop it. Only the main thread gets signals, and a program's own timer is left alone.
"""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass

from verify.errors import OutOfTime
from verify.jobs import compiler

# How far past the limit a search may go. Set-up may go further, as stopping it leaves no result.
_SEARCH_GRACE = 0.3
_SETUP_GRACE = 1.5
# However short the limit and however busy the machine, set-up gets this much processor time.
_LEAST_SETUP_SECONDS = 1.8
_SIGNAL_SECONDS = 0.1


class Overrun(BaseException):
    """Like `KeyboardInterrupt`, it passes through handlers of ordinary errors."""


def _now() -> float:
    return time.monotonic() - compiler.seconds()


@dataclass
class _Limit:
    """The work must end at `end`, on `_now`. It is stopped at `stop`, once it has had `least_cpu`."""

    end: float
    stop: float
    least_cpu: float

    def on_signal(self, *_: object) -> None:
        if _now() >= self.stop and time.process_time() >= self.least_cpu and not compiler.is_busy():
            # Clean-up gets some time. The signal comes again in case this one is lost in a finalizer.
            self.stop = _now() + _SEARCH_GRACE
            raise Overrun


_held = threading.local()


def _current() -> _Limit | None:
    return getattr(_held, "limit", None)


@contextlib.contextmanager
def _timer(limit: _Limit, seconds: float) -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGALRM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGALRM, limit.on_signal)
    try:
        signal.setitimer(signal.ITIMER_REAL, min(seconds / 2, 1e6), _SIGNAL_SECONDS)
        yield
    finally:
        limit.stop = math.inf
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)


@contextlib.contextmanager
def held(seconds: float | None) -> Iterator[None]:
    """The limit for reading one subject and certifying it. With None, only the search has a limit."""
    if seconds is None or seconds == math.inf:
        yield
        return
    end = _now() + seconds
    stop = end + max(_SETUP_GRACE, seconds / 20)
    _held.limit = limit = _Limit(end, stop, time.process_time() + _LEAST_SETUP_SECONDS)
    try:
        with _timer(limit, seconds):
            yield
    except Overrun:
        raise OutOfTime(
            f"the time limit of {seconds:g} s ran out during reading and set-up, so nothing is certified; "
            "give a larger one"
        ) from None
    finally:
        _held.limit = None


def seconds_left() -> float:
    limit = _current()
    return limit.end - _now() if limit else math.inf


@contextlib.contextmanager
def searching(seconds: float) -> Iterator[None]:
    """The block ends quietly if it takes much longer than this. Its results are then certified unhurried."""
    if (limit := _current()) is None:
        yield
        return
    try:
        limit.stop, limit.least_cpu = _now() + seconds + _SEARCH_GRACE, 0.0
        yield
    except Overrun:
        pass
    finally:
        limit.stop = math.inf
