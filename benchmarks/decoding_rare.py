"""How often the interval of `--rare` holds the rate that plain sampling finds, over many seeds.

python -m benchmarks.decoding_rare FOLDER [--only CASE]...

All counts are kept in FOLDER, so a stopped run resumes.
"""

import argparse
import math
import statistics
from pathlib import Path
from typing import NamedTuple

import stim

from benchmarks.decoding_circuits import bicycle_memory, surface_memory
from solvers.decoding import pipeline
from tests.families import bivariate_bicycle, surface
from verify.cli.output import table
from verify.fer.direct import measure
from verify.fer.experiment import Experiment
from verify.fer.ledger import Ledger
from verify.fer.points import mass
from verify.fer.rare.estimator import estimate
from verify.fer.subjects.circuits import CircuitSetup
from verify.fer.table import read_table
from verify.formats.circuits.sources import load_circuit
from verify.formats.sources import load_source
from verify.jobs.executor import InlineExecutor
from verify.jobs.job import Job

# The paper's first repair with the later ones switched off, behind the quick first pass.
pipeline.DECODERS["km-only"] = ("min_sum", "km_osd")
CODES = {"gross": lambda: bivariate_bicycle(144), "surface": lambda: surface(7)}
CIRCUITS = {
    "surface-circuit": lambda p: surface_memory(5, p),
    "erasure-circuit": lambda p: with_erasures(surface_memory(5, p), 4 * p),
    "72-circuit": lambda p: bicycle_memory(72, 6, p),
    "144-circuit": lambda p: bicycle_memory(144, 12, p),
}


def with_erasures(circuit, p):
    """A heralded erasure of each data qubit, before the first round."""
    flat = circuit.flattened()
    qubits = [target.value for target in [item for item in flat if item.name == "M"][-1].targets_copy()]
    start = next(at for at, item in enumerate(flat) if item.name == "TICK")
    heralds = "".join(f"DETECTOR rec[-{back}]\n" for back in range(1, len(qubits) + 1))
    erasures = stim.Circuit(f"HERALDED_ERASE({p}) {' '.join(map(str, qubits))}\n{heralds}")
    return flat[:start] + erasures + flat[start:]


class Case(NamedTuple):
    """The reference takes `frames` from the channel, or as many as it lists for each error weight."""

    code: str
    decoder: str
    p: float | None
    calls: int
    frames: int | dict[int, int]
    seeds: int = 40


def by_weight(first, *thousands):
    return {weight: 1000 * count for weight, count in enumerate(thousands, first)}


# At 1e-6, plain frames are too dear. Weights outside these lists add under 1% of the rate.
BASE = by_weight(2, 300, 2000, 4000, 1500, 600, 200, 100, 50, 20, 10, 10, 10, 10)
CASES = {
    "base-0.002": Case("base", "extended", 0.002, 20_000, BASE),
    "base-0.004": Case("base", "extended", 0.004, 20_000, BASE),
    "gross": Case(
        "gross",
        "extended",
        0.023,
        20_000,
        by_weight(5, 1000, 3000, 3000, 2000, 1500, 800, 400, 200, 100, 50, 20, 10, 10),
    ),
    "surface": Case(
        "surface", "extended", 0.01, 20_000, by_weight(2, 100, 1000, 1000, 300, 100, 30, 10, 10, 10)
    ),
    "p32-bp": Case("p32", "bp", 0.07, 10_000, 300_000),
    "p32-km-only": Case("p32", "km-only", 0.085, 10_000, 600_000, seeds=3),
    "surface-circuit": Case("surface-circuit", "bposd", 0.0004, 20_000, 20_000_000),
    "erasure-circuit": Case("erasure-circuit", "relay", 0.0005, 10_000, 8_000_000, seeds=20),
    "72-circuit": Case("72-circuit", "bposd", 0.0005, 20_000, 10_000_000),
    "144-circuit": Case("144-circuit", "bposd", 0.002, 20_000, 1_500_000, seeds=8),
}


def reference(ledger, job, case):
    """The rate, its standard error and the failures behind it."""
    if isinstance(case.frames, int):
        point = measure(ledger, job, case.p, case.frames)
        return point.rate, math.sqrt(point.tally.errors) / case.frames, point.tally.errors
    experiment, terms = ledger.experiment, []
    for weight, frames in case.frames.items():
        series = experiment.series(case.p, job.seed, (weight, weight))
        for chunk, judged in experiment.run(job.executor, series, ledger.tally(series).shots, frames):
            ledger.record(chunk, judged)
        ledger.save()
        terms.append(
            (mass(experiment.code.n, case.p, (weight, weight)) / frames, ledger.tally(series).errors)
        )
    variance = sum(each**2 * errors for each, errors in terms)
    return (
        sum(each * errors for each, errors in terms),
        math.sqrt(variance),
        sum(errors for _, errors in terms),
    )


def row(folder, name, case):
    if case.code in CIRCUITS:
        subject, case = CircuitSetup(load_circuit(CIRCUITS[case.code](case.p))), case._replace(p=None)
    else:
        subject = CODES[case.code]() if case.code in CODES else load_source([case.code]).code
    experiment = Experiment(subject, case.decoder)
    ledger = Ledger(experiment, folder / name / "fer.csv", folder / name, 0)
    stored, points = read_table(ledger.csv).estimates if ledger.csv.exists() else {}, []
    for seed in range(case.seeds):
        job = Job(folder / name, InlineExecutor(), seed=seed)
        points.append(
            stored.get(experiment.series(case.p, seed)) or estimate(ledger, job, case.p, case.calls)
        )
    rate, error, failures = reference(ledger, Job(folder, InlineExecutor()), case)
    widths = [point.high / point.low if point.low else math.inf for point in points]
    return (
        name,
        f"{rate:.3g} +- {error / rate:.0%} ({failures})",
        f"{statistics.mean(point.rate for point in points):.3g}",
        f"{statistics.median(point.rate for point in points):.3g}",
        f"{sum(point.low <= rate <= point.high for point in points)}/{case.seeds}",
        sum(width <= 5 for width in widths),
        f"{statistics.median(widths):.1f}",
        sum(bool(point.doubts) for point in points),
        f"{statistics.mean(point.tally.seconds for point in points):.1f}",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", action="append", choices=CASES)
    args = parser.parse_args()
    header = "case", "reference (failures)", "mean", "median", "held", "within 5", "width", "doubted", "CPU s"
    print(table(header, [row(args.folder, name, CASES[name]) for name in args.only or CASES]))


if __name__ == "__main__":
    main()
