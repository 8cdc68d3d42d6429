"""Distance by the checker's pattern walk, in parts. The solver only suggests visiting orders."""

import numpy as np

from solvers.distance.pattern_order import visiting_orders
from verify.checkers.distance.patterns.catalogue import MAX_WEIGHT
from verify.checkers.distance.patterns.classes import pattern_classes
from verify.checkers.distance.patterns.embedding import embeddings
from verify.checkers.distance.patterns.moves import renumbered, trie_of
from verify.checkers.distance.patterns.walk import part_count, walk
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.proofs import PATTERN_WALK
from verify.checkers.structure.grid import grids_of
from verify.codes.base import BASE_QUBITS
from verify.codes.code import Code
from verify.distance.bounds import Bounds
from verify.distance.schedule.level_tasks import Records, run_level
from verify.jobs.executor import InlineExecutor

# Measured CPU seconds for one side at P = 32. Each heavier level takes about 10 times more.
_CPU_SECONDS = {22: 0.4, 24: 1.7, 26: 3.0, 28: 15.0, 30: 115.0, 32: 620.0}
# Levels through this weight take less time than starting a worker.
_INLINE_WEIGHT = 18


def applies(code: Code) -> bool:
    return grids_of(code) is not None


def _level_seconds(code: Code, weight: int) -> float:
    heaviest = max(_CPU_SECONDS)
    at_32 = _CPU_SECONDS.get(min(weight, heaviest), 0.02) * 10 ** (max(weight - heaviest, 0) // 2)
    # More partial embeddings close in a shorter lift.
    return at_32 * float(np.clip(32 * BASE_QUBITS / code.n, 0.7, 4)) ** 2


def cpu_seconds(code: Code, through: int, start: int = 2) -> float:
    """A guess at the time that one side takes."""
    return sum(_level_seconds(code, weight) for weight in range(start, min(through, MAX_WEIGHT) + 1, 2))


def ordered(mates: np.ndarray) -> np.ndarray:
    """The patterns, renumbered so that they embed quickly."""
    return renumbered(mates, *visiting_orders(mates))


def load_kernels() -> None:
    """Compile, or load from the cache, before any worker is forked."""
    next(embeddings(trie_of(ordered(pattern_classes(8))), np.zeros((3, BASE_QUBITS), np.int64), 1))


def _walk_part(shared: tuple[dict[str, Problem], int], task: tuple[int, tuple[str, ...]]) -> Records:
    (problems, weight), (part, sides) = shared, task
    return walk([problems[side] for side in sides], weight, part, visiting_orders)


def search(bounds: Bounds) -> None:
    code, job = bounds.code, bounds.job
    load_kernels()
    sides = bounds.open_sides()
    for side in sides:
        # No pattern has an odd weight.
        bounds.exclude(side, 1, {"method": PATTERN_WALK.name})
    for weight in range(2, MAX_WEIGHT + 1, 2):
        sides = [side for side in sides if side in bounds.open_sides() and weight <= bounds.goal(side)]
        if not sides or job.expired:
            return
        goal, share = max(map(bounds.goal, sides)), len(sides) / job.executor.workers
        if not bounds.budget.allows(
            share * _level_seconds(code, weight), share * cpu_seconds(code, goal, weight)
        ):
            return
        finished = run_level(
            bounds,
            sides,
            [f"patterns of weight {weight}"],
            part_count(weight),
            _walk_part,
            (bounds.problems, weight),
            executor=InlineExecutor() if weight <= _INLINE_WEIGHT else job.executor,
            # The sides share the listing and ordering of the patterns, unless a worker would then be idle.
            together=weight <= _INLINE_WEIGHT or part_count(weight) >= job.executor.workers,
        )
        sides = list(finished)
        for side in sides:
            bounds.exclude(side, weight + 1, {"method": PATTERN_WALK.name})
