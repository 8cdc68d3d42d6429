"""A CSS code under depolarizing noise. An error or a residual is 2n bits, x then z."""

from __future__ import annotations

import functools
from collections.abc import Iterator

import numpy as np

from solvers.decoding import pipeline
from solvers.decoding.noise import Noise
from solvers.decoding.planting import Family, Planter
from solvers.decoding.problem import Model, Problem
from solvers.decoding.sampling import Depolarizing
from solvers.decoding.stages import FULL_OSD_QUBITS
from solvers.decoding.suspects import PauliPlanter
from verify.checkers.distance.logical import side_problem
from verify.checkers.distance.problem import Problem as DistanceProblem
from verify.checkers.fields import Fields
from verify.codes.css import SIDES, CssCode
from verify.decoding.arguments import OSD_ORDER
from verify.decoding.css import model_of, stages_of
from verify.fer.series import Subject, code_digest
from verify.fer.subjects.css_suspects import families_of
from verify.fer.subjects.setup import Logical, Setup, Trial, lighter_rows

_BATCHES_IN_A_TASK = 4


def _degrees(code: CssCode) -> tuple[int, int] | None:
    """The column and row weight, if the code is regular."""
    columns, rows = (
        {int(weight) for side in SIDES for weight in np.unique(code.matrix(side).sum(axis=axis))}
        for axis in (0, 1)
    )
    return (columns.pop(), rows.pop()) if len(columns) == len(rows) == 1 else None


@functools.lru_cache(maxsize=1)
def _families(code: CssCode, model: Model) -> list[Family]:
    """They serve every rate, and are not sent to the workers with the setup."""
    return families_of(code, model)


class CssSetup(Setup):
    code: CssCode
    default_decoder = "extended"

    def __init__(self, code: CssCode, note: str) -> None:
        self.code, self.model = code, model_of(code)
        k = code.n - self.model.stabilizers.rank
        self.subject = Subject(code.n, k, code_digest(code.n, code.digests), _degrees(code), code.name, note)

    def revision(self, decoder: str) -> int:
        return pipeline.revision(stages_of(decoder, self.code), self.code.n)

    def trial(self, decoder: str, p: float | None) -> Trial:
        assert p is not None
        return CssTrial(self.code, self.model, stages_of(decoder, self.code), p)

    @property
    def problems(self) -> dict[str, DistanceProblem]:
        return {side: side_problem(self.code, side) for side in SIDES}

    def lightened(self, name: str, support: list[int]) -> list[int]:
        """`support` times stabilizer generators, for as long as one makes it lighter."""
        generators, word = self.problems[name].trivial, np.zeros(self.code.n, np.int32)
        word[support] = 1
        while (gains := generators @ (2 * word - 1)).max(initial=0) > 0:
            row = gains.argmax()
            word[generators.indices[generators.indptr[row] : generators.indptr[row + 1]]] ^= 1
        return np.flatnonzero(word).tolist()


class CssTrial(Trial):
    fewest_failures = 6

    def __init__(self, code: CssCode, model: Model, stages: tuple[str, ...], p: float) -> None:
        self._code, self._model, self._stages, self._p = code, model, stages, p
        iterations = pipeline.default_iterations(stages, code.n)
        self._problem = Problem(model, np.full((3, 1), p / 3), iterations, OSD_ORDER)
        self.batch = model.batch
        self.shortest_task = _BATCHES_IN_A_TASK * model.batch
        self.walks_are_dear = code.n > FULL_OSD_QUBITS

    def noise(self, key: int, weights: tuple[int, int] | None = None) -> Noise:
        return Depolarizing(self._code.n, self._p, key, weights)

    def attempt(self, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """This is the paper's condition (SC). A stabilizer has zero syndrome, so one test serves for both."""
        residuals, credit = pipeline.decode(self._problem, self._stages, self._model.syndromes(errors))
        residuals ^= errors
        return credit, ~self._model.stabilizers.contains(residuals), residuals

    def odd_checks(self, residuals: np.ndarray) -> np.ndarray:
        return self._model.syndromes(residuals).sum(axis=1)

    def lighter_logicals(self, residuals: np.ndarray, lightest: dict[str, int]) -> Iterator[Logical]:
        model, n = self._model, self._code.n
        for index, side in enumerate(SIDES if len(residuals) else ()):
            words = residuals.copy()
            words[:, model.columns(1 - index)] = 0
            sizes = np.where(model.stabilizers.contains(words), n + 1, words.sum(axis=1, dtype=int))
            for row in lighter_rows(sizes, lightest.get(side, n + 1)).tolist():
                lightest[side] = int(sizes[row])
                yield row, side, (np.flatnonzero(words[row]) % n).tolist()

    def described(self, error: np.ndarray) -> dict[str, list[int]]:
        x, z = (np.flatnonzero(bits).tolist() for bits in np.split(error, 2))
        return {"x": x, "z": z}

    def error_of(self, frame: Fields) -> np.ndarray:
        error = np.zeros((2, self._code.n), np.uint8)
        for bits, name in zip(error, "xz", strict=True):
            bits[frame.support(name, self._code.n)] = 1
        return error.ravel()

    def planter(self) -> Planter:
        return PauliPlanter(self._model, _families(self._code, self._model), self._p)

    def load_kernels(self) -> None:
        self.attempt(Depolarizing(self._code.n, 0.0, 0).errors(0, 1))
        pipeline.prepare(self._model, self._stages)
