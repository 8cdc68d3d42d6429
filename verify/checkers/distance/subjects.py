"""From a code to the problems whose least distance is the code's. docs/trust.md proves each step.

Stored proofs name columns and checks by number, so what these functions return must never change.
"""

import numpy as np
from scipy import sparse

from verify.checkers.distance.gauge import dressed
from verify.checkers.distance.logical import side_problem
from verify.checkers.distance.problem import WHOLE, Problem
from verify.checkers.finding import Context
from verify.checkers.structure.ranks import dimension
from verify.codes.classical import ClassicalCode
from verify.codes.css import SIDES, CssCode
from verify.codes.error_model import ErrorModel
from verify.codes.matrix import matrix_from_rows, modulo_two, rows_of
from verify.codes.stabilizer import PauliCode, SubsystemCode
from verify.system.limits import require_size


def problems_of(context: Context) -> dict[str, Problem]:
    """By name. There are none if the checks do not commute or if k = 0."""
    return context.once("problems", lambda: {problem.name: problem for problem in _problems(context)})


def _problems(context: Context) -> list[Problem]:
    code = context.code
    if isinstance(code, ErrorModel):
        return [Problem(code, WHOLE, code.detectors, code.detectors[:0], observables=code.observables)]
    if not dimension(context):
        return []
    if isinstance(code, CssCode):
        return [side_problem(code, side) for side in SIDES]
    if isinstance(code, ClassicalCode):
        return [Problem(code, WHOLE, code.checks, matrix_from_rows([], code.n))]
    problems = pauli_problems(context.code_as(PauliCode))
    return list(map(dressed, problems)) if isinstance(code, SubsystemCode) else problems


def pauli_problems(code: PauliCode) -> list[Problem]:
    """With a check for each generator. Those of a subsystem code have yet to be dressed."""
    require_size("a code with three columns for each qubit", columns=3 * code.n)
    return _two_sides(code) or [_three_columns(code)]


def _three_columns(code: PauliCode) -> Problem:
    """Columns 3q, 3q + 1 and 3q + 2 are X, Z and Y on qubit q. The three add up to nothing."""
    paulis = (4 * np.arange(code.n)[:, None] + [1, 2, 3]).ravel()
    operators = sparse.vstack(
        [sparse.kron(sparse.eye_array(code.n), [part]) for part in ([1, 0, 1], [0, 1, 1])]
    )
    checks = modulo_two(code.exchanged @ operators)
    table = code.paulis
    own = sparse.csr_array(
        (np.ones_like(table.data), 3 * table.indices + table.data - 1, table.indptr), checks.shape
    )
    triples = matrix_from_rows(np.arange(3 * code.n).reshape(-1, 3).tolist(), 3 * code.n)
    return Problem(code, WHOLE, checks, modulo_two(sparse.vstack([own, triples])), paulis)


def _two_sides(code: PauliCode) -> list[Problem]:
    """If a Clifford on each qubit makes each generator all X or all Z, the sides of that CSS code."""
    table, by_qubit = code.paulis, code.paulis.T.tocsr()
    # `frame[s][q]` is the Pauli that the generators of side s have on qubit q, or 0.
    frame, side_of = np.zeros((2, code.n), np.int64), dict[int, int]()
    for start in range(table.shape[0]):
        queue = [] if start in side_of else [start]
        side_of.setdefault(start, 0)
        for row in queue:
            for qubit, pauli in _entries(table, row):
                if frame[:, qubit].any():
                    continue
                for other_row, other_pauli in _entries(by_qubit, qubit):
                    side = side_of[row] ^ (other_pauli != pauli)
                    queue += [] if other_row in side_of else [other_row]
                    if side_of.setdefault(other_row, side) != side or frame[side, qubit] not in (
                        0,
                        other_pauli,
                    ):
                        return []
                    frame[side, qubit] = other_pauli
    for side in (0, 1):
        frame[side] = np.where(frame[side], frame[side], frame[1 - side] % 3 + 1)
    supports = list(enumerate(rows_of(table)))
    rows = [matrix_from_rows([row for at, row in supports if side_of[at] == side], code.n) for side in (0, 1)]
    return [Problem(code, "AB"[s], rows[1 - s], rows[s], 4 * np.arange(code.n) + frame[s]) for s in (0, 1)]


def _entries(table: sparse.csr_array, row: int) -> list[tuple[int, int]]:
    part = slice(table.indptr[row], table.indptr[row + 1])
    return list(zip(table.indices[part].tolist(), table.data[part].tolist(), strict=True))
