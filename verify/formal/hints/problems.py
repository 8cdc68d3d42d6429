"""The problems of coq/program, column for column, and the maps between them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solvers.distance.clusters.sums import light_sums
from verify.checkers.distance.cancelling import cancelling_sets
from verify.codes.matrix import Matrix, modulo_two, rows_of
from verify.codes.stabilizer import StabilizerCode
from verify.formal.hints.algebra import Rows, RowSums

Light = tuple[list[int], list[int]]


class Symmetry(NamedTuple):
    forward: list[int]
    backward: list[int]
    check_sums: Rows
    trivial_sums: Rows


@dataclass(eq=False)
class Problem:
    """`trivial_by` has the generators, or the observables if it `is_model`.

    `short_forms` says which generators to add up, where their sums are lighter than they are.
    """

    check_matrix: Matrix
    trivial_by: Matrix
    is_model: bool = False
    short_forms: Rows | None = None

    @property
    def n(self) -> int:
        return int(self.check_matrix.shape[1])

    @cached_property
    def checks(self) -> RowSums:
        return RowSums(self.n, rows_of(self.check_matrix))

    @cached_property
    def columns(self) -> Rows:
        return rows_of(self.check_matrix.T)

    @cached_property
    def trivials(self) -> RowSums:
        """The generators, or else the checks and then the observables."""
        rows = rows_of(self.trivial_by)
        return RowSums(self.n, self.checks.rows + rows if self.is_model else rows)

    @cached_property
    def generators(self) -> list[Light]:
        if self.is_model:
            return []
        rows = self.trivials.rows
        forms = self.short_forms or [[number] for number in range(len(rows))]
        return [(_sum([rows[number] for number in numbers]), numbers) for numbers in forms]

    @cached_property
    def lights(self) -> list[Light]:
        """Trivial words for the half rule, each with the generators that add up to it."""
        if self.is_model:
            return [(row, []) for row in rows_of(cancelling_sets(self.check_matrix, self.trivial_by))]
        words = [word for word, _ in self.generators]
        covers: Rows = [[] for _ in range(self.n)]
        for number, word in enumerate(words):
            for column in word:
                covers[column].append(number)
        sums = [[self.generators[number] for number in numbers] for numbers in light_sums(words, covers)]
        return self.generators + [
            (_sum([word for word, _ in terms]), _sum([numbers for _, numbers in terms])) for terms in sums
        ]

    def map_to(self, target: Problem, forward: list[int]) -> Symmetry | None:
        """The hints that show this permutation to map logicals to logicals, if it does."""
        backward = np.argsort(forward).tolist()
        check_sums = self.checks.all_numbers(_moved(target.checks.rows, backward))
        if self.is_model:
            trivial_sums = target.trivials.all_numbers(_moved(rows_of(self.trivial_by), forward))
        else:
            trivial_sums = self.trivials.all_numbers(_moved(target.trivials.rows, backward))
        if check_sums is None or trivial_sums is None:
            return None
        return Symmetry(forward, backward, check_sums, trivial_sums)


def _sum(vectors: Rows) -> list[int]:
    total = set[int]()
    for support in vectors:
        total.symmetric_difference_update(support)
    return sorted(total)


def _moved(rows: Rows, images: list[int]) -> Rows:
    return [[images[column] for column in row] for row in rows]


def three_columns(code: StabilizerCode) -> Problem:
    """The columns q, q + n and q + 2n are X, Z and Y on qubit q. The three of a qubit are a generator."""
    count, identity = code.generators.shape[0], sparse.eye_array(code.n)
    checks = modulo_two(code.exchanged @ sparse.kron([[1, 0, 1], [0, 1, 1]], identity))
    own = sparse.hstack([code.generators, sparse.csr_array((count, code.n))])
    generators = modulo_two(sparse.vstack([own, sparse.kron([[1, 1, 1]], identity)]))
    # Adding the three columns of a qubit turns X and Z there into the one column Y.
    x_part, z_part = code.halves
    with_y = rows_of(modulo_two(x_part.multiply(z_part)))
    forms = [[number, *(count + qubit for qubit in qubits)] for number, qubits in enumerate(with_y)]
    return Problem(checks, generators, short_forms=forms + [[count + qubit] for qubit in range(code.n)])
