"""Find the separating vector that shows a word is no stabilizer."""

from collections.abc import Iterable

import numpy as np

from verify.checkers.distance.problem import Problem
from verify.codes.gf2 import Span, peel, support_of
from verify.codes.matrix import Matrix, rows_of, syndrome


def separating_vector(stabilizers: Matrix, support: Iterable[int]) -> list[int] | None:
    """A kernel vector of `stabilizers` that meets `support` oddly, or None if it is in the row space.

    `y @ stabilizers = word` has one equation for each qubit. If it has no solution, some equations add
    up to 0 = 1, and their qubits are the vector.
    """
    rows, steps = rows_of(stabilizers), peel(stabilizers)
    # Each equation as a form: bit 0 is its right-hand side, and each higher bit is one free unknown.
    forms, bits = [0] * stabilizers.shape[1], 1
    for qubit in support:
        forms[qubit] = 1
    for row, column in steps:
        form = 1 << bits if column is None else forms[column]
        bits += column is None
        for qubit in rows[row]:
            forms[qubit] ^= form
    # Below its form, a vector has one bit for each equation that went into it.
    span, used = Span(), list[int]()
    for qubit, form in enumerate(forms):
        reduced = span.reduce(form << bits | 1 << len(used))
        if reduced >> bits == 1:
            chosen = {[*used, qubit][at] for at in support_of(reduced ^ 1 << bits)}
            for row, column in reversed(steps):
                if column is not None and len(chosen.intersection(rows[row])) % 2:
                    chosen.add(column)
            return sorted(chosen)
        if reduced >> bits:
            span.add(reduced)
            used.append(qubit)
    return None


def some_logical(problem: Problem, labels: np.ndarray) -> list[int] | None:
    """A logical of any weight, by sparse elimination alone. Each bit of `labels` meets the generators evenly.

    A kernel word that meets such a vector oddly is a logical, and there is one unless the vector is a sum
    of checks. A random one is that at most half of the time.
    """
    vectors = (np.flatnonzero(labels >> np.uint64(bit) & np.uint64(1)).tolist() for bit in range(64))
    return next(filter(None, (separating_vector(problem.checks, vector) for vector in vectors)), None)


def witness_of(problem: Problem, word: list[int]) -> dict[str, list[int]] | None:
    """The evidence that a word of zero syndrome is a logical, if it is one."""
    if problem.observables is not None:
        return {"support": word} if syndrome(problem.observables, word) else None
    separating = separating_vector(problem.trivial, word)
    return None if separating is None else {"support": word, "separating_support": separating}


def is_logical(problem: Problem, support: list[int]) -> bool:
    return not syndrome(problem.checks, support) and witness_of(problem, support) is not None


def one_pauli_each(problem: Problem, support: list[int]) -> list[int]:
    """The same operator with the columns on one qubit multiplied out, where the product is a column too."""
    if problem.paulis is None:
        return support
    column_of, on_qubit = {label: at for at, label in enumerate(problem.paulis.tolist())}, dict[int, int]()
    for label in problem.paulis[support].tolist():
        on_qubit[label // 4] = on_qubit.get(label // 4, 0) ^ label % 4
    labels = [4 * qubit + pauli for qubit, pauli in on_qubit.items() if pauli]
    return sorted(column_of[label] for label in labels) if set(labels) <= set(column_of) else support
