"""The one question behind every distance. Each method takes a `Problem` and knows no kind of code."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from verify.checkers.distance.cancelling import cancelling_sets
from verify.checkers.sources import sources_digest
from verify.checkers.structure.shape import all_columns_odd
from verify.codes.code import Code
from verify.codes.gf2 import Kernel, RowSpace, Subspace, logical_basis
from verify.codes.matrix import Matrix, rows_of

# The name of the problem of a code that has only one.
WHOLE = "all"


@dataclass(frozen=True, eq=False)
class Problem:
    """Find the fewest columns that meet every row of `checks` evenly and are no sum of rows of `trivial`.

    Such a set is a *logical*. The rows of `trivial` meet the checks evenly. Where the columns are Pauli
    operators, column j is the Pauli `paulis[j] % 4` on the qubit `paulis[j] // 4`.
    A problem of faults has no `trivial` rows, but `observables`: a logical meets one of them oddly.
    """

    code: Code
    name: str
    checks: Matrix
    trivial: Matrix
    paulis: np.ndarray | None = None
    observables: Matrix | None = None

    @property
    def n(self) -> int:
        return int(self.checks.shape[1])

    @property
    def letters(self) -> int:
        """The columns of one *site*: three for a qubit's Paulis. A lightest logical has at most one."""
        return 3 if self.n == 3 * self.code.n else 1

    @cached_property
    def check_span(self) -> RowSpace:
        return RowSpace(self.checks)

    @cached_property
    def trivial_span(self) -> Subspace:
        """It holds a word exactly when that is no logical."""
        return RowSpace(self.trivial) if self.observables is None else Kernel(self.observables)

    @cached_property
    def light_trivial(self) -> Matrix:
        """Words that are no logicals, for the half rule."""
        return self.trivial if self.observables is None else cancelling_sets(self.checks, self.observables)

    @cached_property
    def spans(self) -> dict[str, RowSpace]:
        """A permutation that keeps these two keeps the logicals."""
        if self.observables is None:
            return {"checks": self.check_span, "generators": RowSpace(self.trivial)}
        both = sparse.vstack([self.checks, self.observables], format="csr")
        return {"checks": self.check_span, "observables": RowSpace(both)}

    def separating_vectors(self) -> list[list[int]]:
        """A word is a logical exactly when it meets one of these oddly. This is for short problems."""
        return (
            logical_basis(self.trivial, self.checks)
            if self.observables is None
            else rows_of(self.observables)
        )

    @cached_property
    def all_even(self) -> bool:
        """Whether some checks add up to all ones, so that every word of zero syndrome has even weight."""
        return all_columns_odd(self.checks) or self.check_span.holds([list(range(self.n))])

    def receipt(self, *facts: object) -> str:
        """The name of one piece of work on this problem. Only the checker that did it hands this out."""
        named = [sources_digest(), self.code.key, self.name, *facts]
        return hashlib.sha256(json.dumps(named).encode()).hexdigest()
