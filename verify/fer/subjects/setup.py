"""What a measurement needs of its subject."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from solvers.decoding.noise import Noise
from solvers.decoding.planting import Planter
from verify.checkers.distance.problem import Problem
from verify.checkers.fields import Fields
from verify.codes.code import Code
from verify.fer.series import Subject

# A row of residuals, the name of a problem, and a logical of that problem.
Logical = tuple[int, str, list[int]]


class Trial(ABC):
    """One decoder at one strength of noise. Errors and residuals are rows, in the subject's own layout."""

    batch: int  # the frames to take at a time
    shortest_task: int  # the fewest frames that are worth sending to a worker
    # With fewer effective failures than this, the spread of an estimate's weights is anyone's guess.
    fewest_failures: int
    walks_are_dear: bool = False  # whether a call that fails costs far more than one that does not

    @abstractmethod
    def noise(self, key: int, weights: tuple[int, int] | None = None) -> Noise: ...

    @abstractmethod
    def attempt(self, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each error: the stage that met its syndrome, whether decoding failed, and what is left.

        The stage is an index in `pipeline.STAGES`, where 0 is none. The decoder is given the syndromes alone.
        """

    @abstractmethod
    def odd_checks(self, residuals: np.ndarray) -> np.ndarray:
        """How many of the decoded checks each residual leaves odd."""

    @abstractmethod
    def lighter_logicals(self, residuals: np.ndarray, lightest: dict[str, int]) -> Iterator[Logical]:
        """Of failures that meet the syndrome, those that beat the records in `lightest`, which it updates."""

    @abstractmethod
    def described(self, error: np.ndarray) -> dict[str, list[int]]:
        """The error as a failure file has it."""

    @abstractmethod
    def error_of(self, frame: Fields) -> np.ndarray:
        """The inverse of `described`, for untrusted JSON."""

    @abstractmethod
    def planter(self) -> Planter:
        """The suspects of `--rare`."""

    @abstractmethod
    def load_kernels(self) -> None:
        """Compile here, once, what every forked worker would otherwise compile for itself."""


class Setup(ABC):
    """A subject under its noise. A `p` of None stands for the noise that a circuit or model has itself."""

    code: Code
    subject: Subject
    default_decoder: str

    @abstractmethod
    def revision(self, decoder: str) -> int:
        """It refuses a decoder that does not suit the subject."""

    @abstractmethod
    def trial(self, decoder: str, p: float | None) -> Trial: ...

    @property
    @abstractmethod
    def problems(self) -> dict[str, Problem]:
        """By name: the problems whose logicals bound the distance."""

    @abstractmethod
    def lightened(self, name: str, support: list[int]) -> list[int]:
        """A logical of the problem `name` that is no heavier than this one."""


def lighter_rows(sizes: np.ndarray, record: int) -> np.ndarray:
    """The places of the sizes that are below `record` and below all before them."""
    return np.flatnonzero(sizes < np.minimum.accumulate(np.append(record, sizes))[:-1])
