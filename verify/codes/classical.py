"""The classical code type."""

from dataclasses import dataclass
from typing import ClassVar

from verify.codes.code import Code
from verify.codes.matrix import Matrix, binary_matrix
from verify.errors import InputError


@dataclass(frozen=True, eq=False)
class ClassicalCode(Code):
    """The binary words that meet every row of `checks` evenly."""

    kind = "classical"
    titles: ClassVar = {"H": "H"}

    checks: Matrix
    name: str = "code"

    def __post_init__(self) -> None:
        object.__setattr__(self, "checks", binary_matrix(self.checks, f"{self.name}: H"))
        if self.n == 0:
            raise InputError(f"{self.name}: the matrix has no columns")

    @property
    def matrices(self) -> dict[str, Matrix]:
        return {"H": self.checks}
