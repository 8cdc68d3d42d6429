"""Stabilizer and subsystem codes under depolarizing noise, and classical codes under bit flips."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from verify.checkers.distance.gauge import centre
from verify.checkers.distance.problem import WHOLE, Problem
from verify.checkers.finding import Context
from verify.checkers.structure.orthogonality import odd_pair
from verify.checkers.structure.ranks import dimension
from verify.codes.classical import ClassicalCode
from verify.codes.gf2 import logical_basis
from verify.codes.matrix import matrix_from_rows, modulo_two
from verify.codes.stabilizer import PauliCode, SubsystemCode
from verify.decoding.sector import Decoded
from verify.errors import InputError
from verify.fer.series import Subject, digest
from verify.fer.subjects.faults import Channels, FaultSetup, FaultTrial
from verify.fer.subjects.setup import Trial


def _pauli_problem(code: PauliCode) -> Problem:
    """Columns 3q, 3q + 1 and 3q + 2 are X, Z and Y on qubit q.

    The checks are the stabilizers, and the effects are the bare logicals. So a gauge operator is no failure.
    """
    stabilizers = (
        centre(code.exchanged, code.generators) if isinstance(code, SubsystemCode) else code.exchanged
    )
    logicals = matrix_from_rows(
        logical_basis(code.generators, stabilizers), 2 * code.n, most_columns=2 * code.n
    )
    operators = sparse.vstack(
        [sparse.kron(sparse.eye_array(code.n), [part]) for part in ([1, 0, 1], [0, 1, 1])]
    )
    checks, effects = modulo_two(stabilizers @ operators), modulo_two(logicals @ operators)
    paulis = (4 * np.arange(code.n)[:, None] + [1, 2, 3]).ravel()
    return Problem(code, WHOLE, checks, checks[:0], paulis, effects)


def _classical_problem(code: ClassicalCode) -> Problem:
    """Every wrong bit is a failure."""
    return Problem(
        code, WHOLE, code.checks, code.checks[:0], observables=modulo_two(sparse.eye_array(code.n))
    )


class CodeSetup(FaultSetup):
    def __init__(self, code: PauliCode | ClassicalCode, note: str) -> None:
        context = Context(code)
        if pair := odd_pair(context):
            raise InputError(
                f"{code.name}: generators {pair[0]} and {pair[1]} do not commute, so they define no "
                "stabilizer code; add --gauge if they are gauge generators"
            )
        self.code = code
        k, sha256 = dimension(context) or 0, digest(code.key)
        self.subject = Subject(code.n, k, sha256, None, code.name, note, code.kind)
        self.problem = _pauli_problem(code) if isinstance(code, PauliCode) else _classical_problem(code)
        assert self.problem.observables is not None
        # Columns that differ by a gauge operator become one, which spares BP the ties between them.
        self._decoded = Decoded.of_model(self.problem.checks, self.problem.observables, all_detectors=True)

    def trial(self, decoder: str, p: float | None) -> Trial:
        assert p is not None
        columns, letters = np.arange(self.problem.n), self.problem.letters
        channels = Channels(columns // letters, np.full(len(columns), p / letters), columns)
        return FaultTrial(self.problem, self._decoded, channels, decoder)
