"""Wall time, memory and scratch disk of whole commands, beside the start-up of the libraries that they load.

python -m benchmarks.commands [LABELS.csv ...]

Each label table is also settled by SAT.
"""

import argparse
import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.common import write_matrices
from tests.families import bivariate_bicycle


def scratch_bytes(processes: list[psutil.Process], folder: Path) -> int:
    """Proofs go to unnamed files, which only the processes that hold them can see."""
    links = (link for process in processes for link in Path(f"/proc/{process.pid}/fd").iterdir())
    return sum(link.stat().st_size for link in links if os.readlink(link).startswith(str(folder)))


def measure(
    arguments: list[str], folder: Path, python: object = sys.executable
) -> tuple[float, int, int, str]:
    """Seconds, peak bytes of memory over all processes (shared pages once), peak scratch bytes, output."""
    if "check" not in arguments:
        shutil.rmtree(folder / "verify-out", ignore_errors=True)
    places = {"NUMBA_CACHE_DIR": str(folder / "compiled"), "TMPDIR": str(folder / "scratch")}
    memory = disk = 0
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = psutil.Popen(
            [python, *arguments],
            cwd=folder,
            env=os.environ | places,
            stdout=output,
            stderr=subprocess.DEVNULL,
        )
        while True:
            with contextlib.suppress(psutil.TimeoutExpired):
                status = process.wait(0.2)
                break
            with contextlib.suppress(psutil.Error, OSError):
                tree = [process, *process.children(recursive=True)]
                memory = max(memory, sum(member.memory_full_info().pss for member in tree))
                disk = max(disk, scratch_bytes(tree, folder / "scratch"))
        seconds = time.perf_counter() - start
        output.seek(0)
        if status:
            raise SystemExit(f"{' '.join(arguments)} ended with status {status}")
        return seconds, memory, disk, next((line.strip() for line in output if "] with" in line), "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("labels", nargs="*", type=Path)
    sat = ["--method", "sat"]
    commands = {
        "all, first run": ["all"],
        "all": ["all"],
        "all --full": ["all", "--full"],
        "check its output": ["check", "verify-out", "--strict"],
        "p32 through 26": ["code", "p32", "--method", "patterns", "--max-weight", "26"],
        "check that": ["check", "verify-out", "--strict"],
        "check certificates": ["check", str(Path(__file__).parent.parent / "certificates")],
        "--help": ["--help"],
        "SAT, p32 through 16": ["code", "p32", *sat, "--max-weight", "16"],
        "SAT, base": ["code", "base", *sat],
        **{
            f"SAT, {p.stem}": ["code", str(p.resolve()), *sat, "--max-weight", "16"]
            for p in parser.parse_args().labels
        },
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for part in ("scratch", "72", "90"):
            (folder / part).mkdir()
        for size in ("72", "90"):
            commands[f"SAT, bicycle {size}"] = [
                "code",
                *map(str, write_matrices(bivariate_bicycle(size), folder / size)),
                *sat,
            ]
        floor = measure(["-c", "import numba, scipy.sparse"], folder)[0]
        print(f"importing Numba and SciPy: {floor:.2f} s")
        for label, arguments in commands.items():
            before = sum(os.times()[2:4])
            seconds, memory, disk, result = measure(["-m", "verify", *arguments], folder)
            cpu = sum(os.times()[2:4]) - before
            print(
                f"{label:22} {seconds:6.2f} s {seconds / floor:6.1f}x {cpu:6.1f} CPU s",
                f"{memory / 1e6:5.0f} MB, scratch {disk / 1e6:3.0f} MB  {result}",
                flush=True,
            )


if __name__ == "__main__":
    main()
