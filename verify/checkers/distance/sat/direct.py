"""The direct encoding of any problem: one variable for each column."""

from verify.checkers.distance.problem import Problem
from verify.checkers.distance.sat.formula import Formula
from verify.codes.gf2 import logical_basis
from verify.codes.matrix import rows_of


class DirectFormula(Formula):
    """Satisfied by each lightest logical, if it weighs at most `weight`; only by logicals."""

    def __init__(self, problem: Problem, weight: int) -> None:
        super().__init__()
        self.qubit = self.fresh(problem.n)
        for check in rows_of(problem.checks):
            self.add_parity(self.qubit[check].tolist())
        # A kernel word is not trivial exactly when it meets some logical of the transposed problem oddly.
        basis = logical_basis(problem.trivial, problem.checks)
        odd = self.fresh(len(basis)).tolist()
        for logical, flag in zip(basis, odd, strict=True):
            self.add_parity([*self.qubit[logical].tolist(), flag])
        self.add(odd)
        self.add_at_most(self.qubit.tolist(), weight)
        # The half rule: otherwise adding the generator would give a lighter logical.
        for generator in rows_of(problem.trivial):
            if len(generator) // 2 < weight:
                self.add_at_most(self.qubit[generator].tolist(), len(generator) // 2)

    def rooted(self, orbits: list[list[int]], index: int) -> "DirectFormula":
        """The case that `orbits[index]` is the first orbit met. A symmetry moves the word onto its root."""
        case = self.copy()
        case.add([self.qubit[orbits[index][0]]])
        for earlier in orbits[:index]:
            for qubit in earlier:
                case.add([-self.qubit[qubit]])
        return case
