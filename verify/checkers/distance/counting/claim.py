"""The claim that there are so many logicals of some weight, and none that is lighter."""

from __future__ import annotations

from typing import TYPE_CHECKING

from verify.checkers.distance.interval import claimed_problems
from verify.checkers.distance.observables import named, restricted
from verify.checkers.distance.subjects import problems_of
from verify.checkers.distance.symmetry import require_duality
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.codes.css import CssCode
from verify.errors import Rejected

if TYPE_CHECKING:
    from verify.checkers.distance.counting.census import Census
    from verify.checkers.distance.counting.means import Means

# Python writes no longer integer as text.
_MOST = 10**4000


def claimed_number(expected: Fields) -> int:
    return expected.integer("number", 1, _MOST)


def count_sentence(expected: Fields) -> str:
    number, weight = claimed_number(expected), expected.integer("weight", 1)
    side = f"{expected.side()} " if "side" in expected else ""
    flipping = f" that flip {named(expected.integers('observables'))}" if "observables" in expected else ""
    return f"the lightest {side}logicals{flipping} have weight {weight}, and there are exactly {number:,}"


def counted(context: Context, expected: Fields, data: Fields, means: Means | None = None) -> Census:
    """The logicals that the claim is about. With `data.side`, those that `data.duality` maps onto them."""
    # Imported here, since these load Numba and many claims need none of them.
    from verify.checkers.distance.counting.census import census_of
    from verify.checkers.distance.counting.means import Means

    context = restricted(context, expected)
    if isinstance(context.code, CssCode):
        expected.side()
    if not (problems := claimed_problems(context, expected)):
        raise Rejected("there is no logical to count: the checks do not commute, or k = 0")
    if "side" in data:
        expected.side()
        searched = problems_of(context)[data.side()]
        require_duality(searched, problems[0], data.integers("duality", searched.n))
        problems = [searched]
    return census_of(context, problems, expected.integer("weight", 1), data, means or Means())
