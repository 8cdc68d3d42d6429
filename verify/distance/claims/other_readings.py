"""Other readings of two matrices that do not commute as a CSS pair."""

import numpy as np

from verify.checkers.finding import Context
from verify.checkers.structure.ranks import dimension, gauge_qubits, stabilizer_count
from verify.codes.css import CssCode
from verify.codes.kinds import parameters
from verify.codes.matrix import modulo_two
from verify.codes.stabilizer import StabilizerCode, SubsystemCode, generators_of, side_by_side
from verify.distance.bounds import Bounds
from verify.jobs.job import Job

# A hint is not worth more work than this many entries of H_X H_Z^T.
_MOST_PAIRS = 1 << 26
# A hint gives the distance only of a code this short, and only up to this weight.
_HINT_QUBITS = 32
_HINT_WEIGHT = 4


def _as_halves(code: CssCode) -> StabilizerCode | None:
    """The stabilizer code [H_X|H_Z], if its generators commute."""
    if code.hx.shape != code.hz.shape:
        return None
    halves = StabilizerCode(side_by_side(code.hx, code.hz), code.name)
    return None if halves.anticommuting() else halves


def _gauge_hint(code: CssCode) -> str | None:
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


def _halves_hint(code: CssCode, job: Job) -> str | None:
    if (halves := _as_halves(code)) is None:
        return None
    bounds = Bounds(halves, job, _HINT_WEIGHT, announce=False)
    k = dimension(bounds.context) or 0
    if k and code.n <= _HINT_QUBITS:
        # Imported here, since it loads Numba.
        from verify.distance.methods import clusters

        clusters.search(bounds)
    named = parameters(halves.kind, halves.n, k, *filter(None, [bounds.least.exact]))
    return f"the matrices read well as the halves [X|Z] of the stabilizer code {named}; if so, add --halves"


def other_readings(code: CssCode, job: Job) -> tuple[str, ...]:
    return tuple(filter(None, [_halves_hint(code, job), _gauge_hint(code)]))
