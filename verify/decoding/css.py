"""Decoding a CSS code under Pauli noise on its qubits."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.decoding import pipeline
from solvers.decoding.osd import table_bytes
from solvers.decoding.problem import Model, Problem
from verify.checkers.finding import Context
from verify.checkers.structure.orthogonality import odd_pair
from verify.codes.css import CssCode
from verify.codes.gf2 import peel
from verify.codes.lift import Lift
from verify.decoding import arguments, limits
from verify.errors import InputError

_STAGE_NAMES = np.array(pipeline.STAGES)


@dataclass(frozen=True, eq=False)
class Correction:
    """An estimate of the error. It meets the syndrome exactly when `converged` is true.

    `stage` names the step that found it, and is "unmet" otherwise.
    """

    x: NDArray[np.uint8]
    z: NDArray[np.uint8]
    converged: bool
    stage: str


@dataclass(frozen=True, eq=False)
class Corrections:
    """The fields of `Correction`, with one row or entry for each frame."""

    x: NDArray[np.uint8]
    z: NDArray[np.uint8]
    converged: NDArray[np.bool_]
    stage: NDArray[np.str_]

    def _first(self) -> Correction:
        return Correction(self.x[0], self.z[0], bool(self.converged[0]), str(self.stage[0]))


class CssDecoding:
    """What a `Decoder` does with a CSS code."""

    def __init__(
        self,
        code: CssCode,
        p: Any,
        pauli_rates: Any,
        method: str,
        iterations: int | None,
        osd_order: int | None,
    ) -> None:
        self._code, self._stages = code, stages_of(method, code)
        rates = _rates(code.n, p, pauli_rates)
        iterations = iterations or pipeline.default_iterations(self._stages, code.n)
        order = None if osd_order is None else min(osd_order, code.n)
        self._problem = Problem(model_of(code), rates, iterations, order)

    def is_stabilizer(self, x: ArrayLike, z: ArrayLike) -> NDArray[np.bool_]:
        ndim = 1 if arguments.array_of("x", x).ndim == 1 else 2
        words = arguments.side_by_side({"x": (x, self._code.n), "z": (z, self._code.n)}, ndim)
        found = self._problem.model.stabilizers.contains(words)
        return found[0] if ndim == 1 else found

    def decode(self, of_x: ArrayLike, of_z: ArrayLike | None, ndim: int) -> Corrections:
        if of_z is None:
            raise InputError("a CSS code has two syndromes: give H_X z, and then H_Z x")
        n, batch = self._code.n, self._problem.model.batch
        parts = {
            "the Z syndrome": (of_z, self._code.hz.shape[0]),
            "the X syndrome": (of_x, self._code.hx.shape[0]),
        }
        syndromes = arguments.side_by_side(parts, ndim)
        bits, credit = np.empty((len(syndromes), 2 * n), np.uint8), np.empty(len(syndromes), np.uint8)
        for start in range(0, len(syndromes), batch):
            rows = slice(start, start + batch)
            bits[rows], credit[rows] = pipeline.decode(self._problem, self._stages, syndromes[rows])
        return Corrections(bits[:, :n], bits[:, n:], credit > 0, _STAGE_NAMES[credit])


def model_of(code: CssCode) -> Model:
    if pair := odd_pair(Context(code)):
        raise InputError(
            f"{code.name}: X row {pair[0]} and Z row {pair[1]} do not commute "
            f"(they share {pair[2]} qubit(s)), so the matrices define no CSS code"
        )
    return Model(code.hx, code.hz, Lift.detect(code).order, peel)


def stages_of(method: str, code: CssCode) -> tuple[str, ...]:
    arguments.one_of("method", method, list(pipeline.DECODERS))
    if method == "bposd":
        needed = table_bytes(code.n, max(code.hx.shape[0], code.hz.shape[0]))
        limits.require_room_for_osd(code.name, needed, f"{code.n:,} qubits", "extended or bp")
    if method == "relay":
        limits.require_room_for_bp(code.name, 3 * code.n, 2 * (code.hx.nnz + code.hz.nnz))
    return pipeline.DECODERS[method]


def _rates(n: int, p: Any, pauli_rates: Any) -> np.ndarray:
    """The rows p_X, p_Z and p_Y, with one column or n."""
    if (p is None) == (pauli_rates is None):
        raise InputError("give exactly one of p and pauli_rates")
    if p is not None:
        return np.tile(arguments.probabilities("p", p, [(), (n,)]).reshape(-1) / 3, (3, 1))
    rates = arguments.probabilities("pauli_rates", pauli_rates, [(3,), (n, 3)]).reshape(-1, 3).T[[0, 2, 1]]
    if (total := rates.sum(axis=0).max()) > 1 + 1e-6:
        raise InputError(f"pauli_rates: p_X + p_Y + p_Z is at most 1, found {total}")
    return rates
