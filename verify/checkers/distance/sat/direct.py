"""The direct encoding for any CSS code: one variable for each qubit."""

from verify.checkers.distance.sat.formula import Formula
from verify.codes.css import CssCode, Side, other, rows_of
from verify.codes.gf2 import logical_basis


class DirectFormula(Formula):
    """Satisfied by each lightest logical of type `side`, if it weighs at most `weight`; only by logicals."""

    def __init__(self, code: CssCode, side: Side, weight: int) -> None:
        super().__init__()
        self.qubit = self.fresh(code.n)
        for check in rows_of(code.detecting(side)):
            self.add_parity(self.qubit[check].tolist())
        # A kernel word is no stabilizer exactly when it meets some logical of the other type oddly.
        basis = logical_basis(code, other(side))
        odd = self.fresh(len(basis)).tolist()
        for logical, flag in zip(basis, odd, strict=True):
            self.add_parity([*self.qubit[logical].tolist(), flag])
        self.add(odd)
        self.add_at_most(self.qubit.tolist(), weight)
        # The half rule: otherwise adding the generator would give a lighter logical.
        for generator in rows_of(code.matrix(side)):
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
