"""Codes given by Pauli operators. An operator is a row [X|Z]; its sign changes no parameter."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import sparse

from verify.codes.code import Code
from verify.codes.css import CssCode
from verify.codes.gf2 import rank
from verify.codes.matrix import Matrix, Overlap, binary_matrix, odd_overlap, without_empty_rows
from verify.errors import InputError

# A Pauli is the number x + 2z.
LETTERS = "IXZY"


@dataclass(frozen=True, eq=False)
class PauliCode(Code):
    width = 2

    generators: Matrix
    name: str = "code"

    def __post_init__(self) -> None:
        object.__setattr__(self, "generators", binary_matrix(self.generators, self.name, self.width))
        if (columns := self.generators.shape[1]) % 2 or columns == 0:
            raise InputError(f"{self.name}: [X|Z] needs two columns for each qubit, found {columns}")

    @property
    def matrices(self) -> dict[str, Matrix]:
        return dict.fromkeys(self.titles, self.generators)

    @property
    def halves(self) -> tuple[Matrix, Matrix]:
        return self.generators[:, : self.n], self.generators[:, self.n :]

    @property
    def exchanged(self) -> Matrix:
        """[Z|X]. An operator anticommutes with a generator exactly when it meets this row oddly."""
        return side_by_side(*self.halves[::-1])

    @property
    def paulis(self) -> Matrix:
        """One column for each qubit, with the number of each generator's Pauli there."""
        x_part, z_part = self.halves
        return (x_part + 2 * z_part).sorted_indices()

    @property
    def is_mixed(self) -> bool:
        """Whether some generator has both an X part and a Z part."""
        x_weights, z_weights = (np.diff(half.indptr) for half in self.halves)
        return bool(np.any((x_weights > 0) & (z_weights > 0)))

    def anticommuting(self) -> Overlap | None:
        """The first two generators that do not commute."""
        return odd_overlap(self.generators, self.exchanged)


class StabilizerCode(PauliCode):
    """The code that `generators` stabilize. Whether they commute is a claim, not a premise."""

    kind = "stabilizer"
    titles: ClassVar = {"S": "S"}


class SubsystemCode(PauliCode):
    """The subsystem code with this gauge group. Its stabilizers are the centre of that group."""

    kind = "subsystem"
    titles: ClassVar = {"G": "G"}


def side_by_side(x_part: Matrix, z_part: Matrix) -> Matrix:
    return sparse.hstack([x_part, z_part], format="csr")


def pauli_strings(generators: Matrix) -> list[str]:
    """Rows [X|Z] as words in I, X, Y and Z."""
    letters = np.frombuffer(LETTERS.encode(), np.uint8)
    return [letters[row].tobytes().decode() for row in StabilizerCode(generators).paulis.toarray()]


def generators_of(code: CssCode | PauliCode) -> Matrix:
    """The rows [X|Z]. For a CSS code, its X checks and then its Z checks."""
    if isinstance(code, PauliCode):
        return code.generators
    return sparse.csr_array(sparse.block_diag([code.hx, code.hz], format="csr"))


def as_css(code: StabilizerCode) -> CssCode | None:
    """The same code by X checks and Z checks, if its group has such generators.

    The X and Z parts of the generators span at least the group, and so exactly the group if their ranks
    add up to its rank. Mixed generators that do not commute stay as they are, to be refuted by number.
    """
    x_part, z_part = code.halves
    if code.is_mixed and (code.anticommuting() or rank(x_part) + rank(z_part) != rank(code.generators)):
        return None
    return CssCode(without_empty_rows(x_part), without_empty_rows(z_part), code.name)
