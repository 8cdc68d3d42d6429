"""Enumeration on quadratic residue codes, beside that of Quantinuum/Qubitserf in the same run.

python -m benchmarks.enumeration PATH_TO_DISTFIND [--lengths 47 79] [--workers 2]

Ours is timed in a warm process, and the peer as a process less its time on the Steane code.
"""

import argparse
import math
import tempfile
import time
from pathlib import Path

import igraph  # noqa: F401 - an import belongs to the whole command
import numpy as np

from benchmarks.common import timed
from tests.families import quadratic_residue
from verify.checkers.distance.enumeration.cover import Enumeration
from verify.checkers.distance.subjects import problems_of
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.distance.bounds import Bounds
from verify.distance.methods import enumeration
from verify.jobs.executor import LocalExecutor
from verify.jobs.job import Job


def search_seconds(length: int, workers: int) -> tuple[float, Bounds]:
    """From the matrices to both distances: ranks, symmetries, planning, every level and the witnesses."""
    bounds = Bounds(quadratic_residue(length), Job(Path(), LocalExecutor(workers)))
    start = time.perf_counter()
    enumeration.search(bounds)
    return time.perf_counter() - start, bounds


def checker_seconds(bounds: Bounds) -> float:
    """The enumeration that proves the bound, on one core: bases, the test of the symmetries, and the sums."""
    problem, evidence = problems_of(Context(bounds.code))["X"], Fields(bounds.sides["X"].proof)
    start = time.perf_counter()
    work = Enumeration(problem, evidence.integer("weight"), evidence)
    if not all("receipt" in work.run(piece) for piece in work.pieces()):
        raise SystemExit("the enumeration found a logical below its bound")
    return time.perf_counter() - start


def peer_seconds(peer: Path, length: int, workers: int, repeats: int) -> tuple[float, int]:
    with tempfile.NamedTemporaryFile() as file:
        np.savetxt(file.name, quadratic_residue(length).hx.toarray(), "%d")
        options = "--bz", "--cpu", "--threads", workers, "--hx", file.name, "--hz", file.name
        runs = [timed(peer, *options) for _ in range(repeats)]
    return min(run.seconds for run in runs), int(runs[0].output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", type=Path)
    parser.add_argument("--lengths", nargs="+", type=int, default=[47, 79])
    parser.add_argument("--workers", type=int, default=LocalExecutor().workers)
    parser.add_argument("--repeats", type=int, default=7, help="the least time counts")
    args = parser.parse_args()
    start_up, _ = peer_seconds(args.peer.resolve(), 7, args.workers, args.repeats)
    for length in args.lengths:
        theirs, distance = peer_seconds(args.peer.resolve(), length, args.workers, args.repeats)
        search = checker = math.inf
        for _ in range(args.repeats):
            seconds, bounds = search_seconds(length, args.workers)
            search, checker = min(search, seconds), min(checker, checker_seconds(bounds))
        if bounds.least.exact != distance:
            raise SystemExit(f"the peer finds d = {distance}, and we find {bounds.least}")
        theirs -= start_up
        print(f"[[{length},1,{distance}]]: peer {1000 * theirs:.1f} ms")
        for label, seconds in {"enumeration": checker, "whole search": search}.items():
            print(f"  {label:12} {1000 * seconds:7.1f} ms, ratio {seconds / theirs:.2f}")


if __name__ == "__main__":
    main()
