"""Whole warm commands with `--count`, beside the distance alone; and narrow codes beside an earlier release.

python -m benchmarks.counting [--only TEXT] [--peer PATH_TO_ITS_VERIFY] [CIRCUIT...]
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import Run, certify_with, verify
from tests.families import bivariate_bicycle, colour, concatenated_steane, rotated_surface, shuffled
from verify.codes.base import affine_base

OURS: list[object] = [sys.executable, "-m", "verify"]
PEER_SECONDS = 10


def show(label: str, plain: Run, counting: Run) -> None:
    report = counting.report
    counts = {count and (count["weight"], count["number"]) for count in report["count"].values()}
    print(
        f"{label:22} distance {plain.seconds:5.2f} s, with count {counting.seconds:5.2f} s, "
        f"ratio {counting.seconds / plain.seconds:.2f}: {counts} {report.get('sector_counts', '')}",
        flush=True,
    )


def circuit(path: Path, *options: str) -> Run:
    with tempfile.TemporaryDirectory() as out:
        return verify("circuit", path, "--out", out, "--json", *options)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("circuits", type=Path, nargs="*")
    parser.add_argument("--only", default="", help="a part of the names of the codes to run")
    parser.add_argument("--peer", type=Path, help=f"it gets {PEER_SECONDS} s for each narrow code")
    args = parser.parse_args()
    random = np.random.default_rng(0)
    narrow = [shuffled(random, code) for code in (concatenated_steane(3), concatenated_steane(4), colour(27))]
    for code in [*map(bivariate_bicycle, (72, 144, 288)), affine_base(), rotated_surface(25), *narrow]:
        if args.only in code.name:
            show(code.name, certify_with(OURS, code), certify_with(OURS, code, "--count"))
            if args.peer and code in narrow:
                peer = certify_with([args.peer.resolve()], code, "--time-limit", PEER_SECONDS)
                print(f"{'':22} peer: {peer.report['d']} in {peer.seconds:.1f} s", flush=True)
    for path in args.circuits:
        show(path.stem, circuit(path), circuit(path, "--count"))


if __name__ == "__main__":
    main()
