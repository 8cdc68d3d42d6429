"""From counts to error rates with their intervals."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from scipy import special

from verify.checkers.statistics.binomial import wilson
from verify.errors import InputError
from verify.fer.series import Estimate, Series, Subject, Tally
from verify.fer.table import read_table

Stratum = tuple[int, int]


@dataclass(frozen=True)
class Point:
    """The frame error rate of one decoder at one `p`, with a 95% interval.

    `p` is None for a circuit or model under its own noise.

    `unseen` is None for direct sampling. For an estimate it is a 95% bound on what failures of a kind
    that was never met may add, and `doubts` says why the estimate has not converged, if it has not.
    `doubts` is None for stored strata, whose interval covers only those with a failure.
    """

    code: Subject
    decoder: str
    p: float | None
    tally: Tally
    rate: float
    low: float
    high: float
    unseen: float | None = None
    doubts: tuple[str, ...] | None = None
    revision: int = 1

    @property
    def method(self) -> Literal["direct", "strata", "rare"]:
        return "direct" if self.unseen is None else "strata" if self.doubts is None else "rare"

    @property
    def strength(self) -> str:
        """`p` for a table."""
        return "own noise" if self.p is None else f"{self.p:g} {self.code.noise}".rstrip()

    def per_round(self, rounds: int) -> dict[str, float]:
        """The rate and its interval for each of so many rounds, if they failed alike and independently."""
        rates = {"rate": self.rate, "low": self.low, "high": self.high}
        return {
            name: -math.expm1(math.log1p(-rate) / rounds) if rate < 1 else 1.0 for name, rate in rates.items()
        }

    def as_json(self) -> dict[str, Any]:
        tally = self.tally
        counts = {name: getattr(tally, name) for name in ("shots", "errors", "unconverged", "logical")}
        rates = {"rate": self.rate, "low": self.low, "high": self.high}
        if tally.unclassified:
            counts["unclassified"] = tally.unclassified
        blind: dict[str, Any] = {} if self.unseen is None else {"unseen": self.unseen}
        if self.doubts is not None:
            blind |= {"converged": not self.doubts, "doubts": list(self.doubts)}
        stages = dict(tally.stages.most_common())
        return {"p": self.p, **counts, **rates, **blind, "seconds": round(tally.seconds, 4), "stages": stages}


def mass(n: int, p: float, stratum: Stratum) -> float:
    """The probability that the error's weight is in `stratum`, accurate far into either tail."""
    low, high = stratum
    if low > n * p:
        return max(0.0, float(special.bdtrc(low - 1, n, p) - special.bdtrc(high, n, p)))
    return max(0.0, float(special.bdtr(high, n, p) - (special.bdtr(low - 1, n, p) if low else 0)))


def direct_point(series: Series, tally: Tally) -> Point:
    rate = tally.errors / tally.shots
    low, high = wilson(tally.errors, tally.shots)
    return Point(series.code, series.decoder, series.p, tally, rate, low, high, revision=series.revision)


def estimated_point(series: Series, estimates: Sequence[Estimate]) -> Point:
    """The mean over seeds, by their calls. The ends are averaged too, which errs on the wide side."""
    total = sum((estimate.tally for estimate in estimates), Tally())
    rate, low, high, unseen = (
        sum(getattr(estimate, name) * (estimate.tally.shots / total.shots) for estimate in estimates)
        for name in ("rate", "low", "high", "unseen")
    )
    doubts = tuple(dict.fromkeys(doubt for estimate in estimates for doubt in estimate.doubts))
    return Point(
        series.code, series.decoder, series.p, total, rate, low, high, unseen, doubts, series.revision
    )


def _unseen(clean: list[tuple[float, int]]) -> float:
    """The largest sum of mass * f over rates f that give no failure in these shots 5% of the time.

    That chance is at most exp(-sum of shots * f), so the sum is a budget, best spent where shots are thin.
    """
    total, budget = 0.0, -math.log(0.05)
    for weight, shots in sorted(clean, key=lambda item: -item[0] / item[1]):
        rate = min(1.0, budget / shots)
        total, budget = total + weight * rate, max(0.0, budget - shots * rate)
    return total


def stratified_point(series: Series, strata: Mapping[Stratum, Tally]) -> Point:
    """The strata's Wilson intervals are combined in quadrature. Weights never sampled count as unseen."""
    n, p = series.code.n, series.p
    assert p is not None
    rate = under = over = skipped = 0.0
    clean, start = [], 0
    for (low, high), tally in sorted(strata.items()):
        if low < start:
            raise InputError(f"at p = {p}, the stratum of weights {low} to {high} overlaps another")
        skipped += mass(n, p, (start, low - 1)) if low > start else 0
        weight, share, start = mass(n, p, (low, high)), tally.errors / tally.shots, high + 1
        if tally.errors:
            least, most = wilson(tally.errors, tally.shots)
            rate += weight * share
            under, over = (
                math.hypot(under, weight * (share - least)),
                math.hypot(over, weight * (most - share)),
            )
        elif high > 0:  # weight 0 holds a single error, so one frame settles it
            clean.append((weight, tally.shots))
    skipped += mass(n, p, (start, n)) if start <= n else 0
    interval = max(0.0, rate - under), min(1.0, rate + over)
    total = sum(strata.values(), Tally())
    unseen = skipped + _unseen(clean)
    return Point(
        series.code, series.decoder, p, total, min(1.0, rate), *interval, unseen, None, series.revision
    )


def points_of(tallies: Mapping[Series, Tally]) -> list[Point]:
    """One point for each code, decoder, rate and method. Runs with different seeds add up."""
    groups: dict[tuple[Any, ...], dict[Any, Tally]] = defaultdict(lambda: defaultdict(Tally))
    examples: dict[tuple[Any, ...], Series] = {}
    for series, tally in tallies.items():
        key = series.code, series.decoder, series.revision, series.p, series.weights is None
        groups[key][series.weights] += tally
        examples.setdefault(key, series)
    return [
        direct_point(examples[key], parts[None]) if None in parts else stratified_point(examples[key], parts)
        for key, parts in groups.items()
    ]


def read_points(path: Path) -> list[Point]:
    """The points in a CSV from anyone. Rows that other tools wrote are passed over."""
    table = read_table(path)
    runs: dict[Series, list[Estimate]] = defaultdict(list)
    for series, estimate in table.estimates.items():
        runs[replace(series, seed=0)].append(estimate)
    try:
        return [*points_of(table.tallies), *(estimated_point(*run) for run in runs.items())]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
