"""Runs the rounds of an estimate, and keeps them on disk.

A round's plan depends only on the rounds before it, and its tasks only on its size. The result therefore
depends neither on the workers nor on where a run was stopped.
"""

import contextlib
import itertools
import json
from collections.abc import Iterator
from pathlib import Path

from verify.errors import InputError
from verify.fer.ledger import Ledger
from verify.fer.points import Point, estimated_point
from verify.fer.rare.cells import Cells
from verify.fer.rare.interval import estimate_of
from verify.fer.rare.rounds import Round
from verify.fer.rare.steering import plan_round
from verify.fer.rare.tasks import Setting, Task, run_task
from verify.fer.series import Series, digest
from verify.jobs.job import Job
from verify.jobs.ordering import in_order
from verify.system.files import read_bytes, write_atomic

_METHOD = 1  # raise this with any change to the cells or the plans, as stored rounds then no longer fit
_FIRST_ROUND = 256
_GROWTH = 0.6  # a round's calls, as a share of all before it
_TASK_LENGTH = 4  # times the shortest that is worth sending: a few seconds' work at most
_TASK_WALKS = 16  # or else long enough for about this many walks, which move in step
_MOST_TASKS = 4096  # in a round; beyond that, tasks grow


class _Store:
    """The rounds so far, of which the last may be unfinished."""

    def __init__(self, folder: Path, series: Series, cells: Cells) -> None:
        sizes = [len(family.members) for family in cells.families]
        owners = {}
        for each in series.spellings:
            owner = [_METHOD, each.strong_id, sizes]
            owners[folder / f"{each.stem}-{digest(owner)[:12]}.json"] = owner
        # A file that was begun under another name of the decoder goes on under that name.
        self._path = next(filter(Path.exists, owners), next(iter(owners)))
        self._owner = owners[self._path]
        self.rounds = self._read() if self._path.exists() else []

    @property
    def calls(self) -> int:
        return sum(one.tally.shots for one in self.rounds)

    def _read(self) -> list[Round]:
        content = read_bytes(self._path)
        with contextlib.suppress(ValueError, TypeError, KeyError, RecursionError):
            stored = json.loads(content)
            if stored["sha256"] == digest([self._owner, stored["rounds"]]):
                return [Round.from_json(raw) for raw in stored["rounds"]]
        raise InputError(
            f"{self._path}: damaged, as it does not match its checksum; delete it to start again"
        )

    def save(self) -> None:
        rounds = [one.as_json() for one in self.rounds]
        write_atomic(self._path, json.dumps({"sha256": digest([self._owner, rounds]), "rounds": rounds}))


def _next_size(done: int, shots: int) -> int:
    """A remainder too small to steer well is joined to the round before it."""
    size = max(_FIRST_ROUND, int(_GROWTH * done))
    return size if done + 1.5 * size <= shots else shots - done


def _tasks(setting: Setting, first: int, calls: int) -> Iterator[Task]:
    size = max(_TASK_LENGTH * setting.trial.shortest_task, 2 * _TASK_WALKS * setting.plan.steps)
    count = min(_MOST_TASKS, -(-calls // size))
    marks = [first + calls * at // count for at in range(count + 1)]
    return (Task(start, end - start) for start, end in itertools.pairwise(marks))


def _finish_round(ledger: Ledger, job: Job, series: Series, cells: Cells, store: _Store) -> Iterator[int]:
    """Yields the calls of each task as it is counted."""
    *before, last = store.rounds
    trial = ledger.experiment.trial(series.p)
    plan = plan_round(cells, before, last.calls, trial.walks_are_dear)
    setting = Setting(trial, cells, plan, series.key, ledger.keep)
    tasks = itertools.islice(_tasks(setting, sum(one.calls for one in before), last.calls), last.tasks, None)
    with contextlib.closing(in_order(job.executor, run_task, setting, tasks)) as results:
        for task, result in results:
            ledger.note(series, result.frames, result.logicals)
            store.rounds[-1] += result.sums
            if ledger.due:
                ledger.save()
                store.save()
            yield task.calls


def estimate(ledger: Ledger, job: Job, p: float | None, shots: int) -> Point:
    """Go on from the stored rounds until the decoder has been called `shots` times."""
    if shots < _FIRST_ROUND:
        raise InputError(f"the rounds of --rare need --shots {_FIRST_ROUND} or more, found {shots}")
    experiment = ledger.experiment
    series = experiment.series(p, job.seed)
    trial = experiment.trial(series.p)
    trial.load_kernels()
    cells = Cells(trial.noise(0), trial.planter())
    store = _Store(job.scratch / "estimates", series, cells)
    try:
        with job.progress(series.stem, shots, min(store.calls, shots), " calls") as bar:
            while store.calls < shots or not store.rounds[-1].finished:
                if not store.rounds or store.rounds[-1].finished:
                    store.rounds.append(Round(calls=_next_size(store.calls, shots)))
                for calls in _finish_round(ledger, job, series, cells, store):
                    bar.update(calls)
    finally:
        ledger.save()
        store.save()
    found = estimate_of(store.rounds, cells.weight_masses, trial.fewest_failures)
    ledger.record_estimate(series, found)
    return estimated_point(series, [found])
