"""Decoding any set of faults: columns with a syndrome, an effect and a probability."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.decoding.bits import Product
from solvers.decoding.faults.decoders import DECODERS, STAGES, FaultDecoder, batch_size
from solvers.decoding.faults.elimination import table_bytes
from solvers.decoding.faults.sites import Outcomes
from verify.codes.circuits.model_text import unrolled_errors
from verify.codes.matrix import Matrix, binary_matrix, modulo_two
from verify.decoding import arguments, limits
from verify.decoding.sector import Decoded
from verify.errors import InputError
from verify.system.limits import MAX_FAULTS

_STAGE_NAMES = np.array(STAGES)


@dataclass(frozen=True, eq=False)
class Prediction:
    """The `faults` that a decoder blames, as a bit for each column, and the `observables` that they flip.

    They meet the syndrome exactly when `converged` is true. `stage` names the step that found them.
    """

    faults: NDArray[np.uint8]
    observables: NDArray[np.uint8]
    converged: bool
    stage: str


@dataclass(frozen=True, eq=False)
class Predictions:
    """The fields of `Prediction`, with one row or entry for each shot."""

    faults: NDArray[np.uint8]
    observables: NDArray[np.uint8]
    converged: NDArray[np.bool_]
    stage: NDArray[np.str_]

    def _first(self) -> Prediction:
        return Prediction(self.faults[0], self.observables[0], bool(self.converged[0]), str(self.stage[0]))


def fault_decoder(
    name: str, checks: Matrix, priors: np.ndarray, method: str, iterations: int | None, osd_order: int | None
) -> FaultDecoder:
    rows, columns = checks.shape
    limits.require_room_for_bp(name, columns, checks.nnz)
    if method == "bposd":
        limits.require_room_for_osd(name, table_bytes(rows), f"{rows:,} checks", "relay")
    return FaultDecoder(checks, priors, method, iterations, osd_order)


def require_general(method: Any, name: str) -> None:
    """Refuse a decoder that needs a CSS code."""
    if method in ("extended", "paper", "published"):
        raise InputError(f"{name}: the decoder {method} takes only CSS codes; use bposd or relay")
    arguments.one_of("method", method, list(DECODERS))


class Faults(NamedTuple):
    """A decoding problem from a program, whose syndromes have `length` bits."""

    name: str
    length: int
    decoded: Decoded
    priors: np.ndarray

    @classmethod
    def of_model(cls, errors: Any, all_detectors: bool) -> Faults:
        detectors, observables, chances = unrolled_errors(errors, "the error model")
        decoded = Decoded.of_model(modulo_two(detectors), modulo_two(observables), all_detectors)
        priors = Outcomes(np.arange(len(chances)), chances, decoded.images).priors(decoded.checks.shape[1])
        return cls("the error model", detectors.shape[0], decoded, priors)

    @classmethod
    def of_matrix(cls, matrix: Any, priors: Any, observables: Any) -> Faults:
        checks = binary_matrix(matrix, "the check matrix", most_columns=MAX_FAULTS)
        rows, n = checks.shape
        effects = checks[:0]
        if observables is not None:
            effects = binary_matrix(observables, "observables", most_columns=MAX_FAULTS)
        if effects.shape[1] != n:
            raise InputError(f"observables: expected {n} columns, as in the checks, found {effects.shape[1]}")
        chances = np.broadcast_to(arguments.probabilities("priors", priors, [(), (n,)]), n)
        return cls("the check matrix", rows, Decoded.whole(checks, effects), chances)


class FaultDecoding:
    """What a `Decoder` does with an error model or a check matrix."""

    def __init__(self, faults: Faults, method: str, iterations: int | None, osd_order: int | None) -> None:
        require_general(method, faults.name)
        self.faults, checks = faults, faults.decoded.checks
        self.batch = batch_size(checks.shape[1])
        self._decoder = fault_decoder(faults.name, checks, faults.priors, method, iterations, osd_order)
        self._effects = Product(faults.decoded.effects)

    def decode(self, given: ArrayLike, second: ArrayLike | None, ndim: int) -> Predictions:
        if second is not None:
            raise InputError(f"{self.faults.name} has one syndrome, but two were given")
        decoded = self.faults.decoded
        syndromes = arguments.side_by_side({"the syndrome": (given, self.faults.length)}, ndim)
        bits = np.empty((len(syndromes), decoded.checks.shape[1]), np.uint8)
        stages = np.empty(len(syndromes), np.uint8)
        for start in range(0, len(syndromes), self.batch):
            shots = slice(start, start + self.batch)
            bits[shots], stages[shots] = self._decoder.decode(syndromes[shots].take(decoded.rows, axis=1))
        return Predictions(bits, self._effects(bits), stages > 0, _STAGE_NAMES[stages])
