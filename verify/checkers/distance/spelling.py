"""A set of columns in the terms of its code."""

import numpy as np

from verify.checkers.distance.problem import Problem
from verify.codes.stabilizer import LETTERS


def spelled(problem: Problem, support: list[int]) -> list[int] | str:
    """A Pauli string where the columns are Pauli operators; otherwise the qubits or bits themselves."""
    if problem.paulis is None:
        return support
    letters = np.zeros(problem.code.n, np.int64)
    qubits, paulis = np.divmod(problem.paulis[support], 4)
    np.bitwise_xor.at(letters, qubits, paulis)
    return "".join(LETTERS[pauli] for pauli in letters.tolist())
