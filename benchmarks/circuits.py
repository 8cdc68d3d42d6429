"""Whole warm commands on circuits, beside dist-m4ri for the distance and Stim's search for the witness.

python -m benchmarks.circuits [FILE...] [--seconds 60] [--release PATH_TO_ITS_PYTHON]
    [--peer PATH_TO_DIST_M4RI] [--peer-seconds 60]
python -m benchmarks.circuits --rounds 10 25 100     Stim's surface code memory at d = 25

dist-m4ri gets the same error model, and then only the detectors that we find to be of the memory's basis.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.commands import measure
from solvers.distance.circuits.sectors import sectors
from tests.circuits import generated, memory
from tests.families import bivariate_bicycle
from verify.checkers.circuits.faults import bare_faults
from verify.codes.error_model import ErrorModel, merged
from verify.formats.circuits.sources import load_circuit
from verify.system.limits import cores

# The search that Stim offers for hyperedges. Its cuts make it an upper bound.
STIM_SEARCH = """
import sys, stim
found = stim.Circuit.from_file(sys.argv[1]).search_for_undetectable_logical_errors(
    dont_explore_detection_event_sets_with_size_above=6, dont_explore_edges_with_degree_above=6,
    dont_explore_edges_increasing_symptom_degree=True, canonicalize_circuit_errors=True)
print("weight", len(found))
"""


def ours(path: Path, folder: Path, seconds: float) -> tuple[float, int, str]:
    arguments = ["-m", "verify", "circuit", str(path.resolve()), "--time-limit", str(seconds)]
    taken, peak, _, result = measure(arguments, folder)
    return taken, peak, result


def peer(command: list[object], seconds: float) -> tuple[float, str]:
    start = time.perf_counter()
    try:
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=seconds + 2)
    except subprocess.TimeoutExpired:
        return seconds, "no answer"
    return time.perf_counter() - start, " ".join(done.stdout.split()[:2]) or "no answer"


def dist_m4ri(binary: Path, model: ErrorModel, folder: Path, seconds: float) -> tuple[float, str]:
    """Its two numbers are a lower and an upper bound."""
    faults = bare_faults(model, list(range(model.n)))
    (path := folder / "model.dem").write_text("".join(f"error(0.001) {fault.symptoms}\n" for fault in faults))
    options = "debug=0", "method=3", "smax=0", f"timeout={seconds}", f"threads={cores()}", "steps=1000000"
    return peer([binary.resolve(), *options, f"fdem={path}"], seconds)


def peers(path: Path, args: argparse.Namespace, folder: Path) -> dict[str, tuple[float, str]]:
    model = load_circuit(path).code
    sector = sectors(model.detectors, model.observables)[0]
    basis = merged(model.detectors[sector.detectors], model.observables[sector.observables], "")[0]
    return {
        "dist-m4ri": dist_m4ri(args.peer, model, folder, args.peer_seconds),
        "dist-m4ri, one basis": dist_m4ri(args.peer, basis, folder, args.peer_seconds),
        "Stim": peer([sys.executable, "-c", STIM_SEARCH, path], args.peer_seconds),
    }


def earlier(python: Path, path: Path, folder: Path, seconds: float) -> tuple[float, int, str]:
    """`-I` keeps this checkout off its path."""
    arguments = ["-I", "-m", "verify", "circuit", str(path.resolve()), "--time-limit", str(seconds)]
    taken, peak, _, result = measure(arguments, folder, python.absolute())
    return taken, peak, result


def growth(rounds: list[int], folder: Path, seconds: float) -> None:
    first = None
    for count in rounds:
        generated("surface_code:rotated_memory_z", 25, count).to_file(path := folder / f"rounds{count}.stim")
        taken, peak, result = ours(path, folder, seconds)
        figures = load_circuit(path).code.n, taken, peak
        first = first or figures
        ratios = ", ".join(f"{now / then:.1f}" for now, then in zip(figures, first, strict=True))
        print(
            f"{taken:6.1f} s {peak / 1e6:5.0f} MB  {result}; faults, time and memory times {ratios}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--rounds", nargs="+", type=int, default=[])
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--release", type=Path)
    parser.add_argument("--release-seconds", type=float, default=60)
    parser.add_argument("--peer", type=Path)
    parser.add_argument("--peer-seconds", type=float, default=60)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "scratch").mkdir()
        memory(bivariate_bicycle(72), 4).to_file(warming := folder / "warming.stim")
        ours(warming, folder, 60)
        if args.release:
            earlier(args.release, warming, folder, 60)
        growth(args.rounds, folder, args.seconds)
        for path in args.files:
            taken, peak, result = ours(path, folder, args.seconds)
            print(f"{taken:6.1f} s {peak / 1e6:5.0f} MB  {result}", flush=True)
            if args.release:
                seconds, peak, result = earlier(args.release, path, folder, args.release_seconds)
                print(
                    f"{seconds:6.1f} s {peak / 1e6:5.0f} MB  {result}; the release takes",
                    f"{seconds / taken:.2f} times as long",
                )
            for label, (seconds, answer) in peers(path, args, folder).items() if args.peer else ():
                print(f"{seconds:6.1f} s  {label}: {answer}; {seconds / taken:.2f} times ours", flush=True)


if __name__ == "__main__":
    main()
