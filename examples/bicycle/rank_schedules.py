"""Rank the schedules of a bicycle code by their distance, and then by their number of lightest errors.

python examples/bicycle/rank_schedules.py examples/bicycle/bb-72.toml --schedules 50
"""

import argparse
import itertools
import random
import time
from collections.abc import Iterator
from pathlib import Path

from circuit import Schedule, memory

import verify


def schedules() -> Iterator[Schedule]:
    """All of seven layers in which the Z checks start first, and X and Z checks commute."""
    for x_order in itertools.permutations(range(6)):
        for z_order in itertools.permutations(range(6)):
            # In one layer, the two kinds of check need different halves of the data.
            if any(x // 3 == z // 3 for x, z in zip(x_order, z_order[1:], strict=False)):
                continue
            x_at, z_at = (None, *x_order).index, z_order.index
            # Two checks share a left and a right qubit. The same check must be the first to meet both.
            if all((x_at(i) < z_at(j)) == (x_at(3 + j) < z_at(3 + i)) for i in range(3) for j in range(3)):
                yield {"X": (None, *x_order), "Z": (*z_order, None)}


def score(recipe: Path, rounds: int, basis: str, schedule: Schedule) -> tuple[int, int]:
    """The distance and the number of lightest errors, with the detectors of one basis."""
    count = verify.certify(memory(recipe, rounds, basis, schedule, one_sector=True), count=True).count["all"]
    if count is None:
        raise SystemExit(f"{schedule} was not counted within the time limit")
    return count.weight, count.number


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("recipe", type=Path)
    parser.add_argument("--schedules", type=int, default=50, help="how many to draw at random")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--basis", choices="XZ", default="Z")
    args = parser.parse_args()
    if min(args.schedules, args.rounds) < 1:
        parser.error("--schedules and --rounds must be 1 or more")
    valid = list(schedules())
    drawn = random.Random(0).sample(valid, min(args.schedules, len(valid)))
    try:
        # The first call loads the kernels.
        score(args.recipe, args.rounds, args.basis, drawn[0])
    except verify.InputError as error:
        parser.error(str(error))
    start = time.monotonic()
    scores = [(*score(args.recipe, args.rounds, args.basis, schedule), schedule) for schedule in drawn]
    rate = len(drawn) / (time.monotonic() - start)
    for distance, number, schedule in sorted(scores, key=lambda row: (-row[0], row[1])):
        print(f"d = {distance}, {number:5} lightest errors: {schedule}")
    print(f"{len(drawn)} of {len(valid)} schedules, {rate:.1f} a second")
