"""What every kind of code has: a name, a length, and matrices whose hashes identify it."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar, Literal

from verify.codes.matrix import Matrix, matrix_json
from verify.system.limits import MAX_QUBITS

CodeKind = Literal["css", "stabilizer", "subsystem", "classical", "circuit"]
# Two codes are one subject exactly when their keys are equal.
Key = tuple[int | str, ...]


def subject_key(kind: CodeKind, n: int, digests: Mapping[str, str]) -> Key:
    """A matrix digest leaves out the width, so `n` goes with it."""
    return kind, n, *(digest for _, digest in sorted(digests.items()))


class Code(ABC):
    """`titles` maps the short name of each matrix to its name in a certificate, in the constructor's order.

    Each matrix has `width` columns for each qubit or bit.
    """

    kind: ClassVar[CodeKind]
    titles: ClassVar[dict[str, str]]
    width: ClassVar[int] = 1
    most_columns: ClassVar[int] = MAX_QUBITS
    name: str

    @property
    @abstractmethod
    def matrices(self) -> dict[str, Matrix]: ...

    @property
    def n(self) -> int:
        return int(next(iter(self.matrices.values())).shape[1]) // self.width

    @cached_property
    def digests(self) -> dict[str, str]:
        """SHA-256 of each matrix, in the convention of Okada and Kasai."""
        return {name: hashlib.sha256(matrix_json(rows)).hexdigest() for name, rows in self.matrices.items()}

    @property
    def key(self) -> Key:
        return subject_key(self.kind, self.n, self.digests)
