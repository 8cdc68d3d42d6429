"""Settle the codes of a qldpc-challenge folder from their matrices alone.

    python -m benchmarks.board BOARD [--codes 'PATTERN'...] [--skip 'PATTERN'...] [--seconds 20]

A code counts as exact if the whole `verify code` command ends within the seconds, with a checked
proof that meets a witness. The file's witnesses and claims are withheld, and compared afterwards.
"""

import argparse
import fnmatch
import json
import tempfile
from pathlib import Path

from benchmarks.common import certify, proof_bytes, verify
from tests.families import steane
from verify.codes.css import SIDES
from verify.formats.sources import load_source

# Starting Python and signing fall outside `--time-limit`.
OVERHEAD_SECONDS = 2.0


def refuted(claimed: dict, report: dict) -> list[str]:
    """A board distance is an upper bound, unless the file calls it exact."""
    faults = [f"{key} = {report[key]}, not {claimed[key]}" for key in "nk" if report[key] != claimed[key]]
    for side in SIDES:
        stated, found = claimed["distance"][side], report["distance"][side]
        if found["lower"] > stated["value"]:
            faults.append(f"REFUTED: d_{side} > {stated['value']}")
        elif found["upper"] is not None and found["upper"] < stated["value"]:
            verdict = "REFUTED" if stated.get("confidence") == "exact" else "improved"
            faults.append(f"{verdict}: d_{side} <= {found['upper']}, not {stated['value']}")
    return faults


def settle(path: Path, args: argparse.Namespace) -> tuple[bool, bool]:
    """Whether d is exact, and whether both d_X and d_Z are."""
    options = ["--time-limit", max(args.seconds - OVERHEAD_SECONDS, 1)]
    options += ["--workers", args.workers] if args.workers else []
    with tempfile.TemporaryDirectory() as folder:
        run = certify(load_source([path]).code, Path(folder), *options)
        size = proof_bytes(Path(folder))
        if args.check:
            verify("check", Path(folder, "out"))
    report = run.report
    ends = [(report["distance"][side]["lower"], report["distance"][side]["upper"]) for side in SIDES]
    counts = run.seconds <= args.seconds
    exact = counts and min(low for low, _ in ends) == min(high or report["n"] + 1 for _, high in ends)
    intervals = " ".join(f"{f'[{low},{high}]':>9}" for low, high in ends)
    print(
        f"{path.stem:14} {'exact' if exact else 'open':5} {intervals}",
        f"{run.seconds:6.1f} {run.cpu_seconds:6.1f} {size / 1e6:7.2f} ",
        "; ".join(refuted(json.loads(path.read_text()), report)),
        flush=True,
    )
    return exact, counts and all(low == high for low, high in ends)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("board", type=Path)
    parser.add_argument("--codes", nargs="+", default=["*"], help="shell patterns of names, such as '288-*'")
    parser.add_argument("--skip", nargs="+", default=[], help="patterns of names to leave out")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--check", action="store_true", help="also run `verify check` on each, untimed")
    args = parser.parse_args()

    def matches(path: Path, patterns: list[str]) -> bool:
        return any(fnmatch.fnmatch(path.stem, pattern) for pattern in patterns)

    paths = [
        path
        for path in args.board.glob("*.json")
        if matches(path, args.codes) and not matches(path, args.skip)
    ]
    if not paths:
        parser.error(f"no code in {args.board} is selected")
    with tempfile.TemporaryDirectory() as folder:
        certify(steane(), Path(folder), "--max-weight", 2)  # compiles the kernels
    print(f"{'code':20} {'d_X':>9} {'d_Z':>9} {'wall s':>6} {'CPU s':>6} {'MB':>7}")
    outcomes = [
        settle(path, args) for path in sorted(paths, key=lambda path: (path.stem.find("-"), path.stem))
    ]
    exact, both = map(sum, zip(*outcomes, strict=True))
    print(f"{exact} of {len(paths)} exact within {args.seconds:g} s each; {both} of them on both sides")


if __name__ == "__main__":
    main()
