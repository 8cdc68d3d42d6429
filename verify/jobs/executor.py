"""One interface for parallel work: local processes, or a Dask cluster."""

from __future__ import annotations

import contextlib
import itertools
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol, TypeVar

from verify.errors import InputError, VerifyError

S = TypeVar("S")
T = TypeVar("T")
R = TypeVar("R")


class Executor(Protocol):
    workers: int

    def map(
        self, function: Callable[[S, T], R], shared: S, tasks: Iterable[T], deadline: float = math.inf
    ) -> Generator[tuple[T, R], None, None]:
        """Yield `(task, function(shared, task))` as tasks finish, in any order.

        Tasks are drawn lazily. The stream ends early at `deadline` (on `time.monotonic`), so callers
        count what arrived. Closing it abandons the work in flight. A task's exception is raised here.
        """

    def close(self) -> None: ...


def open_executor(workers: int | None = None, scheduler: str | None = None) -> Executor:
    if scheduler is None:
        return LocalExecutor(workers)
    from verify.jobs.dask_executor import DaskExecutor

    return DaskExecutor(scheduler)


class LocalExecutor:
    """Fresh worker processes for each `map`.

    Compiled solvers cannot be interrupted, and the standard pools can neither kill a busy worker nor
    always notice a dead one, hence the pipes. On Linux the workers are forked: they start in
    milliseconds and inherit every kernel that the parent has already loaded.
    """

    def __init__(self, workers: int | None = None) -> None:
        if workers is not None and workers < 1:
            raise InputError(f"workers must be at least 1, found {workers}")
        cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
        self.workers = workers or cores or 1

    def map(
        self, function: Callable[[S, T], R], shared: S, tasks: Iterable[T], deadline: float = math.inf
    ) -> Generator[tuple[T, R], None, None]:
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        waiting, processes = iter(tasks), []
        running: dict[Connection, T] = {}
        try:
            for task in itertools.islice(waiting, self.workers):
                ours, theirs = context.Pipe()
                process = context.Process(target=_serve, args=(theirs, function, shared), daemon=True)
                # Ctrl-C is the parent's to handle: the worker inherits the block and never lifts it.
                mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
                try:
                    process.start()
                    processes.append(process)
                finally:
                    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
                theirs.close()
                running[ours] = task
                ours.send(task)
            while running and (left := deadline - time.monotonic()) > 0:
                ready = wait(list(running), min(left, 60))
                for pipe in [pipe for pipe in running if pipe in ready]:
                    finished, result = running.pop(pipe), _receive(pipe)
                    for task in itertools.islice(waiting, 1):
                        running[pipe] = task
                        pipe.send(task)
                    yield finished, result
        finally:
            for process in processes:
                process.kill()
                process.join()

    def close(self) -> None:
        """Nothing outlives a `map`."""


def _receive(pipe: Connection) -> Any:
    try:
        failed, value = pipe.recv()
    except (EOFError, OSError):
        raise VerifyError("a worker process died, perhaps out of memory; run again to resume") from None
    if failed:
        raise value
    return value


def _serve(pipe: Connection, function: Callable[[Any, Any], Any], shared: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, args=(os.getppid(),), daemon=True).start()
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            task = pipe.recv()
            try:
                answer = False, function(shared, task)
            except Exception as error:
                answer = True, error
            pipe.send(answer)


def _exit_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
