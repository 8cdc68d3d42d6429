"""The exact distance where no column is in more than two checks. docs/trust.md has the lemma.

The checks are vertices, and the columns edges. One more vertex, the boundary, takes the missing ends.
`edge[starts[v]:starts[v + 1]]` are the columns at vertex v, and `ends[column]` is the sum of its two ends.
"""

from typing import NamedTuple

import numpy as np

from verify.checkers.distance.effects import effects
from verify.checkers.distance.problem import Problem
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.codes.matrix import rows_of
from verify.errors import Rejected
from verify.kernels.jit import kernel

_REMOVED = -2


class Graph(NamedTuple):
    starts: np.ndarray
    edge: np.ndarray
    ends: np.ndarray
    later_end: np.ndarray


class _Search(NamedTuple):
    """`depth` is -1 at a vertex that is not reached. `entry` is the column that led to it."""

    depth: np.ndarray
    entry: np.ndarray
    queue: np.ndarray
    label: np.ndarray


def is_graph(problem: Problem) -> bool:
    return bool(np.all(problem.checks.sum(axis=0) <= 2))


@kernel
def _odd_walk(
    graph: Graph, effect: np.ndarray, state: _Search, root: int, below: int
) -> tuple[int, int, int]:
    """(length, vertex, column) of a shortest closed walk from `root` that has an effect, if under `below`.

    It is the column at that vertex, with the paths from the root to its two ends.
    """
    state.queue[0], state.depth[root], state.label[root] = root, 0, 0
    head, tail, last_vertex, last_column = 0, 1, -1, -1
    while head < tail and 2 * state.depth[state.queue[head]] + 1 < below:
        v = state.queue[head]
        head += 1
        for at in range(graph.starts[v], graph.starts[v + 1]):
            column = graph.edge[at]
            w, label = graph.ends[column] - v, state.label[v] ^ effect[column]
            if state.depth[w] == -1:
                state.queue[tail], state.depth[w], state.entry[w], state.label[w] = (
                    w,
                    state.depth[v] + 1,
                    column,
                    label,
                )
                tail += 1
            elif (
                state.depth[w] != _REMOVED
                and state.label[w] != label
                and state.depth[v] + state.depth[w] + 1 < below
            ):
                below, last_vertex, last_column = state.depth[v] + state.depth[w] + 1, v, column
    for at in range(tail):
        state.depth[state.queue[at]] = -1
    return below, last_vertex, last_column


def _word(graph: Graph, search: _Search, root: int, vertex: int, column: int) -> list[int]:
    word = {column}
    for v in (vertex, graph.ends[column] - vertex):
        while v != root:
            word ^= {int(search.entry[v])}
            v = graph.ends[search.entry[v]] - v
    return sorted(word)


def graph_of(problem: Problem) -> Graph:
    boundary = problem.checks.shape[0]
    ends = np.array([[*checks, boundary, boundary][:2] for checks in rows_of(problem.checks.T)])
    order = np.argsort(ends.ravel())
    starts = np.searchsorted(ends.ravel()[order], np.arange(boundary + 2))
    return Graph(starts, order // 2, ends.sum(axis=1), ends[:, 1].copy())


def roots_of(graph: Graph, has_effect: np.ndarray) -> list[int]:
    """A cycle with an effect has an edge with one, and so passes through one of these vertices."""
    return np.unique(graph.later_end[has_effect])[::-1].tolist()


def _lightest(problem: Problem) -> list[int]:
    graph, boundary = graph_of(problem), problem.checks.shape[0]
    word, below = list[int](), problem.n + 1
    for effect in effects(problem):
        depth, entry, queue = np.full((3, boundary + 1), -1)
        search = _Search(depth, entry, queue, np.zeros(boundary + 1, np.uint64))
        for root in roots_of(graph, effect != 0):
            below, vertex, column = _odd_walk(graph, effect, search, root, below)
            if column >= 0:
                word = _word(graph, search, root, vertex, column)
            search.depth[root] = _REMOVED
    return word


def lightest_logical(context: Context, problem: Problem) -> list[int]:
    if not is_graph(problem):
        raise Rejected("shortest cycles need every column to be in at most two checks")
    return context.once(("cycles", problem.name), lambda: _lightest(problem))


def check_cycles(context: Context, problem: Problem, data: Fields) -> LowerBound:
    through, distance = data.integer("through"), len(lightest_logical(context, problem))
    # An error model may have no logical at all.
    if 0 < distance <= through:
        raise Rejected(f"false claim: its lower bound excludes a logical of weight {distance}, which exists")
    return LowerBound(through, "recomputed", replayed=True)
