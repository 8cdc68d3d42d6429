"""The plan of a lower bound: its symmetries, and the steps into which its tree is cut."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from solvers.distance.clusters.roots import root_order
from verify.formal.hints.algebra import Block, Rows
from verify.formal.hints.cuts import NO_CUTS, Cuts
from verify.formal.hints.problems import Light, Problem, Symmetry

# Every touch up to 16 divides it.
_UNIT = 720720
# Trees are cut deeper while that gives no more steps than this. Each job files all earlier lemmas.
_MOST_STEPS = 400
# Lemmas of up to this many columns are carried along by the symmetries, up to this many images in all.
_MAPPED = 3
_MOST_IMAGES = 30_000
_DEEPEST = 4
# Every column that is judged pays for each of its families.
_MOST_FAMILIES = 4
# The checker compares the checks of a family column by column, so heavy ones are left out.
_HEAVIEST_IN_FAMILY = 64
_ORDER_ROUNDS = 256
_TREE, _IMAGE = 0, 1

Step = tuple[int, list[int]] | tuple[int, int, int]


class Plan(NamedTuple):
    unit: int
    parity: list[int]
    lights: list[Light]
    families: list[Rows]
    leaf_blocks: list[Block]
    cuts: Cuts
    symmetries: list[Symmetry]
    steps: list[Step]


NO_PLAN = Plan(0, [], [], [], [], NO_CUTS, [], [])


def _families(problem: Problem) -> list[Rows]:
    """For each column, sets of its checks that share no other column."""
    members = [frozenset(row) for row in problem.checks.rows]

    def family_from(first: int, checks: list[int]) -> tuple[int, ...]:
        family = [first]
        for check in checks:
            if check != first and all(len(members[check] & members[other]) == 1 for other in family):
                family.append(check)
        return tuple(sorted(family))

    found = []
    for column in problem.columns:
        checks = [check for check in column if len(members[check]) <= _HEAVIEST_IN_FAMILY]
        families: list[tuple[int, ...]] = []
        for check in checks:
            if not any(check in family for family in families):
                families.append(family_from(check, checks))
        found.append([list(family) for family in sorted(families, key=len, reverse=True)[:_MOST_FAMILIES]])
    return found


def _orbits(n: int, moves: Rows) -> Rows:
    if not moves:
        return [[column] for column in range(n)]
    ends = np.tile(np.arange(n), len(moves)), np.concatenate(moves)
    count, labels = csgraph.connected_components(sparse.coo_array((np.ones(len(ends[0])), ends), (n, n)))
    orbits: Rows = [[] for _ in range(count)]
    for column, label in enumerate(labels.tolist()):
        orbits[label].append(column)
    return orbits


class _Steps:
    """Lists the steps in depth-first order: a prefix comes after its children, which leave it no tree."""

    def __init__(self, problem: Problem, moves: Rows) -> None:
        self.steps: list[Step] = []
        self._problem, self._moves = problem, moves
        self._lemmas = set[frozenset[int]]()
        self._images_left = _MOST_IMAGES

    def _children(self, prefix: list[int]) -> list[int]:
        odd = set[int]()
        for column in prefix:
            odd.symmetric_difference_update(self._problem.columns[column])
        free = (
            [column for column in self._problem.checks.rows[check] if self._is_free(column, prefix)]
            for check in sorted(odd)
        )
        return min(free, key=len, default=[])

    def _is_free(self, column: int, prefix: list[int]) -> bool:
        subsets = (
            subset for size in range(len(prefix) + 1) for subset in itertools.combinations(prefix, size)
        )
        return column not in prefix and not any(
            frozenset([column, *rest]) in self._lemmas for rest in subsets
        )

    def prove(self, prefix: list[int], depth: int) -> None:
        for child in self._children(prefix) if len(prefix) < depth else ():
            if self._is_free(child, prefix):
                self.prove([*prefix, child], depth)
        self._lemmas.add(frozenset(prefix))
        self.steps.append((_TREE, prefix))
        if len(prefix) <= _MAPPED:
            self._add_images(frozenset(prefix))

    def _add_images(self, proved: frozenset[int]) -> None:
        """Those of a single column are all needed. Those of a larger lemma only prune."""
        queue = [(proved, len(self.steps) - 1)]
        for lemma, step in queue:
            for number, move in enumerate(self._moves):
                image = frozenset(move[column] for column in lemma)
                if image not in self._lemmas and (len(image) == 1 or self._images_left):
                    self._images_left -= len(image) > 1
                    self._lemmas.add(image)
                    queue.append((image, len(self.steps)))
                    self.steps.append((_IMAGE, step, number))


def _steps(problem: Problem, moves: Rows) -> list[Step]:
    orbits = root_order(problem.check_matrix, _orbits(problem.n, moves), _ORDER_ROUNDS)
    branching = max(2.0, problem.check_matrix.nnz / max(len(problem.checks.rows), 1) - 1)
    depth = max(
        d for d in range(1, _DEEPEST + 1) if d == 1 or len(orbits) * branching ** (d - 1) <= _MOST_STEPS
    )
    steps = _Steps(problem, moves)
    for orbit in orbits:
        steps.prove(orbit[:1], depth)
    return steps.steps


def _parity(problem: Problem) -> list[int]:
    if all(len(column) % 2 for column in problem.columns):
        return list(range(len(problem.checks.rows)))
    return problem.checks.numbers(list(range(problem.n))) or []


def plan_for(problem: Problem, moves: Rows) -> Plan:
    """It serves for any weight. Those of `moves` that are no symmetries are left out."""
    symmetries = list(filter(None, (problem.map_to(problem, move) for move in moves)))
    has_blocks = not problem.is_model and problem.trivials.is_small
    return Plan(
        unit=_UNIT,
        parity=_parity(problem),
        lights=problem.lights,
        families=_families(problem),
        leaf_blocks=problem.trivials.blocks if has_blocks else [],
        cuts=NO_CUTS,
        symmetries=symmetries,
        steps=_steps(problem, [symmetry.backward for symmetry in symmetries]),
    )
