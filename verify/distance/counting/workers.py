"""A count on a job's workers, with its checkpoints and its deadline."""

import time
from collections.abc import Callable
from dataclasses import replace

from solvers.distance.pattern_order import visiting_orders
from verify.checkers.distance.counting.means import Family, Means, Record
from verify.checkers.finding import Context
from verify.distance.bounds import Bounds, Interval
from verify.distance.schedule.level_tasks import Records, run_level
from verify.errors import Unfinished
from verify.jobs.executor import InlineExecutor
from verify.jobs.job import Job

# The search stops with this part of its time left, in which to count what it has found.
_CLOSING_SHARE = 0.1
_MOST_CLOSING_SECONDS = 5.0


def _run_piece(piece: Callable[[int], Record], task: tuple[int, tuple[str, ...]]) -> Records:
    index, (side,) = task
    return {side: piece(index)}


class Workers(Means):
    """`families` are those found so far. A `quick` count is over before a worker would have started."""

    guide = staticmethod(visiting_orders)

    def __init__(self, job: Job, quick: bool = False) -> None:
        self._job, self._quick = job, quick
        self.families: list[Family] = []

    def run(
        self, context: Context, side: str, piece: Callable[[int], Record], receipts: list[str]
    ) -> list[Record]:
        closing = min(_CLOSING_SHARE * (self._job.deadline - time.monotonic()), _MOST_CLOSING_SECONDS)
        job, records = replace(self._job, deadline=self._job.deadline - closing), list[Record]()

        def keep(_: str, record: Record) -> bool:
            records.append(dict(record))
            return True

        run_level(
            Bounds(context.code, job, sides={side: Interval()}, own_context=context),
            [side],
            ["counting", receipts],
            len(receipts),
            _run_piece,
            piece,
            executor=InlineExecutor() if self._quick else job.executor,
            together=False,
            restore=keep,
            saving=not self._quick,
            offer=lambda *_: None,
        )
        return records

    def tick(self, states: int = 0) -> None:
        if self._job.expired:
            raise Unfinished

    def found(self, family: Family) -> None:
        self.families.append(family)
        self.tick()
