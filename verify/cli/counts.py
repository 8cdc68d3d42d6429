"""The options `--count` and `--list`, and the lines that show what they and `--logicals` found."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from verify.distance.outcome import CircuitOutcome, Outcome

_SHOWN_CULPRITS = 10
# A larger basis is only in the JSON.
_SHOWN_CHARACTERS = 20_000


def add_options(parser: argparse.ArgumentParser, things: str) -> None:
    parser.add_argument("--count", action="store_true", help=f"also count the lightest {things}")
    parser.add_argument(
        "--list",
        type=Path,
        metavar="FILE",
        help="count them, and write them as a matrix (.txt, .csv, .npy, .npz or .mtx)",
    )


def _counts(outcome: Outcome) -> list[str]:
    lines = []
    for key, count in (outcome.count or {}).items():
        things = {"circuit": "logical errors", "classical": "codewords"}.get(outcome.kind, "logicals")
        things = f"{key} {things}" if outcome.kind == "css" else things
        if count:
            lines.append(f"lightest {things}: exactly {count.number:,} of weight {count.weight}")
        elif least := (outcome.count_at_least or {}).get(key):
            why = "the count did not finish" if outcome.distance[key].exact else "the distance is open"
            lines.append(f"{things} of weight {least.weight}: at least {least.number:,}; {why}")
        elif outcome.k:
            lines.append(f"lightest {things}: not counted, as none was found")
    return lines + [f"listed {listed.sentence(key)}" for key, listed in (outcome.listed or {}).items()]


def _places(outcome: CircuitOutcome) -> list[str]:
    lines = []
    if (
        outcome.sector_counts
        and [count and count.number for count in (outcome.count or {}).values()] != outcome.sector_counts
    ):
        numbers = " and ".join(f"{number:,}" for number in outcome.sector_counts)
        lines.append(f"with the faults merged by the detectors of one sector alone: {numbers}")
    if outcome.probability_estimate is not None:
        lines.append(
            f"their summed probability: {outcome.probability_estimate:.3g} "
            "(an estimate: the leading term of an undetected logical error)"
        )
    if outcome.ranking:
        lines.append("instructions that most of them use:")
        lines += [f"  {culprit}" for culprit in outcome.ranking[:_SHOWN_CULPRITS]]
    return lines


def _basis(logicals: dict[str, list[list[int] | str]]) -> list[str]:
    lines = [
        f"  {side}{number}: {operator}"
        for number, pair in enumerate(zip(*logicals.values(), strict=True))
        for side, operator in zip(logicals, pair, strict=True)
    ]
    if sum(map(len, lines)) > _SHOWN_CHARACTERS:
        return [f"logical basis: {len(lines) // 2} pairs, which --json prints"]
    return ["logical basis:", *lines]


def lines(outcome: Outcome) -> list[str]:
    from verify.distance.outcome import CircuitOutcome

    places = _places(outcome) if isinstance(outcome, CircuitOutcome) else []
    return _counts(outcome) + places + (_basis(outcome.logicals) if outcome.logicals else [])
