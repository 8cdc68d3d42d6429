"""Readers and writers of files, and the options that say how to read. This module imports nothing heavy."""

from dataclasses import dataclass, fields
from typing import Annotated, Any, Literal, NamedTuple, get_args

from verify.errors import InputError

# Which lists come first in an alist file. With "auto" the matrices must settle it.
AlistOrder = Literal["auto", "rows", "columns"]
# The columns of one matrix of Pauli operators: `blocks` is [X|Z], and `pairs` is x1 z1 x2 z2 ...
ColumnOrder = Literal["auto", "blocks", "pairs"]
# What the rows of a table of numbers are. With "auto" the numbers must settle it.
Layout = Literal["auto", "dense", "supports", "coordinates", "exponents"]
# Whether Pauli strings with only spaces between them are pieces of one generator, or several.
Spaces = Literal["auto", "join", "split"]


@dataclass(frozen=True)
class Reading:
    """The reading options: what files cannot say of themselves.

    Each field becomes a flag of every command that reads a code, and a keyword of `load` and `certify`.
    """

    alist: Annotated[
        AlistOrder,
        "whether alist files list rows or columns first (default: tell from the matrices, or stop)",
    ] = "auto"
    columns: Annotated[
        ColumnOrder, "whether a lone matrix is [X|Z] or x1 z1 x2 z2 ... (default: the order that commutes)"
    ] = "auto"
    gauge: Annotated[bool, "the operators are a subsystem code's gauge generators"] = False
    classical: Annotated[bool, "the one matrix holds a classical code's checks"] = False
    halves: Annotated[bool, "the two matrices are the halves of [X|Z]"] = False
    layout: Annotated[
        Layout, "what the rows of a table of numbers are (default: tell from the numbers, or stop)"
    ] = "auto"
    first_index: Annotated[Literal[0, 1, None], "what lists of qubits count from"] = None
    size_line: Annotated[Literal[True, False, None], "whether a table of indices starts with its sizes"] = (
        None
    )
    spaces: Annotated[
        Spaces, "whether Pauli strings with spaces between them are one generator or several"
    ] = "auto"

    def __post_init__(self) -> None:
        for name, option in READING_OPTIONS.items():
            if option.choices and (value := getattr(self, name)) not in option.choices:
                listed = ", ".join(map(str, option.choices[:-1]))
                raise InputError(f"{name} must be {listed} or {option.choices[-1]}, found {value!r}")
        if self.classical and (self.gauge or self.halves or self.columns != "auto"):
            raise InputError(
                "a classical code has no Pauli operators, so it takes no gauge, halves or columns"
            )


class ReadingOption(NamedTuple):
    type: Any
    meaning: str
    default: Any

    @property
    def choices(self) -> tuple[Any, ...]:
        """Empty for a switch."""
        return get_args(self.type)


READING_OPTIONS = {
    field.name: ReadingOption._make([*get_args(field.type), field.default]) for field in fields(Reading)
}

# Formats that hold one matrix a file, and their extensions.
MATRIX_FORMATS = {
    "mtx": ".mtx",
    "alist": ".alist",
    "alist-rows": ".alist",
    "npy": ".npy",
    "npz": ".npz",
    "dense": ".txt",
    "csv": ".csv",
}
# Formats that hold a whole code in one file.
CODE_FORMATS = ("json", "pauli", "symplectic", "labels", "mtx-complex", "alist-gf4")
