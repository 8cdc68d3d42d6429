"""One whole warm command for each code of a folder, and how many come out exact.

python -m benchmarks.catalogue FOLDER [NAME...] [--seconds 120] [--release PATH_TO_ITS_VERIFY]

The folder has NAME_hx.mtx.gz and NAME_hz.mtx.gz for each code. Run each program once before, to compile it.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.common import Run, timed

_FIRST = "_hx.mtx.gz"


def certified(program: list[object], folder: Path, name: str, seconds: float) -> Run:
    files = folder / f"{name}{_FIRST}", folder / f"{name}{_FIRST.replace('x', 'z', 1)}"
    with tempfile.TemporaryDirectory() as out:
        return timed(*program, "code", *files, "--time-limit", seconds, "--out", out, "--json")


def described(run: Run) -> str:
    return (
        "d in [{lower}, {upper}]".format(**run.report["d"])
        + f", {run.cpu_seconds:.1f} CPU s in {run.seconds:.1f} s"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--release", type=Path)
    args = parser.parse_args()
    names = args.names or sorted(path.name.removesuffix(_FIRST) for path in args.folder.glob(f"*{_FIRST}"))
    exact, gains = 0, []
    for name in names:
        ours = certified([sys.executable, "-m", "verify"], args.folder, name, args.seconds)
        exact += ours.report["d"]["lower"] == ours.report["d"]["upper"]
        print(f"{name:12} {described(ours)}", flush=True)
        if args.release:
            theirs = certified([args.release], args.folder, name, args.seconds)
            gains.append(theirs.cpu_seconds / ours.cpu_seconds)
            print(f"{'  release':12} {described(theirs)}; {gains[-1]:.2f} times ours", flush=True)
    print(f"{exact} of {len(names)} are exact")
    if gains:
        print(f"geometric mean: the release takes {statistics.geometric_mean(gains):.2f} times our CPU time")


if __name__ == "__main__":
    main()
