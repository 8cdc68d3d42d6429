"""One interface for parallel work: local processes, or a Dask cluster."""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Callable, Generator, Iterable
from multiprocessing.connection import wait
from typing import Protocol, TypeVar

from verify.errors import InputError
from verify.jobs import compiler
from verify.jobs.pool import Pool
from verify.jobs.worker import Worker, WorkerDied
from verify.system.limits import cores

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
        count what arrived. Time that a local worker spends compiling puts the deadline off.
        Closing the stream abandons the work in flight. A task's exception is raised here.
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
    """Worker processes that are kept from one `map` to the next. Each `map` gives them a fresh `shared`."""

    def __init__(self, workers: int | None = None) -> None:
        if workers is not None and workers < 1:
            raise InputError(f"workers must be at least 1, found {workers}")
        self.workers = workers or cores()
        self._pool = Pool()

    def map(
        self, function: Callable[[S, T], R], shared: S, tasks: Iterable[T], deadline: float = math.inf
    ) -> Generator[tuple[T, R], None, None]:
        waiting, hired = iter(tasks), list[Worker]()
        supply = self._pool.supply(function, shared)
        running: dict[Worker, T] = {}
        deadline -= compiler.seconds()
        try:
            for task in itertools.islice(waiting, self.workers):
                hired.append(worker := next(supply))
                running[worker] = task
                worker.send(task)
            while running and (left := deadline + compiler.seconds() - time.monotonic()) > 0:
                ready = wait([worker.pipe for worker in running], min(left, 60))
                for worker in [worker for worker in running if worker.pipe in ready]:
                    if isinstance(result := worker.receive(), compiler.Compiling):
                        continue
                    finished = running.pop(worker)
                    for task in itertools.islice(waiting, 1):
                        running[worker] = task
                        worker.send(task)
                    yield finished, result
        except GeneratorExit:
            raise
        except BaseException as error:
            if isinstance(error, WorkerDied) and hired:
                error.task = running.get(worker)
            # A pipe may have been left in the middle of a message.
            while hired:
                hired.pop().kill()
            raise
        finally:
            self._pool.take_back(hired, running)

    def close(self) -> None:
        self._pool.close()
