"""A CNF formula under construction."""

import copy
import hashlib
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Self

import numpy as np

from verify.errors import InputError
from verify.system.limits import MAX_VARIABLES

TRUE = 1


class Formula:
    """Clauses in DIMACS numbering. Variable 1 is the constant true.

    CaDiCaL numbers derived clauses in line with the given ones, so its proof matches the formula only if it
    derives nothing while loading. Hence no clause repeats a variable, and the only unit clause is the last.
    """

    def __init__(self) -> None:
        self.variables = TRUE
        self._chunks: list[np.ndarray] = []
        self._loose: list[int] = []

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._chunks, twin._loose = list(self._chunks), list(self._loose)
        return twin

    def fresh(self, *shape: int) -> np.ndarray:
        count = math.prod(shape)
        self.variables += count
        if self.variables > MAX_VARIABLES:
            raise InputError(f"the formula would have more than {MAX_VARIABLES:,} variables")
        return np.arange(self.variables - count + 1, self.variables + 1).reshape(shape)

    def add(self, literals: Iterable[int]) -> None:
        clause = dict.fromkeys(map(int, literals))
        clause.pop(-TRUE, None)
        if TRUE in clause or any(-literal in clause for literal in clause):
            return
        if not clause:
            contradiction = int(self.fresh())
            self.add([contradiction])
            self.add([-contradiction])
        else:
            self._loose += [*clause, -TRUE, 0] if len(clause) == 1 else [*clause, 0]

    def add_table(self, *columns: np.ndarray | int) -> None:
        """One clause for each element of the broadcast `columns`, which name different variables."""
        table = np.stack(np.broadcast_arrays(*columns, 0), axis=-1)
        self._chunks.append(table.astype(np.int32).ravel())

    def add_supports(
        self, conditions: Sequence[np.ndarray], options: np.ndarray, allowed: np.ndarray
    ) -> None:
        """For each i, all of `conditions[:][i]` together imply one of `options[allowed[i]]`."""
        negated = -np.column_stack(conditions)
        table = np.hstack([negated, allowed * options, np.zeros((len(negated), 1), int)]).astype(np.int32)
        kept = table != 0
        kept[:, -1] = True
        self._chunks.append(table[kept])

    def add_parity(self, literals: Sequence[int]) -> None:
        """An even number of `literals` is true. Long sums are cut into pieces of four."""
        literals = list(literals)
        while len(literals) > 4:
            partial = int(self.fresh())
            self.add_parity([*literals[:3], partial])
            literals = [*literals[3:], partial]
        for signs in itertools.product((1, -1), repeat=len(literals)):
            if signs.count(-1) % 2:
                self.add(sign * literal for sign, literal in zip(signs, literals, strict=True))

    def add_at_most(self, literals: Sequence[int], most: int) -> None:
        """Sinz's sequential counter: `above[j]` is forced once more than j literals so far are true."""
        above = [-TRUE] * most
        for literal in literals if most < len(literals) else ():
            self.add([-literal, -above[-1]] if most else [-literal])
            before, above = above, self.fresh(most).tolist()
            for count in range(most):
                self.add([-before[count], above[count]])
                self.add([-literal, -before[count - 1] if count else -TRUE, above[count]])

    def literals(self) -> np.ndarray:
        """All clauses, each ended by 0."""
        return np.concatenate([*self._chunks, np.array([*self._loose, TRUE, 0], np.int32)])

    def digest(self) -> str:
        return hashlib.sha256(self.literals().astype("<i4").tobytes()).hexdigest()

    def dimacs(self) -> Iterator[bytes]:
        literals = self.literals()
        yield b"p cnf %d %d\n" % (self.variables, np.count_nonzero(literals == 0))
        for start in range(0, len(literals), 1 << 16):
            block = literals[start : start + (1 << 16)].tolist()
            yield b"".join(b"%d " % literal if literal else b"0\n" for literal in block)
