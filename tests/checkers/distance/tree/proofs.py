"""Helpers that run the search, and take tree proofs apart and put them together."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tests.checkers.distance.tree import reference
from tests.families import shuffled, two_block
from verify.checkers.distance.logical import side_problem
from verify.checkers.distance.tree.proof import check_tree
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.codes.css import CssCode, Side
from verify.codes.gf2 import rank
from verify.distance.bounds import Bounds
from verify.distance.methods import clusters
from verify.distance.symmetry import Symmetries, symmetries
from verify.jobs.executor import LocalExecutor
from verify.jobs.job import Job


def new_bounds(
    code: CssCode, folder: Path, max_weight: int | None = None, workers: int = 1, **options
) -> Bounds:
    return Bounds(code, Job(folder, LocalExecutor(workers), **options), max_weight)


def searched(code: CssCode, folder: Path, max_weight: int | None = None, **options) -> Bounds:
    bounds = new_bounds(code, folder, max_weight, **options)
    clusters.search(bounds)
    return bounds


def replayed(bounds: Bounds) -> dict[Side, tuple[int, int | None]]:
    """The interval of each side, with its lower end as the checker finds it."""
    context, intervals = Context(bounds.code, bounds.job.scratch.joinpath), {}
    for side, interval in bounds.sides.items():
        found = (
            check_tree(context, bounds.problems[side], Fields(interval.proof))
            if interval.proof
            else LowerBound(0, "proof", True)
        )
        assert found == LowerBound(interval.lower - 1, "proof", True)
        intervals[side] = interval.lower, interval.upper
    return intervals


def symmetries_of(code: CssCode, **options) -> Symmetries:
    return symmetries(new_bounds(code, Path(), **options), "X")


def random_two_block(rng: np.random.Generator, largest: int = 5) -> CssCode:
    """A code with k > 0, many symmetries and a duality, in a random order."""
    while True:
        torus = tuple(rng.integers(2, largest + 1, 2).tolist())
        first, second = (rng.integers(0, torus, (rng.integers(2, 5), 2)).tolist() for _ in range(2))
        code = two_block(torus, first, second)
        if rank(code.hx) + rank(code.hz) < code.n:
            return shuffled(rng, code)


@dataclass
class Proof:
    """Only format 1 has `trees`."""

    header: dict
    trees: list[bytes]

    @classmethod
    def of(cls, bounds: Bounds, side: Side = "X") -> "Proof":
        return cls(json.loads((bounds.job.scratch / bounds.sides[side].proof["file"]).read_bytes()), [])

    @classmethod
    def plan(cls, weight: int, symmetries: list, mapped: int, steps: list, sums: list = ()) -> "Proof":
        header = {"format": 2, "side": "X", "weight": weight, "symmetries": symmetries, "mapped": mapped}
        plan = [{"prefix": prefix, "lasts": lasts} for prefix, lasts in steps]
        return cls({**header, "sums": list(sums), "steps": plan}, [])

    @classmethod
    def forge(cls, code: CssCode, *plan) -> "Proof":
        return cls.plan(*plan).recorded(code)

    def recorded(self, code: CssCode) -> "Proof":
        """This plan in format 1, written with no regard for the logicals that its trees meet."""
        header = {**self.header, "format": 1}
        return Proof(header, reference.recorded_trees(code, header))

    def __bytes__(self) -> bytes:
        records = (len(tree).to_bytes(4, "little") + tree for tree in self.trees)
        return json.dumps(self.header).encode() + b"\n" + b"".join(records)


def check(
    code: CssCode,
    proof: Proof | bytes,
    folder: Path,
    through: int,
    side: Side = "X",
    threads: int = 2,
    **data,
) -> int:
    (folder / "proof").write_bytes(bytes(proof))
    evidence = Fields({"method": "tree", "through": through, "file": "proof", **data})
    return check_tree(
        Context(code, folder.joinpath, threads=threads), side_problem(code, side), evidence
    ).through
