"""Check certificates within a time limit: replay what their folders hold, then redo what they lack."""

import contextlib
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from verify.audit.circuits import Circuits
from verify.audit.entry import Entry
from verify.audit.examiner import Examined, Examiner, Redo
from verify.audit.opening import Limit, Opened, only_about, open_all
from verify.audit.result import Audit
from verify.codes.code import Key
from verify.jobs.progress import progress_bar
from verify.jobs.timed import TimedWorker
from verify.jobs.worker import WorkerDied
from verify.signing.keys import read_public
from verify.system.limits import cores

# However short the limit, envelopes are opened for this long, and what they hold is replayed for this long.
_LEAST_OPENING_SECONDS = 5.0
_LEAST_REPLAY_SECONDS = 1.5
# A subject that overruns its share of the time has its worker killed, and starting another is slow.
# So the time is cut into no more shares than this.
_MOST_SHARES = 6


class _Schedule:
    """Every checker runs in a worker, since only a process can be stopped in the midst of compiled code.

    Certificates are known by their index in `entries`. Times are on the worker's clock.
    """

    def __init__(self, opened: list[Opened], worker: TimedWorker[Examiner], limit: float, bar: Any) -> None:
        unchecked = "it was not checked within the time limit"
        self.entries = [
            replace(item.entry, remark=unchecked) if item.entry.row else item.entry for item in opened
        ]
        self._opened = opened
        self._worker = worker
        self._bar = bar
        self._redo_until = limit
        self._replay_until = max(limit, _LEAST_REPLAY_SECONDS)
        self._waiting = sorted((at for at, item in enumerate(opened) if item.entry.row), key=self._effort)
        self._incomplete: dict[int, Examined] = {}

    def _effort(self, at: int) -> tuple[bool, int, bool]:
        """Small files come first, and among equals the distances come last. Counts come last of all."""
        row = self.entries[at].row
        kind = row.kind if row else None
        return kind == "lightest", self._opened[at].size, kind == "distance"

    def run(self) -> None:
        """Each subject first gets a share of the time, so that a slow one cannot keep the others waiting.

        The second pass gives the time that is left to those that overran their share.
        """
        for _ in range(2):
            self._replay_shares()
            self._redo_cheapest_first()

    def _replay_shares(self) -> None:
        groups = defaultdict(list)
        for at in self._waiting:
            row = self.entries[at].row
            groups[self.entries[at].path.parent, row and row.subject.key].append(at)
        self._waiting = []
        for done, group in enumerate(groups.values()):
            now = self._worker.elapsed
            # Work that waits to be redone counts as one more subject.
            shares = len(groups) - done + bool(self._incomplete)
            share = max((self._replay_until - now) / shares, self._replay_until / _MOST_SHARES)
            self._replay(group, min(now + share, self._replay_until))

    def _replay(self, group: list[int], until: float) -> None:
        for done, at in enumerate(group):
            try:
                examined = self._worker.call(until, Examiner.replay, self.entries[at])
            except TimeoutError:
                self._waiting += [*group[done + 1 :], at]
                return
            except (WorkerDied, MemoryError):
                self.entries[at] = replace(self.entries[at], remark="its checker ran out of memory")
                continue
            self.entries[at] = examined.entry
            if examined.entry.rerun_seconds is not None:
                self._incomplete[at] = examined
            else:
                self._bar.update()

    def _redo_cheapest_first(self) -> None:
        queue = sorted(self._incomplete.items(), key=lambda item: item[1].seconds)
        needs = Counter((work, side) for _, examined in queue for side, work in examined.missing.items())
        for at, examined in queue:
            del self._incomplete[at]
            others = {(work, side) for work, side in needs if work in examined.missing.values()}
            left = self._redo_until - self._worker.elapsed
            with contextlib.suppress(TimeoutError, WorkerDied, MemoryError):
                self.entries[at] = self._worker.call(
                    self._replay_until, Examiner.complete, examined, others, left
                )
            # Work that several certificates need is done once, so its time is split between them.
            if seconds := self.entries[at].rerun_seconds:
                sharing = min((needs[work, side] for side, work in examined.missing.items()), default=1)
                self.entries[at] = replace(self.entries[at], rerun_seconds=seconds / sharing)
            self._bar.update()


def _lightest_logicals(entries: list[Entry]) -> dict[tuple[Key, str], int]:
    """The least upper bound on each side of each subject."""
    lightest: dict[tuple[Key, str], int] = {}
    for row in filter(None, (entry.row for entry in entries)):
        for bound in row.finding.bounds:
            if bound.end == "upper":
                problem = row.subject.key, bound.side
                lightest[problem] = min(bound.value, lightest.get(problem, bound.value))
    return lightest


def _unless_contradicted(entry: Entry, lightest: dict[tuple[Key, str], int]) -> Entry:
    """A logical that was checked outweighs a lower bound that was only attested."""
    if entry.row is None:
        return entry
    for bound in entry.row.finding.bounds:
        weight = lightest.get((entry.row.subject.key, bound.side), math.inf)
        if bound.end == "lower" and weight < bound.value:
            return entry.rejected(f"false claim: another certificate shows a logical of weight {weight}")
    return entry


def audit(
    paths: Sequence[Path],
    trust: Sequence[Path] = (),
    redo: Redo | None = None,
    *,
    time_limit: float = math.inf,
    regenerate: bool = False,
    strict: bool = False,
    against: dict[Key, Collection[Key]] | None = None,
    circuits: Circuits | None = None,
    threads: int | None = None,
    quiet: bool = True,
) -> Audit:
    """Check folders and single certificates. Ctrl-C leaves attested whatever was not reached."""
    keys = [key for path in trust for key in read_public(path)]
    examiner = Examiner(redo, min(threads or cores(), cores()), regenerate, circuits or {})
    interrupted = False
    with contextlib.closing(TimedWorker(examiner)) as worker:
        opened = open_all(paths, keys, Limit(worker, max(time_limit, _LEAST_OPENING_SECONDS)))
        if against is not None:
            opened = only_about(opened, against)
        with progress_bar("checking", len(opened), 0, " certificates", quiet) as bar:
            schedule = _Schedule(opened, worker, time_limit, bar)
            try:
                schedule.run()
            except KeyboardInterrupt:
                interrupted = True
    lightest = _lightest_logicals(schedule.entries)
    entries = [_unless_contradicted(entry, lightest) for entry in schedule.entries]
    return Audit(entries, trusted=bool(keys), strict=strict, interrupted=interrupted)
