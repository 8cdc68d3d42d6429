"""The dressed distance of a subsystem code, as a problem. docs/trust.md proves each step.

Stored proofs name columns and checks by number, so what `dressed` returns must never change.
"""

import itertools
from dataclasses import replace

from verify.checkers.distance.problem import Problem
from verify.codes.gf2 import Span, sum_of, support_of, vector
from verify.codes.matrix import Matrix, matrix_from_rows, modulo_two, rows_of


def dressed(gauge: Problem) -> Problem:
    """`gauge` has a check and a trivial row for each gauge generator, so they need not meet evenly."""
    return _merged(replace(gauge, checks=centre(gauge.checks, gauge.trivial)))


def centre(checks: Matrix, trivial: Matrix) -> Matrix:
    """A basis of the sums of checks that meet every trivial row evenly, made light two rows at a time."""
    rows, span = list(map(vector, rows_of(checks))), Span()
    conditions = Span(map(vector, rows_of(modulo_two(trivial @ checks.T))))
    sums = sorted(
        (sum_of(rows, support_of(chosen)) for chosen in conditions.dual(len(rows))), key=int.bit_count
    )
    basis, lighter = [row for row in sums if span.add(row)], True
    while lighter:
        lighter = False
        for i, j in itertools.permutations(range(len(basis)), 2):
            if (basis[i] ^ basis[j]).bit_count() < basis[i].bit_count():
                basis[i] ^= basis[j]
                lighter = True
    return matrix_from_rows(list(map(support_of, basis)), checks.shape[1])


def _merged(problem: Problem) -> Problem:
    """Of the columns that differ by a trivial set, keep the first. Keep none that is trivial itself."""
    pivots = Span(map(vector, rows_of(problem.trivial))).basis
    # Each column modulo the trivial sets, as a sum of the columns that lead no basis vector.
    classes: list[int] = []
    for column in range(problem.n):
        pivot = pivots.get(column + 1)
        classes.append(1 << column if pivot is None else sum_of(classes, support_of(pivot ^ 1 << column)))
    first: dict[int, int] = {}
    for column, value in enumerate(classes):
        if value:
            first.setdefault(value, column)
    kept, place = list(first.values()), {value: at for at, value in enumerate(first)}
    merge = matrix_from_rows([[place[value]] if value else [] for value in classes], len(kept))
    rows = dict.fromkeys(tuple(row) for row in rows_of(modulo_two(problem.trivial @ merge)) if row)
    checks = modulo_two(problem.checks[:, kept])
    paulis = None if problem.paulis is None else problem.paulis[kept]
    return replace(problem, checks=checks, trivial=matrix_from_rows(list(rows), len(kept)), paulis=paulis)
