import copy
import functools
import itertools

import numpy as np
import pytest

from solvers.distance.patterns import pattern_classes
from tests.families import steane
from tests.support import built_in, judge
from verify.checkers.distance.patterns.catalogue import (
    Census,
    admissible_patterns,
    census,
    census_of_recolourings,
)
from verify.checkers.distance.patterns.counts import require_cover
from verify.checkers.fields import Fields
from verify.errors import Rejected

PAPER_COUNTS = [1, 10, 22, 226, 1838, 25375]
# From refraction-ray/qldpc-p32-distance, for weights 2, 4, ..., 24.
PUBLISHED_ADMISSIBLE = [0, 0, 0, 1, 0, 3, 1, 26, 14, 173, 467, 5011]


def code_from(mate, root):
    order = [root]
    for v in order:
        order += [w for w in dict.fromkeys(row[v] for row in mate) if w not in order]
    return tuple(order.index(row[v]) for v in order for row in mate)


def is_admissible(mate):
    for colour, start in itertools.product(range(3), range(len(mate[0]))):
        face = [start]
        for v in face:
            face += {mate[c][v] for c in range(3) if c != colour} - set(face)
        if mate[colour][start] in face:
            return False
    return True


def plain_patterns(weight, mate=None, size=1):
    """Grow every breadth-first labelling, and keep those that no other root beats."""
    mate = mate or [[None] * weight for _ in range(3)]
    slot = next(((v, c) for v in range(size) for c in range(3) if mate[c][v] is None), None)
    if slot is None:
        if (
            size == weight
            and is_admissible(mate)
            and all(code_from(mate, 0) <= code_from(mate, r) for r in range(size))
        ):
            yield code_from(mate, 0)
        return
    v, c = slot
    for w in range(v + 1, min(size + 1, weight)):
        if mate[c][w] is None and all(row[v] != w for row in mate):
            mate[c][v], mate[c][w] = w, v
            yield from plain_patterns(weight, mate, max(size, w + 1))
            mate[c][v] = mate[c][w] = None


@pytest.mark.parametrize("weight", [6, 8, 10, 12])
def test_the_list_matches_a_plain_enumeration(weight):
    ours = [
        min(code_from(mate, root) for root in range(weight)) for mate in admissible_patterns(weight).tolist()
    ]
    assert sorted(ours) == sorted(plain_patterns(weight))


def test_counts_match_the_published_ones():
    assert judge(steane(), "pattern-counts", {"counts": PAPER_COUNTS}).verdict == "proved"
    assert [census(weight).count for weight in range(2, 25, 2)] == PUBLISHED_ADMISSIBLE
    assert census(13) == Census()
    for counts in ([1, 10, 23], [1, 9], [10, 22]):
        assert judge(steane(), "pattern-counts", {"counts": counts}).verdict == "refuted"
    for counts in ([], [1] * 20):
        with pytest.raises(Rejected):
            judge(steane(), "pattern-counts", {"counts": counts})


@pytest.mark.parametrize("weight", [8, 12, 16, 20, 22])
def test_the_solver_and_the_checker_generate_the_same_catalogue_in_any_slices(weight):
    shards = (census_of_recolourings(pattern_classes(weight, shard, 5)) for shard in range(5))
    parts = (census(weight, part=part, parts=3) for part in range(3))
    assert sum(shards, Census()) == sum(parts, Census()) == census(weight)
    assert len(admissible_patterns(weight)) == census(weight).count
    assert all(map(is_admissible, admissible_patterns(weight).tolist()))


def test_swapping_one_pattern_for_another_changes_the_census():
    classes = pattern_classes(20)
    sizes = [census_of_recolourings(mate[None]).count for mate in classes]
    first, second = np.flatnonzero(np.array(sizes) == 6)[:2]
    classes[first] = classes[second]
    assert census_of_recolourings(classes).count == census(20).count
    assert census_of_recolourings(classes) != census(20)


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


def test_a_heavy_level_is_taken_on_its_recorded_catalogue():
    assert require_cover(Fields({**level(20), "weight": 26})) is None
    with pytest.raises(Rejected, match="not the catalogue's 174"):
        require_cover(Fields({**level(20), "weight": 26, "patterns": 174}))


def test_a_search_must_cover_every_even_weight_of_a_lift():
    def verdict(at_least, through, weights, code=built_in("p32").code):  # noqa: B008
        lower = {
            "method": "patterns",
            "through": through,
            "levels": [level(w) if w else {**level(8), "patterns": 0} for w in weights],
        }
        finding = judge(code, "distance", {"side": "X", "at_least": at_least}, {"X": {"lower": lower}})
        assert (finding.evidence, finding.replayed) == ("exhaustive", False)
        return finding.verdict

    assert verdict(10, 9, [2, 4, 6, 8]) == "proved"
    assert verdict(11, 9, [2, 4, 6, 8]) == "undecided"
    for through, weights in ((10, [2, 4, 6, 8]), (9, [2, 4, 6]), (9, [2, 4, 6, 10]), (9, [2, 4, 6, 0])):
        with pytest.raises(Rejected):
            verdict(10, through, weights)
    with pytest.raises(Rejected, match="lift of the paper's base"):
        verdict(10, 9, [2, 4, 6, 8], steane())


def test_weights_past_the_bit_sets_are_refused():
    with pytest.raises(ValueError, match="limited"):
        census(67)
