"""Feed the tree checker forged, mutated and random proofs.

python -m tests.checkers.distance.tree.fuzzing CODES
"""

import copy
import sys
import tempfile
from collections import Counter
from pathlib import Path

import igraph  # noqa: F401 - imported once here, and not by each forked search for symmetries
import numpy as np

from tests.checkers.distance.tree import reference
from tests.checkers.distance.tree.proofs import Proof, check, random_two_block, symmetries_of
from tests.families import brute_force_distance, random_css
from verify.codes.css import CssCode
from verify.errors import Rejected


def random_plan(rng: np.random.Generator, code: CssCode, longest: int) -> list:
    """Lemmas on a few qubits, so that they bear on each other, and then every root."""
    few, steps = rng.permutation(code.n)[:6], []
    for _ in range(rng.integers(12)):
        qubits, size = rng.permutation(few).tolist(), rng.integers(min(longest, 4) + 1)
        steps.append((qubits[:size], qubits[size : size + rng.integers(3)]))
    return steps + [([], part.tolist()) for part in np.array_split(rng.permutation(code.n), 3)]


def mutated(rng: np.random.Generator, proof: Proof, n: int) -> Proof:
    """A proof that is still well formed."""
    proof = copy.deepcopy(proof)
    steps, trees = proof.header["steps"], proof.trees
    at, to = rng.integers(len(trees), size=2)
    cut, noise = rng.integers(len(trees[at]) + 1), bytes(rng.integers(n // 2 + 1, size=50).tolist())
    match rng.integers(7):
        case 0:
            trees[at] = trees[at][:cut] + noise[: rng.integers(2)] + trees[at][cut + rng.integers(2) :]
        case 1:
            trees[at] = noise[: rng.integers(50)]
        case 2:
            del steps[at], trees[at]
        case 3:
            steps[at], steps[to], trees[at], trees[to] = steps[to], steps[at], trees[to], trees[at]
        case 4:
            steps[at]["prefix"] = steps[at]["prefix"][1:]
        case 5:
            proof.header["weight"] = min(n, proof.header["weight"] + 1)
        case 6:
            proof.header["mapped"] = int(rng.integers(1, 4))
    return proof


def in_random_cases(rng: np.random.Generator, proof: Proof, n: int) -> Proof:
    """The same steps in each case, with no symmetries."""
    hints = proof.header | {"symmetries": []}
    cases = [hints | {"block": np.flatnonzero(rng.random(n) < 0.4).tolist()} for _ in range(2)]
    return Proof(hints | {"format": 3, "steps": [], "cases": cases}, [])


def fuzz(rng: np.random.Generator, codes: int, folder: Path) -> Counter:
    """Raises if the checker accepts a false bound, rejects an honest proof or differs from the reference."""
    counts = Counter()

    def accepted(code: CssCode, proof: Proof | bytes, through: int, distance: int) -> bool:
        try:
            check(code, proof, folder, through)
        except Rejected:
            counts["false bounds rejected" if through >= distance else "rejected"] += 1
            return False
        counts["accepted"] += 1
        assert through < distance, bytes(proof)
        return True

    for number in range(codes):
        code = random_two_block(rng) if number % 3 else random_css(rng, int(rng.integers(8, 40)))
        distance, moves = brute_force_distance(code, "X"), symmetries_of(code).automorphisms
        for weight in max(1, distance - 1), distance:
            # A step that names a whole logical is rejected, even if that is heavier than the claim.
            steps = random_plan(rng, code, weight - (weight < distance))
            proof = Proof.forge(code, weight, moves, int(rng.integers(1, 4)), steps)
            assert accepted(code, proof, weight, distance) == (weight < distance)
            walked = Proof({**proof.header, "format": 2}, [])
            assert accepted(code, walked, weight, distance) == (weight < distance)
            split = in_random_cases(rng, walked, code.n)
            assert accepted(code, split, weight, distance) == (weight < distance)
            for _ in range(6):
                edited = mutated(rng, proof, code.n)
                assert accepted(code, edited, edited.header["weight"], distance) == reference.accepts(
                    code, edited
                )
                for damaged in map(bytearray, map(bytes, (proof, walked, split))):
                    damaged[-1 - rng.integers(min(len(damaged), 400))] = rng.choice(
                        list(b"0123456789,-\0\xff")
                    )
                    accepted(code, bytes(damaged), weight, distance)
    return counts


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(dict(fuzz(np.random.default_rng(1), int(sys.argv[1]), Path(scratch))))
