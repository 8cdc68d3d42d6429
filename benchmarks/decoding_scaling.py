"""How set-up, time for a frame and memory grow with the lift. Each order runs in a new process.

Run from the top folder: python -m benchmarks.decoding_scaling [P ...]
"""

import multiprocessing
import resource
import sys
import time

from solvers.lifts.congruences import Solutions, orthogonality_system
from verify.cli.output import table
from verify.codes.base import affine_base
from verify.codes.lift import Lift
from verify.fer.experiment import Chunk, Experiment


def measure(lift):
    Experiment(affine_base()).load_kernels()
    code, began = lift.expand(), time.process_time()
    experiment = Experiment(code)
    setup = time.process_time() - began
    frames = max(32, 32_768 // lift.order)
    judged = experiment.judge(Chunk(experiment.series(0.085, 0), 0, frames))
    # Frames that fail take the most memory.
    experiment.judge(Chunk(experiment.series(0.11, 0), 0, experiment.setup.model.batch))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)
    each = judged.seconds / frames
    return lift.order, code.n, f"{setup:.2f}", f"{1e3 * each:.2f}", f"{1e9 * each / code.n:.0f}", peak


def main():
    base, rows = affine_base(), []
    for order in map(int, sys.argv[1:] or (32, 320)):
        labels = Solutions(orthogonality_system(base.hx, base.hz), order).sample(0)
        lift = Lift(base, order, {"X": labels[: base.hx.nnz], "Z": labels[base.hx.nnz :]})
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            rows.append(pool.apply(measure, (lift,)))
    print(table(("P", "n", "set-up s", "ms a frame", "ns a qubit", "peak MB"), rows))


if __name__ == "__main__":
    main()
