"""What the estimate of rare failures needs in order to plant a near-failure on a suspect set of columns."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np


class Family(NamedTuple):
    """Sets of one size, a row of columns each, that leave `odd` checks odd."""

    members: np.ndarray
    odd: int

    @property
    def size(self) -> int:
        return self.members.shape[1]


class Planter(ABC):
    """For a family and a *level*, an error has a *count*: the ways in which it covers some set that far."""

    families: list[Family]

    @abstractmethod
    def masses(self, family: int) -> dict[int, float]:
        """The mean of the count under the noise, for each level, the lowest first."""

    @abstractmethod
    def plant(self, family: int, level: int, errors: np.ndarray, rng: np.random.Generator) -> None:
        """Change errors drawn from the noise, so that their density is the noise's times count / mass."""

    @abstractmethod
    def counts(self, errors: np.ndarray, wanted: list[tuple[int, int]]) -> list[np.ndarray]:
        """For each family and level: a row for each error, with its count at that level and each higher."""
