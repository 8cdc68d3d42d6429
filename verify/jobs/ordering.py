"""Results in the order of their tasks, so that a run does not depend on which worker finishes first."""

import contextlib
import math
from collections.abc import Callable, Generator, Iterable

from verify.jobs.executor import Executor, R, S, T


def in_order(
    executor: Executor,
    function: Callable[[S, T], R],
    shared: S,
    tasks: Iterable[T],
    deadline: float = math.inf,
) -> Generator[tuple[T, R], None, None]:
    """Like `executor.map`, but in the order of `tasks`. Those that the deadline cuts off are left out."""
    early: dict[int, tuple[T, R]] = {}
    due = 0
    with contextlib.closing(
        executor.map(_numbered, (function, shared), enumerate(tasks), deadline)
    ) as results:
        for (place, task), result in results:
            early[place] = task, result
            while due in early:
                yield early.pop(due)
                due += 1
    yield from (early[place] for place in sorted(early))


def _numbered(work: tuple[Callable[[S, T], R], S], task: tuple[int, T]) -> R:
    function, shared = work
    return function(shared, task[1])
