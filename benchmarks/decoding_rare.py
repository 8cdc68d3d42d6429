"""How often the estimate by strata covers the rate that long direct sampling finds, over many seeds.

Run from the top folder: python -m benchmarks.decoding_rare
"""

import statistics
import tempfile
from pathlib import Path

from tests.families import surface
from verify.cli.output import table
from verify.codes.base import affine_base
from verify.fer.direct import measure
from verify.fer.experiment import Experiment
from verify.fer.ledger import Ledger
from verify.fer.strata import estimate
from verify.jobs.executor import LocalExecutor
from verify.jobs.job import Job

SEEDS, SHOTS, DIRECT_ERRORS = 40, 50_000, 3000


def run(method, experiment, seed, *arguments):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ledger = Ledger(experiment, folder / "fer.csv", folder, 0)
        return method(ledger, Job(folder, LocalExecutor(1), seed=seed), *arguments)


def main():
    rows = []
    for code, p in ((affine_base(), 0.01), (surface(5), 0.015)):
        experiment = Experiment(code)
        direct = run(measure, experiment, 0, p, 10**9, DIRECT_ERRORS)
        points = [run(estimate, experiment, seed, p, SHOTS) for seed in range(SEEDS)]
        mean = statistics.mean(point.rate for point in points)
        covered = sum(point.low <= direct.rate <= point.high for point in points)
        bounded = sum(direct.rate <= point.high + point.unseen for point in points)
        rows.append(
            (code.name, p, f"{direct.rate:.3g}", f"{mean:.3g}", f"{covered}/{SEEDS}", f"{bounded}/{SEEDS}")
        )
    print(table(("code", "p", "direct", "mean estimate", "in interval", "below high + unseen"), rows))


if __name__ == "__main__":
    main()
