"""Sample, decode and judge frames, in chunks that any worker can take."""

from __future__ import annotations

import contextlib
import time
from collections import Counter
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field

import numpy as np

from solvers.decoding import pipeline
from solvers.decoding.problem import Problem
from solvers.decoding.sampling import Depolarizing, weights_of
from verify.codes.css import SIDES, CssCode, Side
from verify.decoding import OSD_ORDER, model_of, stages_of
from verify.fer.pace import Pace
from verify.fer.series import Series, Subject, Tally, code_digest
from verify.jobs.executor import Executor
from verify.jobs.ordering import in_order

_BP = pipeline.STAGES.index("bp")
_FIRST_BATCHES = 4  # in a task, until one has been timed


@dataclass(frozen=True)
class Chunk:
    series: Series
    first: int
    count: int


@dataclass
class Judged:
    """The frames of a chunk that BP did not get right, and logical residuals as (frame, side, support).

    The arrays have an entry for each of `frames`. A residual is listed if it is lighter than all
    before it, so a prefix keeps its lightest.
    """

    count: int
    frames: np.ndarray
    credit: np.ndarray
    failed: np.ndarray
    weights: np.ndarray
    seconds: float = 0.0
    residuals: list[tuple[int, Side, list[int]]] = field(default_factory=list)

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
    unmet, *met = np.bincount(credit, minlength=len(pipeline.STAGES)).tolist()
    counts = +Counter(dict(zip(pipeline.STAGES[1:], met, strict=True)))
    return Tally(len(credit), unmet, int(failed.sum()) - unmet, stages=counts)


def _degrees(code: CssCode) -> tuple[int, int] | None:
    columns, rows = (
        {int(w) for side in SIDES for w in np.unique(code.matrix(side).sum(axis=a))} for a in (0, 1)
    )
    return (columns.pop(), rows.pop()) if len(columns) == len(rows) == 1 else None


class Experiment:
    """One code and one decoder under depolarizing noise."""

    def __init__(self, code: CssCode, decoder: str = "paper", note: str = "") -> None:
        self.code, self.decoder, self._stages = code, decoder, stages_of(decoder, code)
        self.model = model_of(code)
        k, digest = code.n - self.model.stabilizers.rank, code_digest(code.n, code.digests)
        self.subject = Subject(code.n, k, digest, _degrees(code), code.name, note)
        self._revision = pipeline.revision(self._stages, code.n)

    def series(self, p: float, seed: int, weights: tuple[int, int] | None = None) -> Series:
        return Series(self.subject, self.decoder, float(p) + 0.0, seed, weights, self._revision)

    def noise(self, series: Series) -> Depolarizing:
        return Depolarizing(self.code.n, series.p, series.key, series.weights)

    def attempt(self, p: float, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each error: the stage that met its syndrome, whether decoding failed, and what is left.

        This is the paper's condition (SC). A stabilizer has zero syndrome, so its second line
        implies the first. The decoder is given the syndromes alone.
        """
        iterations = pipeline.default_iterations(self._stages, self.code.n)
        problem = Problem(self.model, np.full((3, 1), p / 3), iterations, OSD_ORDER)
        residuals, credit = pipeline.decode(problem, self._stages, self.model.syndromes(errors))
        residuals ^= errors
        return credit, ~self.model.stabilizers.contains(residuals), residuals

    def load_kernels(self) -> None:
        """Compile here, once, what every forked worker would otherwise compile for itself."""
        self.attempt(0.0, self.noise(self.series(0, 0)).errors(0, 1))
        pipeline.prepare(self.model, self._stages)

    def lighter_logicals(
        self, residuals: np.ndarray, lightest: dict[Side, int]
    ) -> Iterator[tuple[int, Side, list[int]]]:
        """The rows with a logical on some side that beats the record in `lightest`, which is updated."""
        n = self.code.n
        for index, side in enumerate(SIDES if len(residuals) else ()):
            words = residuals.copy()
            words[:, self.model.columns(1 - index)] = 0
            sizes = np.where(self.model.stabilizers.contains(words), n + 1, words.sum(axis=1, dtype=int))
            records = np.minimum.accumulate(np.append(lightest[side], sizes))
            lightest[side] = int(records[-1])
            for at in np.flatnonzero(sizes < records[:-1]):
                yield int(at), side, (np.flatnonzero(words[at]) % n).tolist()

    def judge(self, chunk: Chunk) -> Judged:
        began, noise = time.thread_time(), self.noise(chunk.series)
        lightest = dict.fromkeys(SIDES, self.code.n + 1)
        parts, logicals = [], []
        for start in range(0, chunk.count, self.model.batch):
            errors = noise.errors(chunk.first + start, min(self.model.batch, chunk.count - start))
            credit, failed, residuals = self.attempt(chunk.series.p, errors)
            rows = np.flatnonzero(failed | (credit != _BP))
            parts.append((start + rows, credit[rows], failed[rows], weights_of(errors[rows])))
            logical = np.flatnonzero(failed & (credit > 0))
            for at, side, support in self.lighter_logicals(residuals[logical], lightest):
                logicals.append((start + int(logical[at]), side, support))
        frames, credit, failed, weights = map(np.concatenate, zip(*parts, strict=True))
        return Judged(chunk.count, frames, credit, failed, weights, time.thread_time() - began, logicals)

    def run(
        self, executor: Executor, series: Series, first: int, end: int
    ) -> Generator[tuple[Chunk, Judged], None, None]:
        """Judge the frames from `first` up to `end`, and yield them in their order."""
        self.load_kernels()
        pace = Pace(executor, _FIRST_BATCHES * self.model.batch)
        chunks = (Chunk(series, *span) for span in pace.spans(first, end))
        with contextlib.closing(in_order(executor, _judge, self, chunks)) as results:
            for chunk, judged in results:
                pace.timed(chunk.count, judged.seconds)
                yield chunk, judged


def _judge(experiment: Experiment, chunk: Chunk) -> Judged:
    return experiment.judge(chunk)
