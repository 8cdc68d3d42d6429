"""The girth of a Tanner graph (Propositions 2.4 and 2.5, Theorem 2.6).

A cycle is written row, qubit, row, qubit, ..., and closes from its last qubit to its first row.
"""

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.codes.css import Side
from verify.codes.matrix import Matrix, rows_of
from verify.errors import Disagreement, Rejected


def _remove(neighbours: list[set[int]], doomed: list[int]) -> None:
    """Delete nodes, and then every node that is left on no cycle because it has one neighbour."""
    while doomed:
        node = doomed.pop()
        for neighbour in neighbours[node]:
            neighbours[neighbour].discard(node)
            if len(neighbours[neighbour]) == 1:
                doomed.append(neighbour)
        neighbours[node] = set()


def _closed_walk(neighbours: list[set[int]], root: int, shorter_than: int) -> list[int] | None:
    """Two shortest paths from `root` to the nearest node that has two, joined into a walk."""
    parent, frontier, length = {root: root}, [root], 2
    while frontier and length < shorter_than:
        reached = []
        for node in frontier:
            for neighbour in neighbours[node]:
                if neighbour not in parent:
                    parent[neighbour] = node
                    reached.append(neighbour)
                elif neighbour != parent[node]:
                    walk = [node, neighbour]
                    while walk[0] != root:
                        walk = [parent[walk[0]], *walk, parent[walk[-1]]]
                    return walk
        frontier, length = reached, length + 2
    return None


def shortest_cycle(matrix: Matrix) -> list[int]:
    """A shortest cycle, or [] for a forest. Each row is searched from and then deleted."""
    m = matrix.shape[0]
    neighbours = [{m + qubit for qubit in row} for row in rows_of(matrix)] + list(map(set, rows_of(matrix.T)))
    _remove(neighbours, [node for node, around in enumerate(neighbours) if len(around) == 1])
    best: list[int] = []
    for root in range(m):
        best = _closed_walk(neighbours, root, len(best) or len(neighbours) + 1) or best
        if len(best) == 4:
            break
        _remove(neighbours, [root])
    return [node - m * (at % 2) for at, node in enumerate(best)]


def cycle_of(context: Context, side: Side) -> list[int]:
    return context.once(("cycle", side), lambda: shortest_cycle(context.css.matrix(side)))


def _require_cycle(matrix: Matrix, cycle: list[int]) -> None:
    rows, qubits = cycle[::2], cycle[1::2]
    if not 2 <= len(set(rows)) == len(set(qubits)) == len(cycle) / 2:
        raise Rejected("the cycle is too short or repeats a node")
    if max(rows) >= matrix.shape[0] or max(qubits) >= matrix.shape[1]:
        raise Rejected("the cycle leaves the matrix")
    if not (matrix[rows, qubits].all() and matrix[rows[1:] + rows[:1], qubits].all()):
        raise Rejected("the cycle uses an edge that the Tanner graph lacks")


def _sentence(expected: Fields) -> str:
    girth = f"girth {expected.integer('girth')}" if "girth" in expected else "no cycle"
    return f"the Tanner graph of H_{expected.side()} has {girth}"


def _check(context: Context, expected: Fields, data: Fields) -> Finding:
    girth, cycle = len(cycle_of(context, expected.side())) or None, data.integers("cycle")
    if cycle or girth:
        _require_cycle(context.css.matrix(expected.side()), cycle)
        if girth is None or len(cycle) < girth:
            raise Disagreement(f"the search missed a cycle of length {len(cycle)}")
        if len(cycle) > girth:
            raise Rejected(f"the cycle has length {len(cycle)}, but there is one of length {girth}")
    claimed = expected.integer("girth") if "girth" in expected else None
    return decide(girth == claimed, {"girth": girth}, f"shortest cycle {cycle}" if girth else "a forest")


GIRTH = Kind(_sentence, _check)
