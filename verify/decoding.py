"""Decoders for any binary CSS code under Pauli noise on the data qubits.

>>> import numpy as np
>>> steane = np.array([[1, 1, 1, 1, 0, 0, 0], [1, 1, 0, 0, 1, 1, 0], [1, 0, 1, 0, 1, 0, 1]])
>>> correction = Decoder((steane, steane), 0.05).decode([0, 0, 0], [0, 0, 1])
>>> correction.x.tolist(), correction.converged
([0, 0, 0, 0, 0, 0, 1], True)
"""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from verify.checkers.finding import Context
from verify.checkers.structure.orthogonality import odd_pair
from verify.codes.css import CssCode
from verify.codes.gf2 import peel
from verify.codes.lift import Lift
from verify.errors import InputError
from verify.formats import Reading
from verify.formats.objects import source_of, warned
from verify.system.shadowing import shadow_named

with shadow_named():
    from solvers.decoding import pipeline
    from solvers.decoding.osd import table_bytes
    from solvers.decoding.problem import Model, Problem

__all__ = ["Correction", "Corrections", "Decoder", "Method"]

Method = Literal["paper", "published", "bposd", "bp"]
OSD_ORDER = 10
_STAGE_NAMES = np.array(pipeline.STAGES)
_LARGEST_OSD_TABLE = 1 << 28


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


class Decoder:
    """A decoder for one code and one channel. Threads may share it.

    `code` is any CSS code that `verify.load` takes, such as a pair (H_X, H_Z). Give either `p`, the
    depolarizing rate, or `pauli_rates`, the probabilities (p_X, p_Y, p_Z); each may also be given
    for every qubit, with shape (n,) or (n, 3). `osd_order` is the depth of the combination sweep,
    and None means OSD-0. `max_iterations` defaults to 100, or to as few as 20 before OSD on a short code.
    """

    def __init__(
        self,
        code: Any,
        p: ArrayLike | None = None,
        *,
        pauli_rates: ArrayLike | None = None,
        method: Method = "paper",
        max_iterations: int | None = None,
        osd_order: int | None = OSD_ORDER,
    ) -> None:
        if getattr(code, "ndim", None) == 2:
            raise InputError("code: expected a CSS code or a pair (H_X, H_Z), found one matrix")
        code = warned(source_of(code, Reading())).code
        if not isinstance(code, CssCode):
            raise InputError(f"{code.name}: a {code.kind} code, but the decoders take only CSS codes")
        self._stages = stages_of(method, code)
        if max_iterations is None:
            max_iterations = pipeline.default_iterations(self._stages, code.n)
        rates, iterations = _rates(code.n, p, pauli_rates), _whole("max_iterations", max_iterations, 1)
        order = None if osd_order is None else min(_whole("osd_order", osd_order, 0), code.n)
        self._problem = Problem(model_of(code), rates, iterations, order)
        self.code, self.method = code, method

    def decode(self, syndrome_x: ArrayLike, syndrome_z: ArrayLike) -> Correction:
        """Decode one frame, given `syndrome_x` = H_X z and `syndrome_z` = H_Z x."""
        found = self._decode(syndrome_x, syndrome_z, 1)
        return Correction(found.x[0], found.z[0], bool(found.converged[0]), str(found.stage[0]))

    def decode_batch(self, syndromes_x: ArrayLike, syndromes_z: ArrayLike) -> Corrections:
        """Decode one frame for each row. The answers are those of `decode`, found faster."""
        return self._decode(syndromes_x, syndromes_z, 2)

    def is_stabilizer(self, x: ArrayLike, z: ArrayLike) -> NDArray[np.bool_]:
        """For each row, whether x is in the row space of H_X and z in that of H_Z.

        A frame is decoded successfully when this holds for the correction plus the true error.
        One frame, as `decode` gives it, has one answer.
        """
        ndim = 1 if _numbers("x", x).ndim == 1 else 2
        words = _side_by_side({"x": (x, self.code.n), "z": (z, self.code.n)}, ndim)
        found = self._problem.model.stabilizers.contains(words)
        return found[0] if ndim == 1 else found

    def _decode(self, of_x: ArrayLike, of_z: ArrayLike, ndim: int) -> Corrections:
        n, batch = self.code.n, self._problem.model.batch
        parts = {
            "the Z syndrome": (of_z, self.code.hz.shape[0]),
            "the X syndrome": (of_x, self.code.hx.shape[0]),
        }
        syndromes = _side_by_side(parts, ndim)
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
    if not isinstance(method, str) or method not in pipeline.DECODERS:
        raise InputError(f"method: expected one of {', '.join(pipeline.DECODERS)}, found {method!r}")
    needed = table_bytes(code.n, max(code.hx.shape[0], code.hz.shape[0]))
    if method == "bposd" and needed > _LARGEST_OSD_TABLE:
        raise InputError(
            f"{code.name}: bposd needs {needed >> 20:,} MB to eliminate on {code.n:,} qubits, above the "
            f"limit of {_LARGEST_OSD_TABLE >> 20} MB; use the decoder paper or bp"
        )
    return pipeline.DECODERS[method]


def _whole(name: str, value: Any, least: int) -> int:
    if not isinstance(value, numbers.Integral) or not least <= int(value) < 2**62:
        raise InputError(f"{name}: expected a whole number from {least} to 2^62, found {value!r}")
    return int(value)


def _numbers(name: str, value: Any) -> np.ndarray:
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name}: the rows have unequal lengths") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name}: expected a dense array of numbers, found {type(value).__name__}")
    return array


def _rates(n: int, p: Any, pauli_rates: Any) -> np.ndarray:
    """The rows p_X, p_Z and p_Y, with one column or n."""
    if (p is None) == (pauli_rates is None):
        raise InputError("give exactly one of p and pauli_rates")
    name, given, shapes = ("pauli_rates", pauli_rates, [(3,), (n, 3)]) if p is None else ("p", p, [(), (n,)])
    array = _numbers(name, given).astype(np.float64)
    if array.shape not in shapes:
        raise InputError(f"{name}: expected shape {shapes[0]} or {shapes[1]}, found {array.shape}")
    if len(outside := array[~((array >= 0) & (array <= 1))]):
        raise InputError(f"{name}: a probability lies in 0..1, found {outside[0]}")
    rates = array.reshape(-1, 3).T[[0, 2, 1]] if p is None else np.tile(array.reshape(-1) / 3, (3, 1))
    if (total := rates.sum(axis=0).max()) > 1 + 1e-6:
        raise InputError(f"{name}: p_X + p_Y + p_Z is at most 1, found {total}")
    return rates


def _side_by_side(parts: dict[str, tuple[Any, int]], ndim: int) -> np.ndarray:
    """Two arrays of bits, each given with its name and length, joined into one with a row a frame."""
    arrays = []
    for name, (value, length) in parts.items():
        array = _numbers(name, value)
        if array.ndim != ndim or array.shape[-1] != length:
            wanted = f"({length},)" if ndim == 1 else f"(frames, {length})"
            raise InputError(f"{name}: expected shape {wanted}, found {array.shape}")
        surely_binary = array.dtype.kind in "bu" and array.max(initial=0) <= 1
        if not surely_binary and len(others := array[(array != 0) & (array != 1)]):
            raise InputError(f"{name}: expected only 0 and 1, found {others[0]}")
        arrays.append(np.atleast_2d(array))
    if len(arrays[0]) != len(arrays[1]):
        raise InputError(f"{' and '.join(parts)} have {len(arrays[0])} and {len(arrays[1])} frames")
    joined = np.empty((len(arrays[0]), arrays[0].shape[1] + arrays[1].shape[1]), np.uint8)
    return np.concatenate(arrays, axis=1, out=joined, casting="unsafe")
