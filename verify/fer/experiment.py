"""Sample, decode and judge frames, in chunks that any worker can take."""

from __future__ import annotations

import contextlib
import time
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from solvers.decoding import pipeline, stages
from solvers.decoding.problem import Problem
from solvers.decoding.sampling import Depolarizing
from verify.codes.css import SIDES, CssCode, Side
from verify.decoding import OSD_ORDER, model_of, stages_of
from verify.fer.series import Series, Subject, Tally, code_digest
from verify.jobs.executor import Executor


@dataclass(frozen=True)
class Chunk:
    series: Series
    first: int
    count: int


@dataclass
class Judged:
    """One entry for each frame of a chunk, and logical residuals as (frame, side, support).

    A residual is listed if it is lighter than all before it, so a prefix keeps its lightest.
    """

    credit: np.ndarray
    failed: np.ndarray
    weights: np.ndarray
    seconds: float
    residuals: list[tuple[int, Side, list[int]]] = field(default_factory=list)

    def through_error(self, errors: int) -> Judged:
        """The frames up to and including failure number `errors`, or all if there are fewer."""
        for last in np.flatnonzero(self.failed)[errors - 1 : errors]:
            kept, seconds = slice(last + 1), self.seconds * int(last + 1) / len(self.failed)
            residuals = [found for found in self.residuals if found[0] <= last]
            return Judged(self.credit[kept], self.failed[kept], self.weights[kept], seconds, residuals)
        return self

    def tally(self) -> Tally:
        unmet, *met = np.bincount(self.credit, minlength=len(pipeline.STAGES)).tolist()
        counts = +Counter(dict(zip(pipeline.STAGES[1:], met, strict=True)))
        return Tally(len(self.credit), unmet, int(self.failed.sum()) - unmet, self.seconds, counts)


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
        self.chunk = 4 * self.model.batch

    def series(self, p: float, seed: int, weights: tuple[int, int] | None = None) -> Series:
        return Series(self.subject, self.decoder, float(p) + 0.0, seed, weights)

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
        if self._stages:
            nothing = np.empty(0, np.int64)
            stages.solve_on(self.model, nothing, nothing, np.zeros(2 * self.code.n, np.int16))

    def chunks(self, series: Series, first: int, end: int, workers: int) -> Iterator[Chunk]:
        size = max(1, min(self.chunk, -((first - end) // workers)))
        return (Chunk(series, start, min(size, end - start)) for start in range(first, end, size))

    def judge(self, chunk: Chunk) -> Judged:
        began, noise, n = time.thread_time(), self.noise(chunk.series), self.code.n
        size = chunk.count
        judged = Judged(np.zeros(size, np.uint8), np.zeros(size, bool), np.zeros(size, np.int32), 0.0)
        lightest = dict.fromkeys(SIDES, n + 1)
        for start in range(0, chunk.count, self.model.batch):
            errors = noise.errors(chunk.first + start, min(self.model.batch, chunk.count - start))
            credit, failed, residuals = self.attempt(chunk.series.p, errors)
            rows = slice(start, start + len(errors))
            judged.credit[rows], judged.failed[rows] = credit, failed
            judged.weights[rows][failed] = (errors[failed, :n] | errors[failed, n:]).sum(axis=1)
            logical = np.flatnonzero(failed & (credit > 0))
            for index, side in enumerate(SIDES if len(logical) else ()):
                words = residuals[logical]
                words[:, self.model.columns(1 - index)] = 0
                sizes = np.where(self.model.stabilizers.contains(words), n + 1, words.sum(axis=1, dtype=int))
                records = np.minimum.accumulate(np.append(lightest[side], sizes))
                for at in np.flatnonzero(sizes < records[:-1]):
                    judged.residuals.append(
                        (start + int(logical[at]), side, (np.flatnonzero(words[at]) % n).tolist())
                    )
                lightest[side] = int(records[-1])
        judged.seconds = time.thread_time() - began
        return judged

    def run(self, executor: Executor, chunks: Iterable[Chunk]) -> Generator[tuple[Chunk, Judged], None, None]:
        """The results in the order of `chunks`, however the workers finish."""
        self.load_kernels()
        early, due = {}, 0
        with contextlib.closing(executor.map(_judge, self, enumerate(chunks))) as results:
            for (place, chunk), judged in results:
                early[place] = chunk, judged
                while due in early:
                    yield early.pop(due)
                    due += 1


def _judge(experiment: Experiment, task: tuple[int, Chunk]) -> Judged:
    return experiment.judge(task[1])
