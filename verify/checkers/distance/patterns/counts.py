"""The numbers of patterns in the paper's appendix B."""

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.errors import Rejected

_MOST_COUNTS = 7


def _sentence(expected: Fields) -> str:
    return "patterns from weight 6: " + ", ".join(map(str, expected.integers("counts")))


def _check(context: Context, expected: Fields, data: Fields) -> Finding:
    """The numbers of the paper's patterns at weights 6, 8, 10, ..."""
    # Imported here, since it loads Numba.
    from verify.checkers.distance.patterns.catalogue import census

    claimed = expected.integers("counts")
    if not 1 <= len(claimed) <= _MOST_COUNTS:
        raise Rejected(f"{expected.path}.counts: expected 1 to {_MOST_COUNTS} counts")
    counts = [census(6 + 2 * at, admissible=False).count for at in range(len(claimed))]
    return decide(counts == claimed, {"counts": counts}, "generated " + ", ".join(map(str, counts)))


PATTERN_COUNTS = Kind(_sentence, _check)
