"""A child process that answers calls and can be killed at any time.

Compiled code cannot be interrupted, and the standard pools can neither kill a busy worker nor start inside
another pool's worker. On Linux the child is forked: it starts in milliseconds and inherits every kernel that
the parent has loaded. Elsewhere it is a new interpreter, which does not import the user's script.
"""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn

from verify.errors import VerifyError

FORKING = sys.platform == "linux"
Serve = Callable[[Connection, Any], None]


class WorkerDied(VerifyError):
    def __init__(self) -> None:
        super().__init__("a worker process died, perhaps out of memory; run again to resume")


class Worker:
    """Runs `serve(pipe, shared)`, with `pipe` as the other end of `self.pipe`."""

    def __init__(self, serve: Serve, shared: Any) -> None:
        self.pipe, theirs = Pipe()
        # Ctrl-C is the parent's to handle: the child inherits the block and never lifts it.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            parent = os.getpid()
            self._pid = os.fork() if FORKING else _spawn(theirs)
            if self._pid == 0:
                self.pipe.close()
                _run(parent, theirs, serve, shared)
        finally:
            theirs.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        if not FORKING:
            self.send((serve, shared))

    def send(self, message: Any) -> None:
        try:
            self.pipe.send(message)
        except OSError:
            raise WorkerDied from None

    def receive(self) -> Any:
        """The next message. An exception that the child sent is raised."""
        try:
            message = self.pipe.recv()
        except (EOFError, OSError):
            raise WorkerDied from None
        if isinstance(message, Exception):
            raise message
        return message

    def kill(self) -> None:
        with contextlib.suppress(ProcessLookupError, ChildProcessError):
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)
        self.pipe.close()


def answer_calls(pipe: Connection, answer: Callable[[Any], Any]) -> None:
    """Reply to each message with `answer(message)`, or with the exception that it raises."""
    while True:
        message = pipe.recv()
        try:
            reply = answer(message)
        except Exception as error:
            reply = error
        pipe.send(reply)


def _spawn(theirs: Connection) -> int:
    os.set_inheritable(theirs.fileno(), True)
    script = f"import sys; sys.path = {sys.path!r}; import {__name__} as w; w._resume({theirs.fileno()})"
    return os.posix_spawn(sys.executable, [sys.executable, "-c", script], os.environ)


def _resume(descriptor: int) -> NoReturn:
    pipe = Connection(descriptor)
    _run(os.getppid(), pipe, *pipe.recv())


def _run(parent: int, pipe: Connection, serve: Serve, shared: Any) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
        serve(pipe, shared)
    finally:
        os._exit(1)


def _exit_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
