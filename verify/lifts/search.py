"""Search for labels of high distance. What the search believes is certified afterwards."""

import contextlib
import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.sparse import csgraph, vstack

from solvers.lifts.congruences import Solutions, orthogonality_system
from solvers.lifts.search import Space, climb
from verify.checkers.distance.patterns.classes import pattern_classes
from verify.checkers.distance.patterns.embedding import embeddings
from verify.checkers.distance.patterns.moves import trie_of
from verify.checkers.structure.grid import Grid, lift_grids
from verify.codes.base import affine_base
from verify.codes.css import SIDES, Side, other
from verify.codes.lift import Lift
from verify.distance.certify import certify_source
from verify.distance.methods import patterns
from verify.distance.outcome import Outcome
from verify.formats.constructions.labels import labels_text
from verify.formats.sources import Source
from verify.jobs.issuer import Settings, open_issuer
from verify.jobs.job import Job
from verify.jobs.ordering import in_order
from verify.lifts.sampling import lift_from_vector, sample_lift
from verify.system.files import write_atomic

# These take seconds, and leave a good lift in hand if time runs out. An attempt beyond them takes minutes.
_EASY_GOALS = 16, 20, 24


@functools.cache
def position_grids() -> dict[Side, Grid]:
    """The grids of a lift whose labels are their own positions, which shows where a grid reads each."""
    base = affine_base()
    return lift_grids(lift_from_vector(base, base.hx.nnz, np.tile(np.arange(base.hx.nnz), 2))) or {}


@functools.cache
def _patterns(weight: int) -> tuple[np.ndarray, np.ndarray]:
    mates = patterns.ordered(pattern_classes(weight))
    return mates, trie_of(mates)


def _embed(labels: np.ndarray, order: int, weight: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    mates, trie = _patterns(weight)
    return ((mates[numbers], words) for numbers, words in embeddings(trie, labels, order))


@functools.lru_cache(maxsize=8)
def search_space(order: int) -> Space:
    """The solutions whose labels are 0 on a spanning tree. Every lift is one of them up to gauge."""
    base = affine_base()
    system, stacked = orthogonality_system(base.hx, base.hz), vstack([base.hx, base.hz]).tocoo()
    nodes = sum(stacked.shape)
    graph = type(stacked)(
        (1 + np.arange(stacked.nnz), (stacked.row, stacked.shape[0] + stacked.col)), (nodes, nodes)
    )
    tree = csgraph.minimum_spanning_tree(graph).data.astype(int) - 1
    identity = np.eye(stacked.nnz, dtype=np.int8)
    solutions = Solutions(np.vstack([identity[tree], system]), order)
    generators = solutions.complete(identity[:, solutions.free])
    places = [position_grids()[side].labels + base.hx.nnz * SIDES.index(other(side)) for side in SIDES]
    return Space(order, generators, np.array(places), _embed)


def _attempt(shared: tuple[Space, int, int, int], attempt: int) -> tuple[np.ndarray, int]:
    space, order, goal, seed = shared
    return climb(space, order, goal, np.random.default_rng([seed, goal, attempt]))


def _attempts(job: Job, space: Space, order: int, goal: int) -> Iterator[tuple[np.ndarray, int]]:
    """By number and not by finishing time, until one reaches `goal` or the time is up."""
    stream = in_order(job.executor, _attempt, (space, order, goal, job.seed), itertools.count(), job.deadline)
    with job.progress(f"attempts at d >= {goal}", 0) as bar, contextlib.closing(stream):
        for _, (labels, reached) in stream:
            bar.update()
            yield labels, reached
            if reached >= goal:
                return


def search_lift(order: int, target: int, output: Path, settings: Settings) -> Outcome:
    """Write each better lift to `output` as it is found, then certify the last with no time limit."""
    lift: Lift = sample_lift(order, settings.seed)
    reached = 8
    with open_issuer(replace(settings, out=None)) as issuer:
        job = issuer.job
        try:
            write_atomic(output, labels_text(lift))
            patterns.load_kernels()
            space = search_space(order)
            goals = [goal for goal in _EASY_GOALS if goal < target] + [target + target % 2]
            for goal in goals if order > 1 and target > reached else ():
                for labels, weight in _attempts(job, space, order, goal):
                    if weight > reached:
                        lift, reached = lift_from_vector(lift.base, order, labels), weight
                        write_atomic(output, labels_text(lift))
                        job.say(f"{output} now holds a lift with nothing below weight {reached}")
        except KeyboardInterrupt:
            job.say(f"interrupted: {output} holds the best lift so far; certify it with `verify code`")
            raise
    source = Source(lift.expand(output.stem), lift)
    return certify_source(source, replace(settings, time_limit=math.inf), max_weight=max(reached - 1, 8))
