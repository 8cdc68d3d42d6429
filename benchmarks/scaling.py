"""Time and memory at P=320 beside P=32: the structural claims, and pattern search through weight 16.

python -m benchmarks.scaling
"""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

from verify.codes.lift import Lift
from verify.distance.bounds import Bounds
from verify.distance.claims.easy_evidence import easy_evidence
from verify.distance.methods import patterns
from verify.jobs.issuer import Issuer
from verify.jobs.job import Job
from verify.lifts.sampling import sample_lift
from verify.paper.claims import paper_claims

KINDS = ("congruences", "weights", "orthogonality", "girth", "rank", "dimension", "even-kernels", "cyclic")


def structure(lift: Lift, job: Job) -> None:
    code, issuer = lift.expand(), Issuer(job)
    for claim in paper_claims(lift.order):
        if claim.id.startswith("lift.") and claim.kind in KINDS:
            issuer.certify(claim, code, data=easy_evidence(claim, job.context(code)))


def search(lift: Lift, job: Job) -> None:
    patterns.search(Bounds(lift.expand(), job, 16))


def measure(work: Callable[[Lift, Job], None], lift: Lift) -> tuple[float, float]:
    """CPU seconds, and from a second run, the peak of traced allocations in MB."""
    with tempfile.TemporaryDirectory() as scratch:
        start = time.process_time()
        work(lift, Job(Path(scratch)))
        seconds = time.process_time() - start
        tracemalloc.start()
        work(lift, Job(Path(scratch)))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return seconds, peak / 1e6


def main() -> None:
    patterns.load_kernels()
    for work in (structure, search):
        small, large = (measure(work, sample_lift(order, 0)) for order in (32, 320))
        for unit, at_32, at_320 in zip(("s", "MB"), small, large, strict=True):
            print(
                f"{work.__name__}: {at_32:.2f} {unit} at P=32, {at_320:.2f} at P=320, {at_320 / at_32:.1f}x"
            )


if __name__ == "__main__":
    main()
