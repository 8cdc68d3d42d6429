"""A subject's matrices and a claim about them, as the `claim` of coq/Statement.v. This file is trusted."""

from collections.abc import Mapping

from verify.codes.code import Code
from verify.codes.distance import Distance
from verify.codes.matrix import rows_of
from verify.formal.wire import encoded, optional

# For each kind of subject: its cases in coq/driver.ml, and its matrices in the order read there.
_DISTANCE_CASES = {"css": 0, "stabilizer": 1, "classical": 2, "circuit": 3}
_DIMENSION_CASES = {"css": 4, "stabilizer": 5, "classical": 6}
_MATRICES = {"css": ["X", "Z"], "stabilizer": ["S"], "classical": ["H"], "circuit": ["D", "L"]}


def is_in_reach(code: Code) -> bool:
    """Whether the statement defines this kind of subject, with all its matrices."""
    return list(code.matrices) == _MATRICES.get(code.kind)


def _subject(code: Code) -> tuple[object, ...]:
    return code.n, *(rows_of(code.matrices[name]) for name in _MATRICES[code.kind])


def distance_claim(code: Code, intervals: Mapping[str, Distance]) -> bytes:
    """`intervals` has X or Z or both for a CSS code, and otherwise one interval under any name."""
    if code.kind == "css":
        ends = [intervals.get(side, Distance(None, None)) for side in ("X", "Z")]
    else:
        (whole,) = intervals.values()
        ends = [whole]
    numbers = tuple((interval.lower or 0, optional(interval.upper)) for interval in ends)
    return encoded((_DISTANCE_CASES[code.kind], _subject(code), numbers))


def dimension_claim(code: Code, ranks: Mapping[str, int], k: int) -> bytes:
    """Only the claim about a CSS code names the `ranks`. Any other code has the rank n - k."""
    numbers = (ranks["X"], ranks["Z"], k) if code.kind == "css" else (k,)
    return encoded((_DIMENSION_CASES[code.kind], _subject(code), numbers))
