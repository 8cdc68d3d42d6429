"""Compare cluster search and its replayed proofs with brute force on random codes.

python -m benchmarks.clusters_agreement [--codes 3000] [--seed 0]
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path
from unittest import mock

import igraph  # noqa: F401 - imported once here, and not by each forked search for symmetries
import numpy as np
from tqdm import tqdm

from solvers.distance.clusters import plan
from tests.checkers.distance.tree.proofs import random_two_block, replayed, searched
from tests.families import brute_force_distance, random_css
from verify.codes.css import SIDES, CssCode
from verify.distance.methods import tree_plans


def sample(rng: np.random.Generator, number: int) -> tuple[str, CssCode, int]:
    """A family's name, a code of it, and the weight that brute force can afford there."""
    if number % 6 < 2:
        return "2 to 40 qubits", random_css(rng, int(rng.integers(2, 41))), 8
    if number % 6 < 4:
        return "two-block, up to 72 qubits", random_two_block(rng, 6), 6
    middle, limit = (64, 6) if number % 6 == 4 else (128, 4)
    return f"{middle - 2} to {middle + 2} qubits", random_css(rng, middle + int(rng.integers(-2, 3))), limit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--codes", type=int, default=3000)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng, tally = np.random.default_rng(args.seed), dict[str, Counter]()
    for number in tqdm(range(args.codes), leave=False, disable=None):
        family, code, limit = sample(rng, number)
        # Small trees would be one step each, so the plan is varied to reach what large trees use.
        with (
            tempfile.TemporaryDirectory() as folder,
            mock.patch.object(plan, "STEP_NODES", int(rng.choice([50, 1 << 15]))),
            mock.patch.object(
                tree_plans, "mapped_size", return_value=int(rng.integers(1, 4)) if "block" in family else 1
            ),
        ):
            found = replayed(searched(code, Path(folder), limit))
        for side in SIDES:
            d = brute_force_distance(code, side, limit)
            if found[side] != ((d, d) if d else (limit + 1, None)):
                raise SystemExit(f"code {number}, {side}: {found[side]}, but d = {d}")
            tally.setdefault(family, Counter())[str(d or f">{limit}")] += 1
    for family, distances in tally.items():
        print(f"{family}: {distances.total() // 2} codes agree; sides by d:", sorted(distances.items()))


if __name__ == "__main__":
    main()
