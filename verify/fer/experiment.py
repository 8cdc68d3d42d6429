"""Sample, decode and judge frames, in chunks that any worker can take."""

from __future__ import annotations

import contextlib
import time
from collections import Counter
from collections.abc import Generator
from dataclasses import dataclass, field

import numpy as np

from solvers.decoding import pipeline
from verify.codes.classical import ClassicalCode
from verify.codes.code import Code
from verify.codes.css import CssCode
from verify.codes.stabilizer import PauliCode
from verify.errors import InputError
from verify.fer.pace import Pace
from verify.fer.series import Series, Tally
from verify.fer.subjects.css import CssSetup
from verify.fer.subjects.setup import Logical, Setup, Trial
from verify.jobs.executor import Executor
from verify.jobs.ordering import in_order

_BP = pipeline.STAGES.index("bp")


@dataclass(frozen=True)
class Chunk:
    series: Series
    first: int
    count: int


@dataclass
class Judged:
    """The frames of a chunk that BP did not get right, and logical residuals as (frame, side, support).

    The arrays have an entry for each of `frames`, but only a failed error has its weight there. A residual
    is listed if it is lighter than all before it, so a prefix keeps its lightest.
    """

    count: int
    frames: np.ndarray
    credit: np.ndarray
    failed: np.ndarray
    weights: np.ndarray
    seconds: float = 0.0
    residuals: list[Logical] = field(default_factory=list)

    def through_error(self, errors: int) -> Judged:
        """The frames up to and including failure number `errors`, or all if there are fewer."""
        if errors > self.failed.sum():
            return self
        kept = np.flatnonzero(self.failed)[errors - 1] + 1
        count = int(self.frames[kept - 1]) + 1
        arrays = self.frames[:kept], self.credit[:kept], self.failed[:kept], self.weights[:kept]
        residuals = [found for found in self.residuals if found[0] < count]
        return Judged(count, *arrays, self.seconds * count / self.count, residuals)

    def tally(self) -> Tally:
        plain = self.count - len(self.frames)
        return tally_of(self.credit, self.failed) + Tally(
            plain, seconds=self.seconds, stages=Counter(bp=plain)
        )


def tally_of(credit: np.ndarray, failed: np.ndarray) -> Tally:
    unconverged = failed & (credit == 0)
    by_stage = np.bincount(credit[~unconverged], minlength=len(pipeline.STAGES)).tolist()
    stages = +Counter(dict(zip(pipeline.STAGES, by_stage, strict=True)))
    return Tally(len(credit), int(unconverged.sum()), int((failed & ~unconverged).sum()), stages=stages)


def setup_of(code: Code, note: str = "") -> Setup:
    if isinstance(code, CssCode):
        return CssSetup(code, note)
    if isinstance(code, PauliCode | ClassicalCode):
        # Imported here, since `verify all` needs none of its kernels.
        from verify.fer.subjects.codes import CodeSetup

        return CodeSetup(code, note)
    raise InputError(f"{code.name}: its faults have no probabilities; give the circuit or its .dem file")


class Experiment:
    """One subject and one decoder. A code is under its usual noise, and a circuit comes as a `Setup`."""

    def __init__(self, subject: Code | Setup, decoder: str | None = None) -> None:
        self.setup = subject if isinstance(subject, Setup) else setup_of(subject)
        self.code, self.subject = self.setup.code, self.setup.subject
        self.decoder = decoder or self.setup.default_decoder
        self._revision = self.setup.revision(self.decoder)
        self._latest: dict[float | None, Trial] = {}

    def series(self, p: float | None, seed: int, weights: tuple[int, int] | None = None) -> Series:
        p = None if p is None else float(p) + 0.0
        return Series(self.subject, self.decoder, p, seed, weights, self._revision)

    def trial(self, p: float | None) -> Trial:
        """The latest is kept, and goes to the workers with the experiment."""
        if p not in self._latest:
            self._latest = {p: self.setup.trial(self.decoder, p)}
        return self._latest[p]

    def load_kernels(self, p: float | None = 0.0) -> None:
        self.trial(p).load_kernels()

    def judge(self, chunk: Chunk) -> Judged:
        began, trial = time.thread_time(), self.trial(chunk.series.p)
        noise = trial.noise(chunk.series.key, chunk.series.weights)
        parts, logicals, lightest = [], [], dict[str, int]()
        for start in range(0, chunk.count, trial.batch):
            errors = noise.errors(chunk.first + start, min(trial.batch, chunk.count - start))
            credit, failed, residuals = trial.attempt(errors)
            rows = np.flatnonzero(failed | (credit != _BP))
            weights = np.zeros(len(rows), np.int64)
            weights[failed[rows]] = noise.weights_of(errors[failed])
            parts.append((start + rows, credit[rows], failed[rows], weights))
            logical = np.flatnonzero(failed & (credit > 0))
            for at, side, support in trial.lighter_logicals(residuals[logical], lightest):
                logicals.append((start + int(logical[at]), side, support))
        frames, credit, failed, weights = map(np.concatenate, zip(*parts, strict=True))
        return Judged(chunk.count, frames, credit, failed, weights, time.thread_time() - began, logicals)

    def run(
        self, executor: Executor, series: Series, first: int, end: int
    ) -> Generator[tuple[Chunk, Judged], None, None]:
        """Judge the frames from `first` up to `end`, and yield them in their order."""
        self.load_kernels(series.p)
        pace = Pace(executor, self.trial(series.p).shortest_task)
        chunks = (Chunk(series, *span) for span in pace.spans(first, end))
        with contextlib.closing(in_order(executor, _judge, self, chunks)) as results:
            for chunk, judged in results:
                pace.timed(chunk.count, judged.seconds)
                yield chunk, judged


def _judge(experiment: Experiment, chunk: Chunk) -> Judged:
    return experiment.judge(chunk)
