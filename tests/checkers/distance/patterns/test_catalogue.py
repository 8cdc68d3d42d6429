import itertools

import numpy as np
import pytest

from tests.checkers.distance.patterns.census import census_of_recolourings
from tests.families import steane
from tests.support import judge
from verify.checkers.distance.patterns.catalogue import (
    Census,
    admissible_patterns,
    census,
)
from verify.checkers.distance.patterns.classes import pattern_classes
from verify.errors import Rejected

PAPER_COUNTS = [1, 10, 22, 226, 1838, 25375]
# From refraction-ray/qldpc-p32-distance, for weights 2, 4, ..., 24.
PUBLISHED_ADMISSIBLE = [0, 0, 0, 1, 0, 3, 1, 26, 14, 173, 467, 5011]


def code_from(mate, root):
    order = [root]
    for v in order:
        order += [w for w in dict.fromkeys(row[v] for row in mate) if w not in order]
    return tuple(order.index(row[v]) for v in order for row in mate)


def are_admissible(mates):
    """No edge may join two vertices of a cycle of the other two colours."""
    for colour in range(3):
        face = np.broadcast_to(np.arange(mates.shape[2]), mates[:, 0].shape)
        # Each vertex takes the least number on its cycle.
        for _, other in itertools.product(range(mates.shape[2] // 2), {0, 1, 2} - {colour}):
            face = np.minimum(face, np.take_along_axis(face, mates[:, other], axis=1))
        if (face == np.take_along_axis(face, mates[:, colour], axis=1)).any():
            return False
    return True


def plain_patterns(weight, mate=None, size=1):
    """Grow every breadth-first labelling, and keep those that no other root beats."""
    mate = mate or [[None] * weight for _ in range(3)]
    slot = next(((v, c) for v in range(size) for c in range(3) if mate[c][v] is None), None)
    if slot is None:
        if (
            size == weight
            and all(code_from(mate, 0) <= code_from(mate, r) for r in range(size))
            and are_admissible(np.array([mate]))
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


@pytest.mark.parametrize("weight", [8, 12, 14, 16, 18, 20, 22, 24])
def test_both_generators_give_the_same_catalogue_in_any_slices(weight):
    shards = (census_of_recolourings(pattern_classes(weight, shard, 5)) for shard in range(5))
    parts = (census(weight, part=part, parts=3) for part in range(3))
    whole = census(weight)
    assert sum(shards, Census()) == sum(parts, Census()) == whole
    assert len(admissible_patterns(weight)) == whole.count
    assert are_admissible(admissible_patterns(weight))


def test_swapping_one_pattern_for_another_changes_the_census():
    classes = pattern_classes(20)
    sizes = [census_of_recolourings(mate[None]).count for mate in classes]
    first, second = np.flatnonzero(np.array(sizes) == 6)[:2]
    classes[first] = classes[second]
    assert census_of_recolourings(classes).count == census(20).count
    assert census_of_recolourings(classes) != census(20)


def test_weights_past_the_bit_sets_are_refused():
    with pytest.raises(ValueError, match="limited"):
        census(67)
