"""Stored `patterns` evidence: the tallies of a search that no checker followed. It is never replayed."""

import functools

from verify.checkers.distance.patterns.catalogue import CHECKSUM_RANGE, MAX_WEIGHT, Census, census
from verify.checkers.distance.problem import Problem
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.checkers.structure.grid import require_grid
from verify.errors import Rejected

# What `census` takes minutes to find. These values can reject a certificate, and can prove nothing.
HEAVY_CATALOGUES = {
    26: Census(27_429, 158359547943419),
    28: Census(291_592, 848762316338),
    30: Census(2_714_836, 16525699624595),
}


_counted = functools.cache(census)


def _is_catalogue(weight: int, recorded: Census) -> bool:
    if weight > max(HEAVY_CATALOGUES):
        return recorded.count > HEAVY_CATALOGUES[max(HEAVY_CATALOGUES)].count
    return recorded == (HEAVY_CATALOGUES.get(weight) or _counted(weight))


def require_cover(level: Fields) -> None:
    """The shards of one weight, each present once, add up to the catalogue."""
    weight, shards = level.integer("weight", 2, MAX_WEIGHT), level.integer_lists("shards", CHECKSUM_RANGE)
    if any(len(shard) != 3 for shard in shards):
        raise Rejected(f"{level.path}.shards: each shard is [index, patterns, checksum]")
    if len(shards) != level.integer("shard_count", 1) or [s[0] for s in shards] != list(range(len(shards))):
        raise Rejected(f"weight {weight}: a shard is missing or repeated")
    catalogue = Census(level.integer("patterns"), level.integer("checksum"))
    if not _is_catalogue(weight, catalogue):
        raise Rejected(f"weight {weight}: the recorded catalogue is not the true one")
    searched = sum((Census(count, checksum) for _, count, checksum in shards), Census())
    if searched != catalogue:
        raise Rejected(
            f"weight {weight}: the {searched.count} searched are not the catalogue's {catalogue.count}"
        )


def check_stored_search(context: Context, problem: Problem, data: Fields) -> LowerBound:
    require_grid(problem.code, problem.name)
    through, levels = data.integer("through", 0, MAX_WEIGHT + 1), data.children("levels")
    if [level.integer("weight") for level in levels] != list(range(2, through + 1, 2)):
        raise Rejected(f"the search does not cover every even weight through {through}")
    for level in levels:
        require_cover(level)
    return LowerBound(through, "exhaustive", replayed=False)
