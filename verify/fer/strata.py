"""A rare-event estimate: the rate is the sum, over ranges of error weight, of mass times failure rate.

Frames are dealt out in rounds, and each round depends only on the counts before it. The result
therefore depends neither on the workers nor on where a run was stopped.
"""

import itertools
import math
from collections.abc import Sequence

from verify.errors import InputError
from verify.fer.ledger import Ledger
from verify.fer.points import Point, Stratum, mass, stratified_point
from verify.fer.series import Tally
from verify.jobs.job import Job

_TAIL = 1e-18  # the last stratum takes all weights beyond this mass
_PILOT = 16  # frames for each stratum in the first round
_FRONTIER = 2  # strata below the lightest failure that are searched for a lighter one
_SHARES = 0.35, 0.15, 0.5
_ROUND_CHUNKS = 128


def strata_of(n: int, p: float) -> list[Stratum]:
    """Ranges a quarter of a standard deviation wide that, with two tails, cover every possible weight."""
    if p in (0, 1):
        return [(0, n)]
    deviation = math.sqrt(n * p * (1 - p))
    width, starts = max(1, round(deviation / 4)), [0]
    start = max(1, int(n * p - 2 * deviation))
    while start <= n and mass(n, p, (starts[-1], n)) > _TAIL:
        starts.append(start)
        start += width
    return [(low, end - 1) for low, end in itertools.pairwise([*starts, n + 1])]


def _share_out(total: int, weights: Sequence[float]) -> list[int]:
    running = list(itertools.accumulate(weights))
    marks = [round(total * value / running[-1]) for value in running]
    return [end - start for start, end in itertools.pairwise([0, *marks])]


def allocate(total: int, masses: Sequence[float], tallies: Sequence[Tally]) -> list[int]:
    """Share out frames: where they cut the variance most, just below the lightest failure, and by mass.

    The last share is direct sampling, which is the only way to meet a floor.
    """
    lightest = next((at for at, tally in enumerate(tallies) if tally.errors), len(tallies))
    rates = [(tally.errors + 0.5) / (tally.shots + 1) for tally in tallies]
    spreads = [m * math.sqrt(rates[at] * (1 - rates[at])) * (at >= lightest) for at, m in enumerate(masses)]
    frontier = [float(lightest - _FRONTIER <= at < lightest and m > 0) for at, m in enumerate(masses)]
    aims = zip(_share_out(total, _SHARES), (spreads, frontier, masses), strict=True)
    parts = [_share_out(share, aim if any(aim) else [1] * len(aim)) for share, aim in aims]
    return [sum(column) for column in zip(*parts, strict=True)]


def estimate(ledger: Ledger, job: Job, p: float, shots: int) -> Point:
    """Go on from the stored counts until the strata hold `shots` frames in all."""
    experiment = ledger.experiment
    strata = strata_of(experiment.code.n, p)
    if shots < _PILOT * len(strata):
        raise InputError(
            f"p = {p} has {len(strata)} strata, which need --shots {_PILOT * len(strata)} or more"
        )
    # Weight 0 holds a single error, which the first round settles.
    masses = [mass(experiment.code.n, p, stratum) * (stratum[1] > 0) for stratum in strata]
    every = [experiment.series(p, job.seed, stratum) for stratum in strata]
    tallies = [ledger.tally(series) for series in every]
    done = sum(tally.shots for tally in tallies)
    try:
        with job.progress(f"p={p}", shots, min(done, shots), " frames") as bar:
            while done < shots:
                counts = [max(0, _PILOT - tally.shots) for tally in tallies]
                if not any(counts):
                    size = min(shots - done, done // 2, _ROUND_CHUNKS * experiment.chunk)
                    counts = allocate(size, masses, tallies)
                chunks = (
                    chunk
                    for series, tally, count in zip(every, tallies, counts, strict=True)
                    for chunk in experiment.chunks(series, tally.shots, tally.shots + count, 1)
                )
                results = []
                for chunk, judged in experiment.run(job.executor, chunks):
                    results.append((chunk, judged))
                    bar.update(chunk.count)
                ledger.record(results)
                tallies, done = [ledger.tally(series) for series in every], done + sum(counts)
    finally:
        ledger.save()
    return stratified_point(
        every[0], {s: tally for s, tally in zip(strata, tallies, strict=True) if tally.shots}
    )
