"""Any subject as faults. An error is that of `SiteNoise`, and a residual is a set of decoded columns."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.decoding.bits import Product
from solvers.decoding.faults import decoders
from solvers.decoding.faults.sites import Outcomes, SiteNoise
from solvers.decoding.faults.suspects import FaultPlanter
from solvers.decoding.noise import Noise
from solvers.decoding.pipeline import FROM_FAULT_STAGES
from solvers.decoding.planting import Planter
from verify.checkers.distance.problem import Problem
from verify.checkers.fields import Fields
from verify.codes.matrix import syndrome
from verify.decoding.arguments import OSD_ORDER
from verify.decoding.faults import fault_decoder, require_general
from verify.decoding.sector import Decoded
from verify.errors import Rejected
from verify.fer.subjects.fault_logicals import light_logicals, lightened
from verify.fer.subjects.setup import Logical, Setup, Trial, lighter_rows


class Channels(NamedTuple):
    """The noise: for each outcome its site, its probability, and the column that it flips or else -1.

    The outcomes of a site are consecutive, and exclude each other.
    """

    sites: np.ndarray
    probabilities: np.ndarray
    columns: np.ndarray


class FaultSetup(Setup):
    """A subject with one problem, whose columns are faults."""

    default_decoder = "bposd"
    problem: Problem

    def revision(self, decoder: str) -> int:
        require_general(decoder, self.code.name)
        return decoders.REVISION

    @property
    def problems(self) -> dict[str, Problem]:
        return {self.problem.name: self.problem}

    def lightened(self, name: str, support: list[int]) -> list[int]:
        return lightened(self.problem, support)


class FaultTrial(Trial):
    """`problem` has all the columns and checks, and `decoded` is the part that the decoder sees.

    A frame fails if the residual has an effect. On a code it also fails if it leaves a check odd, since the
    state is then no codeword. A circuit's decoder is asked only for the observables.
    """

    # On a large circuit the suspects explain few failures, and the weights of the others have a long tail.
    fewest_failures = 20

    def __init__(self, problem: Problem, decoded: Decoded, channels: Channels, decoder: str) -> None:
        self._problem, self._decoded, self._channels = problem, decoded, channels
        self._width = decoded.checks.shape[1]
        # An outcome that flips no column takes the -1 at the end.
        columns = np.append(decoded.images, -1)[channels.columns]
        self._outcomes = Outcomes(channels.sites, channels.probabilities, columns)
        priors = self._outcomes.priors(self._width)
        self._decoder = fault_decoder(problem.code.name, decoded.checks, priors, decoder, None, OSD_ORDER)
        self._effects = Product(decoded.effects)
        self.batch = self.shortest_task = decoders.batch_size(max(self._width, len(self._outcomes.chances)))

    def noise(self, key: int, weights: tuple[int, int] | None = None) -> Noise:
        assert weights is None
        return SiteNoise(self._outcomes, key)

    def attempt(self, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        flips = self._outcomes.flips(errors, self._width)
        residuals, stages = self._decoder.decode(self._decoder.syndromes(flips))
        residuals ^= flips
        failed = self._effects(residuals).max(axis=1, initial=0) > 0
        if self._problem.code.kind != "circuit":
            failed |= stages == 0
        return FROM_FAULT_STAGES[stages], failed, residuals

    def odd_checks(self, residuals: np.ndarray) -> np.ndarray:
        return self._decoder.syndromes(residuals).sum(axis=1)

    def lighter_logicals(self, residuals: np.ndarray, lightest: dict[str, int]) -> Iterator[Logical]:
        """A residual counts only if faults can cause it and fire none of the detectors that were left out."""
        name, too_heavy = self._problem.name, self._width + 1
        sizes = residuals.sum(axis=1, dtype=np.int32)
        sizes[residuals[:, ~self._decoded.is_pure].any(axis=1)] = too_heavy
        for row in lighter_rows(sizes, lightest.get(name, too_heavy)).tolist():
            lightest[name] = int(sizes[row])
            yield row, name, sorted(self._decoded.causes[residuals[row] == 1].tolist())

    def described(self, error: np.ndarray) -> dict[str, list[int]]:
        """With its symptoms, for other decoders to try."""
        outcomes = self._outcomes.numbers[self._outcomes.happening(error[None])[1]]
        columns, times = np.unique(self._channels.columns[outcomes], return_counts=True)
        flipped = columns[(columns >= 0) & (times % 2 == 1)]
        assert self._problem.observables is not None
        return {
            "faults": outcomes.tolist(),
            "detectors": syndrome(self._problem.checks, flipped),
            "observables": syndrome(self._problem.observables, flipped),
        }

    def error_of(self, frame: Fields) -> np.ndarray:
        outcomes, given = self._outcomes, frame.support("faults", len(self._channels.sites))
        (chosen,) = np.nonzero(np.isin(outcomes.numbers, given))
        if len(np.unique(outcomes.sites[chosen])) != len(given):
            raise Rejected(f"{frame.path}.faults: these cannot occur together")
        error = np.zeros(len(outcomes.chances), outcomes.dtype)
        error[outcomes.sites[chosen]] = outcomes.places[chosen]
        return error

    def planter(self) -> Planter:
        return FaultPlanter(self._outcomes, self._width, light_logicals(self._decoded))

    def load_kernels(self) -> None:
        self.attempt(self.noise(0).errors(0, 0))
        self._decoder.prepare()
