"""The frame error rate by direct sampling."""

import contextlib

from verify.fer.ledger import Ledger
from verify.fer.points import Point, direct_point
from verify.jobs.job import Job


def measure(ledger: Ledger, job: Job, p: float | None, shots: int, max_errors: int | None = None) -> Point:
    """Go on from the stored counts until there are `shots` frames, or up to failure number `max_errors`."""
    experiment = ledger.experiment
    series, limit = experiment.series(p, job.seed), max_errors or shots + 1
    done = ledger.tally(series)
    if done.shots < shots and done.errors < limit:
        results = experiment.run(job.executor, series, done.shots, shots)
        try:
            with contextlib.closing(results), job.progress(series.stem, shots, done.shots, " frames") as bar:
                for chunk, judged in results:
                    ledger.record(chunk, judged.through_error(limit - done.errors))
                    done = ledger.tally(series)
                    bar.set_postfix_str(f"{done.errors} failures", refresh=False)
                    bar.update(chunk.count)
                    if done.errors >= limit:
                        break
        finally:
            ledger.save()
    return direct_point(series, done)
