"""The claims that the user and the source file make."""

import re

from verify.checkers.claims import Claim
from verify.errors import InputError
from verify.formats.shared.stated import Stated

_DISTANCE = r"(?:(\d{1,9})<=d<=|d?(<=|>=|=)?)(\d{1,9})"
_EXPECTATION = re.compile(rf"\[*(\d{{1,9}}),(\d{{1,9}})(?:,({_DISTANCE}))?\]*")


def _plain(text: str) -> str:
    return "".join(text.split()).replace("≤", "<=").replace("≥", ">=").replace("⟦", "[").replace("⟧", "]")


def distance_expectation(text: str) -> Claim:
    """The claim in `18`, `>=18`, `<=32` or `18<=d<=32`."""
    if not (found := re.fullmatch(_DISTANCE, _plain(text))):
        raise InputError(f"--expect: found {text!r}, expected a distance such as 10, '>=10' or '14<=d<=16'")
    low, relation, d = found.groups()
    ends = {"at_least": None if relation == "<=" else low or d, "at_most": None if relation == ">=" else d}
    expected = {end: int(value) for end, value in ends.items() if value is not None}
    return Claim("expect.distance", "--expect", "distance", expected)


def expectation_claims(text: str) -> list[Claim]:
    """The claims in `[[n,k,d]]`. The d may be left out, or be as for `distance_expectation`."""
    if not (found := _EXPECTATION.fullmatch(_plain(text))):
        raise InputError(f"--expect: found {text!r}, expected [[n,k,d]] such as [[72,12,6]] or [[72,12,>=6]]")
    n, k, d = found.groups()[:3]
    claims = [Claim("expect.dimension", "--expect", "dimension", {"n": int(n), "k": int(k)})]
    return claims if d is None else [*claims, distance_expectation(d)]


def stated_claims(stated: Stated, n: int, k: int | None) -> list[Claim]:
    """A file's own statements. A distance that it does not call exact is an upper bound."""

    def distance(name: str, value: int | None, exact: bool, **side: str) -> list[Claim]:
        expected = {**side, "at_most": value, **({"at_least": value} if exact else {})}
        return [] if value is None else [Claim(name, "the file", "distance", expected)]

    claims = distance("stated.distance", stated.d, stated.exact)
    if stated.k is not None or stated.n not in (None, n):
        expected = {"n": n if stated.n is None else stated.n, "k": k or 0 if stated.k is None else stated.k}
        claims.insert(0, Claim("stated.dimension", "the file", "dimension", expected))
    for side, given in stated.sides.items():
        claims += distance(f"stated.distance.{side}", given.value, given.exact, side=side)
        if given.witness is not None:
            weight = len(given.witness) if given.value is None else given.value
            word = {"side": side, "support": sorted(given.witness), "weight": weight}
            claims.append(Claim(f"stated.witness.{side}", "the file", "logical", word))
    return claims


def require_natural(stated: Stated, name: str) -> None:
    values = [stated.n, stated.k, stated.d, *(side.value for side in stated.sides.values())]
    if (least := min(value or 0 for value in values)) < 0:
        raise InputError(f"{name}: it states a parameter of {least}, and none can be negative")
