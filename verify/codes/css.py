"""The CSS code type."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from verify.codes.code import Code
from verify.codes.matrix import Matrix, binary_matrix
from verify.errors import InputError

Side = Literal["X", "Z"]
SIDES: tuple[Side, Side] = ("X", "Z")


def other(side: Side) -> Side:
    return "Z" if side == "X" else "X"


@dataclass(frozen=True, eq=False)
class CssCode(Code):
    """Two binary check matrices on the same qubits. Whether they commute is a claim, not a premise.

    An X-type logical lies in the kernel of `hz` and outside the row space of `hx`.
    """

    kind = "css"
    titles: ClassVar = {"X": "H_X", "Z": "H_Z"}

    hx: Matrix
    hz: Matrix
    name: str = "code"

    def __post_init__(self) -> None:
        object.__setattr__(self, "hx", binary_matrix(self.hx, f"{self.name}: H_X"))
        object.__setattr__(self, "hz", binary_matrix(self.hz, f"{self.name}: H_Z"))
        if self.hx.shape[1] != self.hz.shape[1]:
            raise InputError(
                f"{self.name}: H_X has {self.hx.shape[1]} columns but H_Z has {self.hz.shape[1]}; "
                "both need one column for each qubit"
            )
        if self.n == 0:
            raise InputError(f"{self.name}: the matrices have no columns")

    @property
    def matrices(self) -> dict[str, Matrix]:
        return {"X": self.hx, "Z": self.hz}

    def matrix(self, side: Side) -> Matrix:
        """H_side. Its rows are the stabilizer generators of type `side`."""
        return self.hx if side == "X" else self.hz

    def detecting(self, side: Side) -> Matrix:
        """The checks that a logical of type `side` must satisfy."""
        return self.matrix(other(side))
