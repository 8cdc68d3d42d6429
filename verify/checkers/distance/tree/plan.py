"""The first line of a tree proof: steps that together rule out every column. See docs/tree-proofs.md."""

import hashlib
import json
from typing import Any

import numpy as np

from verify.checkers.distance.problem import Problem
from verify.checkers.distance.tree.cases import verified_cases
from verify.checkers.distance.tree.cuts import Packing, verified_packings
from verify.checkers.distance.tree.remainder import Remainder
from verify.checkers.distance.tree.steps import Steps
from verify.checkers.fields import Fields
from verify.errors import Rejected

FORMAT = 3
# The same, but with no `packings`, `cases` or `remainder`.
PLAIN_FORMAT = 2
MAX_HEADER_BYTES = 1 << 25
MAX_STEP_WORDS = 1 << 23


class Plan(Steps):
    """`parts` has the plan's own steps, then those of its cases and of its remainder, if it has any."""

    def __init__(self, problems: dict[str, Problem], line: bytes) -> None:
        header = _header(line)
        problem = problems[header.text("side", problems)]
        super().__init__(problem, header.integer("weight", 0, problem.n), header)
        self.digest = hashlib.sha256(line).hexdigest()
        self.packings: list[Packing] = []
        self.parts: list[Steps] = [self]
        is_ruled_out = self.is_ruled_out
        if self._has("cases"):
            first, second = verified_cases(problem, self.weight, header.children("cases"))
            self.parts += [first, second]
            is_ruled_out = is_ruled_out | (first.is_ruled_out & second.is_ruled_out)
        if self._has("packings"):
            self.packings = verified_packings(problem, header.children("packings"))
            if all(packing.excludes(self.weight, is_ruled_out) for packing in self.packings):
                return
        if is_ruled_out.all():
            return
        columns_left = np.flatnonzero(~is_ruled_out)
        if not self._has("remainder"):
            raise Rejected(f"tree proof: no step rules out qubit {columns_left[0]}")
        self.parts.append(Remainder(problem, self.weight, header.child("remainder"), columns_left))

    def _has(self, key: str) -> bool:
        return key in self.header and self.header.integer("format") > PLAIN_FORMAT


def first_line(header: dict[str, Any]) -> bytes:
    return json.dumps(header, separators=(",", ":")).encode() + b"\n"


def words_in(leaves: np.ndarray) -> list[list[int]]:
    """A kernel ends each with -1."""
    return [word[:-1].tolist() for word in np.split(leaves, np.flatnonzero(leaves < 0) + 1)[:-1]]


def _header(line: bytes) -> Fields:
    try:
        header = Fields(json.loads(line) if line.endswith(b"\n") else None, "tree proof")
    except (ValueError, RecursionError):
        raise Rejected("tree proof: the first line is not JSON") from None
    if not 1 <= header.integer("format") <= FORMAT:
        found = header.raw["format"]
        raise Rejected(f"tree proof: format {found} is unknown; this release reads 1 to {FORMAT}")
    return header
