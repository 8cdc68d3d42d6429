"""Circuits and error models for tests and benchmarks, and their distances by brute force."""

import itertools

import numpy as np
import stim

from verify.codes.error_model import ErrorModel, merged
from verify.codes.gf2 import logical_basis, vector
from verify.codes.matrix import binary_matrix, rows_of
from verify.formats.circuits.sources import load_circuit


def generated(task, distance, rounds, p=0.001):
    noise = "after_clifford_depolarization", "before_measure_flip_probability", "after_reset_flip_probability"
    return stim.Circuit.generated(task, distance=distance, rounds=rounds, **dict.fromkeys(noise, p))


def memory(code, rounds, x_orders=None):
    """A CSS code's Z memory with an ancilla a check. `x_orders` has the order of each X check's gates."""
    x_rows, z_rows = x_orders or rows_of(code.hx), rows_of(code.hz)
    data, count = " ".join(map(str, range(code.n))), len(x_rows) + len(z_rows)
    one = []
    for ancilla, row in enumerate([*x_rows, *z_rows], code.n):
        basis = "X" if ancilla < code.n + len(x_rows) else "Z"
        one.append(f"R{basis} {ancilla}")
        for qubit in row:
            pair = f"{ancilla} {qubit}" if basis == "X" else f"{qubit} {ancilla}"
            one += [f"CX {pair}", f"DEPOLARIZE2(0.001) {pair}", "TICK"]
        one.append(f"M{basis}(0.001) {ancilla}")
    lines = [f"R {data}", *one, *(f"DETECTOR rec[-{at}]" for at in range(len(z_rows), 0, -1))]
    compared = (f"DETECTOR rec[-{at}] rec[-{at + count}]" for at in range(count, 0, -1))
    lines += [f"REPEAT {rounds - 1} {{", *one, *compared, "}", f"M(0.001) {data}"]

    def results(row):
        return " ".join(f"rec[{qubit - code.n}]" for qubit in row)

    lines += [f"DETECTOR {results(row)} rec[{at - len(z_rows) - code.n}]" for at, row in enumerate(z_rows)]
    lines += [
        f"OBSERVABLE_INCLUDE({at}) {results(row)}" for at, row in enumerate(logical_basis(code.hx, code.hz))
    ]
    return stim.Circuit("\n".join(lines))


def model_of(text):
    return load_circuit(stim.DetectorErrorModel(text.replace(";", "\n"))).code


def random_model(rng, timed=False):
    """With `timed`, a few checks over some rounds: wrong measurements, and faults that span two rounds."""
    checks, rounds = (
        (int(rng.integers(3, 6)), int(rng.integers(4, 10))) if timed else (int(rng.integers(4, 11)), 1)
    )
    count, columns = checks * rounds, []
    for _ in range(int(rng.integers(checks + 1, 2 * checks + 2))):
        touched, flips = rng.choice(checks, rng.integers(1, 4), replace=False), rng.random(2) < 0.3
        late = rng.integers(2, size=len(touched)) * timed
        for start in range(rounds - late.max()):
            columns.append([*np.isin(np.arange(count), (start + late) * checks + touched), *flips])
    for detector in range(count - checks):
        columns.append([*np.isin(np.arange(count), [detector, detector + checks]), 0, 0])
    stacked = binary_matrix(np.array(columns, int).T, "random")
    return merged(stacked[:count], stacked[count:], "random")[0]


def brute_force(model: ErrorModel, limit: int) -> int | None:
    """The fewest faults of a logical error, or None if that is more than `limit`."""
    faults = list(zip(*(map(vector, rows_of(matrix.T)) for matrix in model.matrices.values()), strict=True))
    layers = [{(0, 0)}]
    for weight in range(1, limit + 1):
        if len(layers) <= (weight + 1) // 2:
            layers.append({(a ^ c, b ^ d) for (a, b), (c, d) in itertools.product(layers[-1], faults)})
        halves = {}
        for syndrome, flips in layers[weight // 2]:
            halves.setdefault(syndrome, set()).add(flips)
        if any(halves.get(syndrome, {flips}) != {flips} for syndrome, flips in layers[(weight + 1) // 2]):
            return weight
    return None
