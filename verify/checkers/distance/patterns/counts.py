"""Claims that rest on the pattern catalogue: the appendix's counts, and the cover of a sharded search."""

from verify.checkers.distance.patterns.catalogue import CHECKSUM_RANGE, MAX_WEIGHT, Census, census
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, LowerBound, decide
from verify.checkers.structure.grid import require_grid
from verify.codes.css import Side
from verify.errors import Rejected

# Heavier catalogues take seconds to minutes, so they are counted once, when the search is run.
_RECOUNTED_WEIGHT = 24
_MOST_COUNTS = 7


def _check_counts(context: Context, expected: Fields, data: Fields) -> Finding:
    """The numbers of the paper's patterns at weights 6, 8, 10, ..."""
    claimed = expected.integers("counts")
    if not 1 <= len(claimed) <= _MOST_COUNTS:
        raise Rejected(f"{expected.path}.counts: expected 1 to {_MOST_COUNTS} counts")
    counts = [census(6 + 2 * at, admissible=False).count for at in range(len(claimed))]
    return decide(counts == claimed, {"counts": counts}, "generated " + ", ".join(map(str, counts)))


def require_cover(level: Fields) -> None:
    """The shards of one weight, each present once, add up to the checker's own catalogue."""
    weight, shards = level.integer("weight", 2, MAX_WEIGHT), level.integer_lists("shards", CHECKSUM_RANGE)
    if any(len(shard) != 3 for shard in shards):
        raise Rejected(f"{level.path}.shards: each shard is [index, patterns, checksum]")
    if len(shards) != level.integer("shard_count", 1) or [s[0] for s in shards] != list(range(len(shards))):
        raise Rejected(f"weight {weight}: a shard is missing or repeated")
    catalogue = Census(level.integer("patterns"), level.integer("checksum"))
    if weight <= _RECOUNTED_WEIGHT and catalogue != census(weight):
        raise Rejected(f"weight {weight}: the recorded catalogue is not the true one")
    searched = sum((Census(count, checksum) for _, count, checksum in shards), Census())
    if searched != catalogue or (weight > _RECOUNTED_WEIGHT and not catalogue.count):
        raise Rejected(
            f"weight {weight}: the {searched.count} searched are not the catalogue's {catalogue.count}"
        )


def check_search(context: Context, side: Side, data: Fields) -> LowerBound:
    """An exhaustive search. Its cover is checked here; that no shard held a logical is the signer's word."""
    require_grid(context, side)
    through, levels = data.integer("through", 0, MAX_WEIGHT + 1), data.children("levels")
    # Every column has weight 3, so kernel words have even weight.
    if [level.integer("weight") for level in levels] != list(range(2, through + 1, 2)):
        raise Rejected(f"the search does not cover every even weight through {through}")
    for level in levels:
        require_cover(level)
    return LowerBound(through, "exhaustive", replayed=False)


PATTERN_COUNTS = Kind(
    lambda e: "patterns from weight 6: " + ", ".join(map(str, e.integers("counts"))), _check_counts
)
