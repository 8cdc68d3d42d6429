"""Exact distance of two bivariate bicycle codes: whole commands, and the search alone beside dist-m4ri.

python -m benchmarks.clusters [--peer PATH_TO_DIST_M4RI] [--workers N]
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.common import certify, proof_bytes, timed, verify, write_matrices
from tests.families import bivariate_bicycle
from verify.distance.bounds import Bounds
from verify.distance.methods import clusters
from verify.jobs.executor import LocalExecutor
from verify.jobs.job import Job

REPEATS = 5


def whole_commands(name: str, workers: int) -> None:
    issued, checked = [], []
    for _ in range(1 + REPEATS):
        with tempfile.TemporaryDirectory() as scratch:
            folder, expected = Path(scratch), f"[[{name.replace('-', ',')}]]"
            issued.append(
                certify(bivariate_bicycle(name), folder, "--expect", expected, "--workers", workers)
            )
            checked.append(verify("check", folder / "out"))
            size = proof_bytes(folder)
        claim = next(claim for claim in issued[-1].report["claims"] if claim["id"] == "expect.distance")
        if (claim["verdict"], claim["evidence"]) != ("proved", "proof"):
            raise SystemExit(f"{name}: {claim}")
    # The first run may compile.
    code, check = (statistics.median(run.seconds for run in runs[1:]) for runs in (issued, checked))
    print(f"{expected}: verify code {code:.2f} s, verify check {check:.2f} s, proof {size:,} bytes")


def search_alone(workers: int) -> float:
    """From the matrices to both exact distances and the proof file, with the search for symmetries."""
    with tempfile.TemporaryDirectory() as folder:
        bounds = Bounds(bivariate_bicycle(144), Job(Path(folder), LocalExecutor(workers)))
        start = time.perf_counter()
        clusters.search(bounds)
        seconds = time.perf_counter() - start
    if any((side.lower, side.upper) != (12, 12) for side in bounds.sides.values()):
        raise SystemExit(f"the search ended with {bounds.sides}")
    return seconds


def peer_seconds(peer: Path, workers: int) -> list[float]:
    """Its exact method on each side, with the syndrome statistics that it need not gather turned off."""
    with tempfile.TemporaryDirectory() as folder:
        paths = write_matrices(bivariate_bicycle(144), Path(folder))
        options = "debug=0", "method=2", "wmax=12", "smax=0", "timeout=600", f"threads={workers}"
        runs = [timed(peer, *options, f"finH={h}", f"finG={g}") for h, g in (paths, paths[::-1])]
    if any(run.output.split()[:2] != ["12", "12"] for run in runs):
        raise SystemExit(f"dist-m4ri answered {[run.output for run in runs]}")
    return [run.seconds for run in runs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, help="the dist_m4ri binary")
    parser.add_argument("--workers", type=int, default=LocalExecutor().workers)
    args = parser.parse_args()
    for name in "144-12-12", "288-12-18":
        whole_commands(name, args.workers)
    # Imports and kernel loading belong to the whole command; the first search pays for the kernels.
    import igraph  # noqa: F401

    ours = statistics.median([search_alone(args.workers) for _ in range(1 + REPEATS)][1:])
    print(f"[[144,12,12]] search alone, both sides: {ours * 1000:.1f} ms")
    if args.peer:
        sides = peer_seconds(args.peer.resolve(), args.workers)
        print(f"dist-m4ri: {sides[0]:.2f} s + {sides[1]:.2f} s")
        print(
            f"ratio: {sum(sides) / ours:.0f} to both of its sides, {min(sides) / ours:.0f} to the faster one"
        )


if __name__ == "__main__":
    main()
