"""The first line of a tree proof: steps that together rule out every column. See docs/tree-proofs.md."""

import hashlib
import json

import numpy as np

from verify.checkers.distance.problem import Problem
from verify.checkers.distance.symmetry import verified_orbits
from verify.checkers.distance.tree.cuts import verified_packings
from verify.checkers.distance.tree.lemmas import NEVER, Lemmas
from verify.checkers.fields import Fields
from verify.errors import Rejected

FORMAT = 3
# The same, but with no `packings`.
FORMAT_WITHOUT_CUTS = 2
MAX_HEADER_BYTES = 1 << 25
MAX_STEP_WORDS = 1 << 23
MAX_PREFIX = 32


class Plan:
    """A step uses only the lemmas of earlier steps, so the order in which they are checked is free."""

    def __init__(self, problems: dict[str, Problem], line: bytes) -> None:
        self.header = header = _header(line)
        self.digest = hashlib.sha256(line).hexdigest()
        self.problem = problem = problems[header.text("side", problems)]
        self.weight = header.integer("weight", 0, problem.n)
        self.symmetries = symmetries = header.integer_lists("symmetries", problem.n)
        self.lemmas = Lemmas(symmetries, verified_orbits(problem, symmetries), header.integer("mapped", 1, 3))
        self.steps = [_step(fields, problem.n, self.weight) for fields in header.children("steps")]
        for index, step in enumerate(self.steps):
            self.lemmas.add(index, *step)
        self.root_steps = self.lemmas.root_steps()
        has_cuts = header.integer("format") > FORMAT_WITHOUT_CUTS
        self.packings = verified_packings(problem, header.children("packings")) if has_cuts else []
        is_ruled_out = self.root_steps != NEVER
        is_cut_off = has_cuts and all(
            packing.excludes(self.weight, is_ruled_out) for packing in self.packings
        )
        if not (is_ruled_out.all() or is_cut_off):
            raise Rejected(f"tree proof: no step rules out qubit {self.root_steps.argmax()}")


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


def _step(fields: Fields, n: int, weight: int) -> tuple[list[int], list[int]]:
    prefix, lasts = fields.support("prefix", n), fields.support("lasts", n)
    # A qubit of the support is not free, so naming it again would pass for a closed branch.
    if not set(prefix).isdisjoint(lasts):
        raise Rejected(f"{fields.path}: a qubit is repeated")
    if len(prefix) > min(weight, MAX_PREFIX):
        raise Rejected(f"{fields.path}: the prefix has more than {min(weight, MAX_PREFIX)} qubits")
    return prefix, lasts
