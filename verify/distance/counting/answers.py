"""From tallies to claims, and to the fields of an outcome."""

from typing import Any

from verify.checkers.claims import Claim
from verify.checkers.distance.problem import WHOLE
from verify.distance.bounds import Bounds
from verify.distance.counting.counter import Tally
from verify.distance.counting.list_file import write_list
from verify.distance.counts import Count, Extras
from verify.distance.subject import Backed, Subject


def count_claims(subject: Subject, tallies: dict[str, Tally]) -> list[Backed]:
    """Only a count that finished is a claim."""
    claims = []
    for key, tally in tallies.items():
        if tally.evidence:
            expected = {**tally.side, "weight": tally.weight, "number": tally.number}
            claim = Claim("count" if key == WHOLE else f"count.{key}", "", "lightest", expected)
            claims.append(subject.backed_count(claim, tally.evidence))
    return claims


def count_fields(
    subject: Subject, bounds: Bounds, tallies: dict[str, Tally], extras: Extras
) -> dict[str, Any]:
    """This also writes the list."""
    found = {key: Count(tally.weight, tally.number) for key, tally in tallies.items() if tally.weight}
    fields: dict[str, Any] = {
        "count": {key: found[key] if tally.evidence else None for key, tally in tallies.items()},
        "count_at_least": {key: count for key, count in found.items() if not tallies[key].evidence},
    }
    if extras.list_file and bounds.problems:
        fields["listed"] = write_list(extras.list_file, bounds.code, tallies)
    whole = tallies.get(WHOLE)
    return fields | (subject.census_fields(whole.census) if whole and whole.evidence else {})
