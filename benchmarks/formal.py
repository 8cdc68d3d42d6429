"""`verify check --formal` beside `verify check`, as whole commands on the same certificates.

    python -m benchmarks.formal [--build] [--paper] [FILE...] [--seconds 60]

Each FILE is a code or a circuit, which is first certified by the fast checkers. It counts as confirmed
if the formal checker shows its exact distance, and the whole command ends within the seconds.
"""

import argparse
import contextlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.common import timed, verify
from verify.formats.circuits.sources import is_circuit

PAPER_CLAIMS = "orthogonality", "rank.X", "rank.Z", "witness.X", "witness.Z", "distance.X", "distance.Z"
# Starting Python falls outside `--time-limit`.
OVERHEAD_SECONDS = 2.0


class Checked(NamedTuple):
    seconds: float
    megabytes: float
    subject: dict


def checked(*arguments: object) -> Checked:
    """The memory is the peak over all processes, with shared pages counted once."""
    command = [sys.executable, "-m", "verify", "check", "--json", *map(str, arguments)]
    memory = 0
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        while True:
            with contextlib.suppress(psutil.TimeoutExpired):
                status = process.wait(0.2)
                break
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                memory = max(memory, sum(member.memory_full_info().pss for member in family))
        seconds = time.perf_counter() - start
        if status not in (0, 3):
            raise SystemExit(f"{' '.join(command)} ended with status {status}")
        output.seek(0)
        return Checked(seconds, memory / 1e6, json.load(output)["subjects"][0])


def compare(name: str, paths: list[Path], seconds: float) -> bool:
    """Print one row, and say whether the exact distance was confirmed in time."""
    limit = "--time-limit", seconds - OVERHEAD_SECONDS
    fast, formal = checked(*paths, *limit), checked(*paths, *limit, "--formal")
    ends = formal.subject["formal"]
    print(
        f"{name:20} {ends['lower']!s:>5} {ends['upper']!s:>5} {fast.seconds:7.1f} {formal.seconds:8.1f}",
        f"{formal.seconds / fast.seconds:6.1f} {formal.megabytes:6.0f}",
        flush=True,
    )
    return ends["upper"] is not None and ends["lower"] == ends["upper"] and formal.seconds <= seconds


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--build", action="store_true", help="time checking the proofs and compiling")
    parser.add_argument("--paper", action="store_true", help="the paper's claims, from certificates/")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--search-seconds", type=float, default=10, help="for the fast checkers")
    args = parser.parse_args()
    if args.build:
        print(f"building: {timed(sys.executable, '-m', 'verify.formal.build').seconds:.1f} s")
    print(f"{'subject':20} lower upper  fast s formal s  ratio     MB")
    if args.paper:
        compare("p32", [Path(f"certificates/lift.{name}.dsse.json") for name in PAPER_CLAIMS], 600)
    confirmed = 0
    for path in args.files:
        with tempfile.TemporaryDirectory() as folder:
            command = "circuit" if is_circuit(path) else "code"
            found = verify(
                command, path, "--out", folder, "--time-limit", args.search_seconds, "--json"
            ).report
            if found["d"]["lower"] == found["d"]["upper"]:
                confirmed += compare(path.stem, [Path(folder)], args.seconds)
            else:
                print(f"{path.stem:20} left open by the fast checkers", flush=True)
    print(f"{confirmed} of {len(args.files)} confirmed exact within {args.seconds:g} s each")


if __name__ == "__main__":
    main()
