"""The evidence of release 0.1.0's pattern search, which is validated and never replayed."""

import copy
import functools

import pytest

from tests.checkers.distance.patterns.census import census_of_recolourings
from tests.families import steane
from tests.support import built_in, judge
from verify.checkers.distance.patterns.catalogue import census
from verify.checkers.distance.patterns.classes import pattern_classes
from verify.checkers.distance.patterns.stored import HEAVY_CATALOGUES, require_cover
from verify.checkers.fields import Fields
from verify.errors import Rejected


@functools.cache
def level(weight):
    shards = [[at, *vars(census_of_recolourings(pattern_classes(weight, at, 3))).values()] for at in range(3)]
    found = census(weight)
    return {
        "weight": weight,
        "patterns": found.count,
        "checksum": found.checksum,
        "shard_count": 3,
        "shards": shards,
    }


def drop_a_shard_from_the_totals_too(found):
    _, count, checksum = found["shards"].pop()
    found.update(
        shard_count=2, patterns=found["patterns"] - count, checksum=(found["checksum"] - checksum) % 2**48
    )


@pytest.mark.parametrize(
    "damage",
    [
        lambda found: found["shards"].pop(),
        lambda found: found["shards"].append(found["shards"][0]),
        lambda found: found["shards"][1].__setitem__(0, 0),
        lambda found: found["shards"][1].__setitem__(0, 2),
        lambda found: found["shards"][1].__setitem__(1, 0),
        lambda found: found["shards"][1].append(0),
        lambda found: found.update(shard_count=2),
        lambda found: found.update(weight=24),
        lambda found: found["shards"][1].__setitem__(2, 5),
        lambda found: found["shards"][1].pop(),
        lambda found: found.update(shard_count=4),
        lambda found: found.update(weight=22),
        lambda found: found.update(weight=30, patterns=0, checksum=0, shard_count=1, shards=[[0, 0, 0]]),
        drop_a_shard_from_the_totals_too,
    ],
)
def test_shards_must_cover_the_catalogue_exactly_once(damage):
    found = copy.deepcopy(level(20))
    require_cover(Fields(found))
    damage(found)
    with pytest.raises(Rejected):
        require_cover(Fields(found))


def one_shard(weight, count, checksum):
    return Fields(
        {
            "weight": weight,
            "patterns": count,
            "checksum": checksum,
            "shard_count": 1,
            "shards": [[0, count, checksum]],
        }
    )


@pytest.mark.parametrize("weight", [26, 28])
def test_the_heavy_catalogues_are_those_of_the_walk(weight):
    assert HEAVY_CATALOGUES[weight] == census_of_recolourings(pattern_classes(weight))


def test_a_heavy_level_must_record_a_possible_catalogue():
    count, checksum = vars(HEAVY_CATALOGUES[30]).values()
    for sound in (one_shard(30, count, checksum), one_shard(32, count + 1, 5)):
        assert require_cover(sound) is None
    for forged in (one_shard(26, 1, 5), one_shard(30, count + 1, checksum), one_shard(32, count, 5)):
        with pytest.raises(Rejected, match="not the true one"):
            require_cover(forged)


def test_a_search_must_cover_every_even_weight_of_a_lift():
    def verdict(at_least, through, weights, code=built_in("p32").code):  # noqa: B008
        lower = {
            "method": "patterns",
            "through": through,
            "levels": [level(w) if w else {**level(8), "patterns": 0} for w in weights],
        }
        finding = judge(code, "distance", {"side": "X", "at_least": at_least}, {"X": {"lower": lower}})
        assert finding.evidence == "exhaustive" and not finding.bounds[0].replayed
        return finding.verdict

    assert verdict(10, 9, [2, 4, 6, 8]) == "proved"
    assert verdict(11, 9, [2, 4, 6, 8]) == "undecided"
    for through, weights in ((10, [2, 4, 6, 8]), (9, [2, 4, 6]), (9, [2, 4, 6, 10]), (9, [2, 4, 6, 0])):
        with pytest.raises(Rejected):
            verdict(10, through, weights)
    with pytest.raises(Rejected, match="lift of the paper's base"):
        verdict(10, 9, [2, 4, 6, 8], steane())
