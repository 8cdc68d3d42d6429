"""What sampling and the estimate of rare failures need of any noise."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np


class Noise(ABC):
    """An endless, numbered stream of errors, one a row, on `n` independent *sites* such as qubits.

    An error's *weight* is the number of sites that fail, and `p` is a site's mean chance to fail.
    """

    n: int
    p: float

    @abstractmethod
    def errors(self, first: int, count: int) -> np.ndarray:
        """Error number i is a function of the stream's key and i alone."""

    @abstractmethod
    def weights_of(self, errors: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def weight_masses(self) -> np.ndarray:
        """The probability of each weight from 0 to `n`."""

    @abstractmethod
    def heated(self, rate: float, key: int) -> Noise:
        """Another stream, with the odds of every site multiplied by the odds of `rate` over those of `p`."""

    @abstractmethod
    def log_ratio(self, weights: np.ndarray, before: float, after: float) -> np.ndarray:
        """The log of how much likelier an error of each weight is when heated to `after` than to `before`."""

    @abstractmethod
    def heavy(self, least: int, count: int, rng: np.random.Generator) -> np.ndarray:
        """Errors, given that their weight is `least` or more."""

    @abstractmethod
    def redrawn(
        self, errors: np.ndarray, shares: np.ndarray, rate: float, rng: np.random.Generator
    ) -> np.ndarray:
        """Each site of row i is drawn afresh, heated to `rate`, with probability `shares[i, 0]`."""
