"""What the fuzzer draws, and the labels file that holds one case."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from verify.checkers.distance.patterns.classes import pattern_classes
from verify.codes.base import STANDARD_BASIS, affine_base
from verify.codes.css import SIDES
from verify.codes.lift import Lift
from verify.errors import InputError
from verify.formats.constructions.labels import labels_text, read_labels
from verify.lifts.planting import plant
from verify.lifts.sampling import lift_from_vector, rebased, standard_solutions
from verify.system.files import read_bytes

_LABELS = 3072
_SEEDS = st.integers(0, 2**32 - 1)
_HEADER = re.compile(r"#\s*fuzz case: property=([a-z]+) seed=(\d{1,10}) planted=([XZ]\d{1,2}|none)")


@dataclass(frozen=True)
class Case:
    """`seed` drives a property's own choices. `planted` is a side and a weight, such as X12, or none."""

    lift: Lift
    seed: int = 0
    planted: str = "none"

    def text(self, name: str) -> str:
        return f"# fuzz case: property={name} seed={self.seed} planted={self.planted}\n" + labels_text(
            self.lift
        )


def read_case(path: Path) -> tuple[str, Case]:
    lift, content = read_labels(path), read_bytes(path).replace(b"\0", b"").decode("latin-1")
    if not (found := _HEADER.search(content)):
        raise InputError(f"{path}:1: expected the line '# fuzz case: property=... seed=... planted=...'")
    return found[1], Case(lift, int(found[2]), found[3])


@st.composite
def bases(draw: st.DrawFn) -> list[int]:
    """Any ordered basis, as row operations on the standard one, towards which it shrinks."""
    basis = list(STANDARD_BASIS)
    for target, source in draw(st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), max_size=30)):
        basis[target] ^= basis[source] if source != target else 0
    return basis


def _edits(order: int) -> st.SearchStrategy[tuple[int, int]]:
    return st.tuples(st.integers(0, _LABELS - 1), st.integers(1, max(1, order - 1)))


@st.composite
def lifts(draw: st.DrawFn, orders: Sequence[int], broken: bool = False) -> Lift:
    """An orthogonal lift, or with `broken` one with up to three labels changed. It shrinks towards zeros."""
    order, seed = draw(st.sampled_from(orders)), draw(_SEEDS)
    solutions = standard_solutions(order)
    labels = solutions.sample(seed) if seed else np.zeros(_LABELS, np.int64)
    for position, amount in draw(st.lists(_edits(order), max_size=4)):
        labels[position] += amount
    labels = solutions.complete(labels[:, None])[:, 0]
    for position, amount in draw(st.lists(_edits(order), min_size=1, max_size=3)) if broken else ():
        labels[position] += amount
    return rebased(lift_from_vector(affine_base(), order, labels % order), draw(bases()))


def valid_cases(orders: Sequence[int]) -> st.SearchStrategy[Case]:
    return st.builds(Case, lifts(orders), _SEEDS)


def any_cases(orders: Sequence[int]) -> st.SearchStrategy[Case]:
    return st.builds(Case, lifts(orders) | lifts(orders, broken=True), _SEEDS)


@st.composite
def planted_cases(draw: st.DrawFn, orders: Sequence[int]) -> Case:
    order, side = draw(st.sampled_from(orders)), draw(st.sampled_from(SIDES))
    weight, random = draw(st.sampled_from([8, 12, 14])), np.random.default_rng(draw(_SEEDS))
    planted = plant(order, side, random.choice(pattern_classes(weight))[random.permutation(3)], random)
    assume(planted is not None)
    assert planted is not None
    return Case(rebased(planted[0], draw(bases())), 0, f"{side}{weight}")
