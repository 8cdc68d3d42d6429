"""The error model of a circuit: which detectors and observables each fault flips."""

import copy
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import sparse

from verify.codes.code import Code
from verify.codes.matrix import Matrix, binary_matrix, distinct_columns, modulo_two
from verify.errors import InputError
from verify.system.limits import MAX_FAULTS


@dataclass(frozen=True, eq=False)
class ErrorModel(Code):
    """A column for each fault. A logical error fires no detector and flips an observable."""

    kind = "circuit"
    titles: ClassVar = {"D": "detectors", "L": "observables"}
    most_columns = MAX_FAULTS

    detectors: Matrix
    observables: Matrix
    name: str = "circuit"

    def __post_init__(self) -> None:
        for title in self.titles.values():
            matrix = binary_matrix(getattr(self, title), f"{self.name}: {title}", most_columns=MAX_FAULTS)
            object.__setattr__(self, title, matrix)
        if not 0 < self.n == self.observables.shape[1]:
            raise InputError(f"{self.name}: both matrices need one column for each fault, and at least one")

    @property
    def matrices(self) -> dict[str, Matrix]:
        return {"D": self.detectors, "L": self.observables}

    def named(self, name: str) -> "ErrorModel":
        """The same matrices, which need no second test."""
        model = copy.copy(self)
        object.__setattr__(model, "name", name)
        return model

    def has_matrices_of(self, other: "ErrorModel") -> bool:
        pairs = zip(self.matrices.values(), other.matrices.values(), strict=True)
        return all(
            own is theirs or (own.shape == theirs.shape and not (own != theirs).nnz) for own, theirs in pairs
        )


def merged(detectors: Matrix, observables: Matrix, name: str) -> tuple[ErrorModel, np.ndarray]:
    """The model with one fault for each distinct column that flips anything, and where each column went.

    The entries are taken modulo 2. A column that flips nothing goes to -1.
    """
    stacked = modulo_two(sparse.vstack([detectors, observables])).tocsc()
    firsts, images = distinct_columns(stacked)
    kept = stacked[:, firsts].tocsr()
    return ErrorModel(kept[: detectors.shape[0]], kept[detectors.shape[0] :], name), images
