"""The lightest logicals of one problem as the paths of diagrams, from a graph or from a trellis."""

from collections.abc import Iterator

import numpy as np

from verify.checkers.distance.counting.diagram import NO_COLUMN, Diagram, Layer, ranges
from verify.checkers.distance.counting.means import Means, lighter
from verify.checkers.distance.cycles import Graph, graph_of, lightest_logical, roots_of
from verify.checkers.distance.effects import effects
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.trellis.proof import Trellis, narrow_steps
from verify.checkers.distance.trellis.steps import Step
from verify.checkers.distance.trellis.tables import FULL, sweep
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.errors import Crowded

# A count keeps every table of a trellis. They take 1 GiB.
MAX_STATES = 1 << 30
MAX_EDGES = 1 << 24
_UNREACHED, _REMOVED = -1, -2


def _edges_at(graph: Graph, vertices: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each edge at each of the vertices: the place of that vertex, the column, and the other end."""
    places, entries = ranges(graph.starts[vertices], graph.starts[vertices + 1])
    columns = graph.edge[entries]
    return places, columns, graph.ends[columns] - vertices[places]


def _cycles_through(
    graph: Graph, labels: np.ndarray, depth: np.ndarray, root: int, weight: int
) -> list[Layer]:
    """The closed walks that go straight out and straight back, and have an effect. This fills `depth`."""
    depth[root], front = 0, np.array([root])
    for distance in range(1, weight // 2 + 1):
        ends = _edges_at(graph, front)[2]
        front = np.unique(ends[depth[ends] == _UNREACHED])
        depth[front] = distance
    # A node is a vertex, followed by the effect of the walk so far.
    nodes, layers = np.array([[root] + [0] * labels.shape[1]]), []
    for length in range(1, weight + 1):
        sources, columns, ends = _edges_at(graph, nodes[:, 0])
        reached = np.column_stack([ends, nodes[sources, 1:] ^ labels[columns]])
        fits = depth[ends] == min(length, weight - length)
        if length == weight:
            fits &= reached[:, 1:].any(axis=1)
        nodes, targets = np.unique(reached[fits], axis=0, return_inverse=True)
        layers.append(Layer(sources[fits], targets.ravel(), columns[fits]))
    return layers


def by_cycles(
    context: Context, problem: Problem, weight: int, data: Fields, means: Means
) -> Iterator[Diagram]:
    least = len(lightest_logical(context, problem))
    if 0 < least < weight:
        raise lighter(least)
    graph, labels = graph_of(problem), np.ascontiguousarray(effects(problem).T).view(np.int64)
    unsearched = np.full(len(graph.starts) - 1, _UNREACHED)
    for root in roots_of(graph, np.count_nonzero(labels, axis=1) > 0) if least == weight else ():
        means.tick()
        # Each cycle is walked in both directions, from the first root that lies on it.
        yield from Diagram.of_paths(
            _cycles_through(graph, labels, unsearched.copy(), root, weight), repeats=2
        )
        unsearched[root] = _REMOVED


def _lightest_paths(steps: list[Step], tables: list[np.ndarray], order: list[int]) -> Diagram:
    """Back from the last state, along the edges by which each state has its least weight."""
    states, layers, room = np.zeros(1, np.int64), [], MAX_EDGES
    for at, step in reversed(list(enumerate(steps))):
        before, after = tables[at], tables[at + 1]
        without = states ^ np.where(states & step.reused, step.if_set, step.if_clear)
        sources = np.concatenate([without, without ^ step.column])
        is_taken, targets = np.divmod(np.arange(len(sources)), len(states))
        fits = sources < len(before)
        fits[fits] = before[sources[fits]] == (after[states[targets]] + is_taken)[fits]
        states, numbers = np.unique(sources[fits], return_inverse=True)
        columns = np.where(is_taken[fits], order[at], NO_COLUMN)
        layers.append(Layer(*(part.astype(np.int32) for part in (numbers, targets[fits], columns))))
        if (room := room - len(columns)) < 0:
            raise Crowded(f"the lightest paths of the trellis have more than {MAX_EDGES:,} edges")
    return Diagram(layers[::-1])


def by_trellis(
    context: Context, problem: Problem, weight: int, data: Fields, means: Means
) -> Iterator[Diagram]:
    if weight >= FULL:
        raise Crowded(f"a trellis counts only below weight {FULL}")
    trellis = Trellis(problem, data.integers("order", problem.n))
    for equations in trellis.systems(disjoint=True):
        steps = narrow_steps(equations, problem.n)
        if sum(1 << step.width for step in steps) > MAX_STATES:
            raise Crowded(f"the tables of the trellis have more than {MAX_STATES:,} states")
        tables = [table.copy() for table in sweep(steps, context.threads, means.tick)]
        least = FULL - int(tables[-1][0])
        if least < weight:
            raise lighter(least)
        if least == weight:
            yield _lightest_paths(steps, tables, trellis.order)
        del tables
