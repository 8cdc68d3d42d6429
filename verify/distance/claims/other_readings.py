"""Other readings of two matrices that do not commute as a CSS pair."""

import numpy as np

from verify.checkers.finding import Context
from verify.checkers.structure.ranks import dimension, gauge_qubits, stabilizer_count
from verify.codes.css import CssCode
from verify.codes.matrix import modulo_two
from verify.codes.stabilizer import StabilizerCode, SubsystemCode, generators_of, side_by_side

# A hint is not worth more work than this many entries of H_X H_Z^T.
_MOST_PAIRS = 1 << 26


def as_halves(code: CssCode) -> StabilizerCode | None:
    """The stabilizer code [H_X|H_Z], if its generators commute."""
    if code.hx.shape != code.hz.shape:
        return None
    halves = StabilizerCode(side_by_side(code.hx, code.hz), code.name)
    return None if halves.anticommuting() else halves


def gauge_hint(code: CssCode) -> str | None:
    """One wrong entry also makes a gauge qubit, so most checks must anticommute with another."""
    if code.hx.shape[0] * code.hz.shape[0] > _MOST_PAIRS:
        return None
    odd = modulo_two(code.hx @ code.hz.T)
    involved = sum(np.count_nonzero(odd.sum(axis=axis)) for axis in (0, 1))
    if 2 * involved <= sum(odd.shape):
        return None
    context = Context(SubsystemCode(generators_of(code)))
    if not (dimension(context) and stabilizer_count(context)):
        return None
    found = f"n = {code.n}, k = {dimension(context)} and {gauge_qubits(context)} gauge qubit(s)"
    return f"the rows read well as the gauge generators of a subsystem code with {found}; if so, add --gauge"
