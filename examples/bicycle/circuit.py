"""Write a Stim memory experiment for a bicycle code, with the schedule of Bravyi et al., arXiv:2308.07915.

python examples/bicycle/circuit.py examples/bicycle/bb-144.toml --rounds 12 > bb-144.stim

The schedule goes by the order of the terms in the recipe. Every gate, wait, reset and measurement can fail.
"""

import argparse
import tomllib
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import stim

import verify
from verify.codes.gf2 import logical_basis

P = 0.001  # The distance is the same for any rate.
Schedule = dict[str, tuple[int | None, ...]]
# The neighbour that a check meets in each layer. Neighbours 0 to 2 are on the left, and 3 to 5 on the right.
SCHEDULE: Schedule = {"X": (None, 1, 4, 3, 5, 0, 2), "Z": (3, 5, 0, 1, 2, 4, None)}


def neighbours(recipe: dict) -> dict[str, np.ndarray]:
    """`[side][i, check]` is the data qubit that is neighbour i of the check."""
    orders = recipe["orders"]
    grid = np.arange(orders["x"] * orders["y"]).reshape(orders["x"], orders["y"])

    def images(polynomial: str, sign: int) -> np.ndarray:
        terms = [term.strip().partition("^") for term in polynomial.split("+")]
        shifts = [[int(power or 1) * (name == axis) for axis in "xy"] for name, _, power in terms]
        return np.array([np.roll(grid, [-sign * step for step in shift], (0, 1)).ravel() for shift in shifts])

    return {
        "X": np.vstack([images(recipe["A"], 1), images(recipe["B"], 1) + grid.size]),
        "Z": np.vstack([images(recipe["B"], -1), images(recipe["A"], -1) + grid.size]),
    }


def on(name: str, targets: Iterable[int]) -> str:
    """One line of a circuit. Stim reads text much faster than it appends to a `Circuit`."""
    return " ".join([name, *map(str, np.ravel(targets).tolist())])


def reset(basis: str, qubits: Iterable[int]) -> list[str]:
    return [on(f"R{basis}", qubits), on(f"{'Z' if basis == 'X' else 'X'}_ERROR({P})", qubits)]


def cycle(meets: dict[str, np.ndarray], schedule: Schedule) -> list[str]:
    """Measures the X checks, and then the Z checks."""
    data, x_checks, z_checks = np.split(np.arange(4 * meets["X"].shape[1]).reshape(4, -1), [2, 3])
    checks = {"X": x_checks.ravel(), "Z": z_checks.ravel()}
    lines = [*reset("X", checks["X"]), *reset("Z", checks["Z"])]
    for x, z in zip(schedule["X"], schedule["Z"], strict=True):
        pairs = [] if x is None else [*zip(checks["X"], meets["X"][x], strict=True)]
        pairs += [] if z is None else [*zip(meets["Z"][z], checks["Z"], strict=True)]
        lines += ["TICK", on("CX", pairs), on(f"DEPOLARIZE2({P})", pairs)]
        lines.append(on(f"DEPOLARIZE1({P})", np.setdiff1d(data, pairs)))
    return [
        *lines,
        "TICK",
        on(f"DEPOLARIZE1({P})", data),
        *(on(f"M{side}({P})", checks[side]) for side in "XZ"),
    ]


def parity(name: str, *records: int) -> str:
    return " ".join([name, *(f"rec[{record}]" for record in records)])


def memory(
    path: Path, rounds: int, basis: str, schedule: Schedule = SCHEDULE, one_sector: bool = False
) -> stim.Circuit:
    """With `one_sector`, only the checks of the basis have detectors."""
    code = verify.load(path)
    meets = neighbours(tomllib.loads(path.read_text()))
    n, one = code.n, cycle(meets, schedule)
    # Where the results of the basis's checks lie, counted back from the end of a cycle.
    own = range(-n, -n // 2) if basis == "X" else range(-n // 2, 0)
    lines = [*reset(basis, range(n)), *one, *(parity("DETECTOR", result) for result in own)]
    later = [
        *one,
        *(parity("DETECTOR", result, result - n) for result in (own if one_sector else range(-n, 0))),
    ]
    lines += [f"REPEAT {rounds - 1} {{", *later, "}"] if rounds > 2 else later * (rounds - 1)
    lines.append(on(f"M{basis}({P})", range(n)))
    for result, qubits in zip(own, meets[basis].T, strict=True):
        lines.append(parity("DETECTOR", result - n, *(qubits - n)))
    checks, generators = (code.hz, code.hx) if basis == "X" else (code.hx, code.hz)
    for number, qubits in enumerate(logical_basis(checks, generators)):
        lines.append(parity(f"OBSERVABLE_INCLUDE({number})", *(qubit - n for qubit in qubits)))
    return stim.Circuit("\n".join(lines))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("recipe", type=Path)
    parser.add_argument("--rounds", type=int, required=True)
    parser.add_argument("--basis", choices="XZ", default="Z")
    args = parser.parse_args()
    if args.rounds < 1:
        parser.error(f"--rounds must be 1 or more, found {args.rounds}")
    try:
        print(memory(args.recipe, args.rounds, args.basis))
    except verify.InputError as error:
        parser.error(str(error))
