"""One interface for parallel work: local processes, or a Dask cluster."""

from __future__ import annotations

import functools
import itertools
import math
import time
from collections.abc import Callable, Generator, Iterable
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol, TypeVar

from verify.errors import InputError
from verify.jobs.worker import Worker, answer_calls
from verify.limits import cores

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


class InlineExecutor:
    """Runs each task in this process, for work that takes less time than starting a worker."""

    workers = 1

    def map(
        self, function: Callable[[S, T], R], shared: S, tasks: Iterable[T], deadline: float = math.inf
    ) -> Generator[tuple[T, R], None, None]:
        for task in itertools.takewhile(lambda _: time.monotonic() < deadline, tasks):
            yield task, function(shared, task)

    def close(self) -> None:
        """Nothing outlives a `map`."""


class LocalExecutor(InlineExecutor):
    """Fresh worker processes for each `map`."""

    def __init__(self, workers: int | None = None) -> None:
        if workers is not None and workers < 1:
            raise InputError(f"workers must be at least 1, found {workers}")
        self.workers = workers or cores()

    def map(
        self, function: Callable[[S, T], R], shared: S, tasks: Iterable[T], deadline: float = math.inf
    ) -> Generator[tuple[T, R], None, None]:
        waiting, workers = iter(tasks), list[Worker]()
        running: dict[Worker, T] = {}
        try:
            for task in itertools.islice(waiting, self.workers):
                workers.append(worker := Worker(_serve, (function, shared)))
                running[worker] = task
                worker.send(task)
            while running and (left := deadline - time.monotonic()) > 0:
                ready = wait([worker.pipe for worker in running], min(left, 60))
                for worker in [worker for worker in running if worker.pipe in ready]:
                    finished, result = running.pop(worker), worker.receive()
                    for task in itertools.islice(waiting, 1):
                        running[worker] = task
                        worker.send(task)
                    yield finished, result
        finally:
            for worker in workers:
                worker.kill()


def _serve(pipe: Connection, work: tuple[Callable[[Any, Any], Any], Any]) -> None:
    answer_calls(pipe, functools.partial(work[0], work[1]))
