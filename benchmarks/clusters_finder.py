"""Time and memory of the light-logical finder, until it reaches a weight on both sides.

python -m benchmarks.clusters_finder SOURCE WEIGHT [--seeds 5] [--seconds 60] [--workers N]
"""

import argparse
import contextlib
import resource
import tempfile
import time
from pathlib import Path

from tests.families import steane
from verify.distance import finder
from verify.distance.bounds import Bounds
from verify.formats.sources import load_source
from verify.jobs.executor import LocalExecutor
from verify.jobs.job import Job


class Reached(Exception):
    pass


class Watched(Bounds):
    weight = 0

    def offer_witness(self, side, support):
        taken = super().offer_witness(side, support)
        if all(interval.upper and interval.upper <= self.weight for interval in self.sides.values()):
            raise Reached
        return taken


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source")
    parser.add_argument("weight", type=int)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        finder.search(Bounds(steane(), Job(Path(folder))), 0.3)  # loads the kernels
        for seed in range(args.seeds):
            bounds = Watched(
                load_source([args.source]).code, Job(Path(folder), LocalExecutor(args.workers), seed=seed)
            )
            bounds.weight, start = args.weight, time.perf_counter()
            with contextlib.suppress(Reached):
                finder.search(bounds, args.seconds)
            weights = [interval.upper for interval in bounds.sides.values()]
            print(f"seed {seed}: weights {weights} in {time.perf_counter() - start:.1f} s")
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    print(f"largest process: {peak / 1024:.0f} MiB")


if __name__ == "__main__":
    main()
