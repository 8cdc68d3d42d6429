"""One task of a round: its walks, and then draws until its calls are spent."""

import time
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from verify.fer.experiment import tally_of
from verify.fer.failures import OUTCOMES, Frame, foremost, frame_of
from verify.fer.rare.cells import Cells
from verify.fer.rare.rounds import Moments, Round, sparse
from verify.fer.rare.steering import Plan
from verify.fer.rare.walks import anneal
from verify.fer.series import Tally
from verify.fer.subjects.setup import Trial


@dataclass(frozen=True)
class Setting:
    """What the tasks of a round share. `keep` is the number of failures of each kind to bring back."""

    trial: Trial
    cells: Cells
    plan: Plan
    key: int
    keep: int


@dataclass(frozen=True)
class Task:
    """The calls numbered from `first` on, which also seeds them."""

    first: int
    calls: int


@dataclass
class Result:
    sums: Round = field(default_factory=lambda: Round(tasks=1))
    frames: list[Frame] = field(default_factory=list)
    logicals: dict[str, list[int]] = field(default_factory=dict)


class _Run:
    def __init__(self, setting: Setting, task: Task) -> None:
        self._setting, self._task, self._cells, self._plan = setting, task, setting.cells, setting.plan
        self._rng = np.random.default_rng([setting.key, task.first])
        self._batch = setting.trial.batch
        self._lightest: dict[str, int] = {}
        self._numbered = 0
        self.tally, self.result = Tally(), Result()

    def _judge(self, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Every call of the decoder goes through here. It is always told the real rate."""
        credit, failed, residuals = self._setting.trial.attempt(errors)
        self.tally += tally_of(credit, failed)
        return failed, residuals

    def _note(self, errors: np.ndarray, residuals: np.ndarray, weights: np.ndarray) -> None:
        """Keep some failures, each with a chance in proportion to its weight, and the lightest logicals."""
        trial, result = self._setting.trial, self.result
        met = trial.odd_checks(residuals) == 0
        for _, side, support in trial.lighter_logicals(residuals[met], self._lightest):
            result.logicals[side] = support
        priorities = weights / self._rng.exponential(size=len(weights))
        for kind, outcome in enumerate(OUTCOMES):
            rows = np.flatnonzero(met == kind)
            for at in rows[np.argsort(-priorities[rows])[: self._setting.keep]].tolist():
                frame = frame_of(self._task.first + self._numbered + at, outcome, trial, errors[at])
                result.frames.append({**frame, "priority": float(priorities[at])})
        self._numbered += len(errors)
        result.frames = foremost(result.frames, self._setting.keep)

    def walk(self) -> None:
        plan, cells, starts = self._plan, self._cells, self._plan.starts(self._task.calls)
        noise = cells.noise.heated(plan.hot, int(self._rng.integers(2**63)))
        found = []
        for first in range(0, starts, self._batch):
            errors = noise.errors(first, min(self._batch, starts - first))
            failed, residuals = self._judge(errors)
            found.append((errors[failed], residuals[failed]))
            self.result.sums += Round(starts=len(errors)) + _by_weight(noise.weights_of(errors), failed)
        errors, residuals = map(np.vstack, zip(*found, strict=True))
        if not len(errors):
            return
        steps = plan.steps_of(self._task.calls, len(errors))
        weights = anneal(cells.noise, errors, residuals, plan.hot, steps, self._judge, self._rng)
        parts = weights * plan.handover / (cells.terms(plan.shares, errors).sum(axis=1) + plan.handover)
        self.result.sums += Round(walked=Moments.of(weights), walked_part=Moments.of(parts))
        self._note(errors, residuals, parts * (self._task.calls - self.tally.shots) / starts)

    def draw(self) -> None:
        plan, cells = self._plan, self._cells
        every = np.repeat(
            np.arange(len(cells)), self._rng.multinomial(self._task.calls - self.tally.shots, plan.shares)
        )
        waiting = []
        for first in range(0, len(every), self._batch):
            chosen = every[first : first + self._batch]
            errors, unplanted = cells.draw(chosen, self._rng), cells.family[chosen] < 0
            failed, residuals = self._judge(errors)
            draws, failures = Counter(chosen.tolist()), Counter(chosen[failed].tolist())
            self.result.sums += Round(cell_draws=draws, cell_failures=failures)
            self.result.sums += _by_weight(cells.noise.weights_of(errors[unplanted]), failed[unplanted])
            # Failures are weighed faster in bulk.
            waiting += [(errors[failed], residuals[failed])] * bool(failed.any())
            if waiting and (
                sum(len(some) for some, _ in waiting) >= self._batch or first + self._batch >= len(every)
            ):
                self._weigh(*map(np.vstack, zip(*waiting, strict=True)))
                waiting.clear()

    def _weigh(self, errors: np.ndarray, residuals: np.ndarray) -> None:
        terms = self._cells.terms(self._plan.shares, errors)
        boosts = terms.sum(axis=1)
        parts = 1 / (boosts + self._plan.handover)
        credit = sparse((terms * (parts / boosts)[:, None]).sum(axis=0))
        self.result.sums += Round(
            drawn=Moments.of(1 / boosts), drawn_part=Moments.of(parts), cell_credit=credit
        )
        self._note(errors, residuals, parts)


def _by_weight(weights: np.ndarray, failed: np.ndarray) -> Round:
    return Round(weight_draws=Counter(weights.tolist()), weight_failures=Counter(weights[failed].tolist()))


def run_task(setting: Setting, task: Task) -> Result:
    began, run = time.thread_time(), _Run(setting, task)
    if setting.plan.steps:
        run.walk()
    run.draw()
    run.result.sums += Round(tally=replace(run.tally, seconds=time.thread_time() - began))
    return run.result
