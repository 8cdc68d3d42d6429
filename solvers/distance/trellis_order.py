"""Orders of the columns that may keep few checks open at a time, found from the matrix alone."""

import heapq
import itertools
from collections.abc import Iterator

import numpy as np
from scipy import sparse

# A shape has this many corners to sweep between.
_LANDMARKS = 4
# The greedy order of a narrow code keeps up to this many times as many checks open as the best order.
_GREEDY_EXCESS = 4


def open_checks(checks: sparse.csr_array, order: np.ndarray) -> np.ndarray:
    """After each column, the number of checks that have started and not ended. It bounds the width."""
    places = np.argsort(order)[checks.indices]
    starts = checks.indptr[:-1][np.diff(checks.indptr) > 0]
    firsts, lasts = np.minimum.reduceat(places, starts), np.maximum.reduceat(places, starts)
    return np.cumsum(np.bincount(firsts, minlength=len(order)) - np.bincount(lasts, minlength=len(order)))


def _nearest_check_first(checks: sparse.csr_array, start: int, most_open: int) -> np.ndarray | None:
    """Work on the open check with the fewest columns left, which finishes inner blocks before outer ones."""
    by_column = checks.T.tocsr()
    left, sizes = np.diff(checks.indptr).tolist(), np.diff(checks.indptr).tolist()
    waiting, order = list[tuple[int, int, int]](), dict[int, None]()
    unseen = itertools.chain([start], range(checks.shape[1]))
    columns: dict[int, Iterator[int]] = {}
    while len(order) < checks.shape[1]:
        while waiting and waiting[0][0] != left[waiting[0][2]]:
            heapq.heappop(waiting)
        column = next(c for c in (columns[waiting[0][2]] if waiting else unseen) if c not in order)
        order[column] = None
        for check in by_column.indices[by_column.indptr[column] : by_column.indptr[column + 1]].tolist():
            if left[check] == sizes[check]:
                columns[check] = iter(
                    checks.indices[checks.indptr[check] : checks.indptr[check + 1]].tolist()
                )
            left[check] -= 1
            if left[check]:
                heapq.heappush(waiting, (left[check], len(order), check))
            else:
                del columns[check]
        if len(columns) > most_open:
            return None
    return np.array(list(order))


def _distances(checks: sparse.csr_array) -> tuple[np.ndarray, list[np.ndarray]]:
    """The component of each column, and its distances from a few checks that lie far apart in that component.

    A column's distance is the mean over its checks, which tells apart the columns within one layer.
    """
    from scipy.sparse import csgraph

    count = checks.shape[0]
    graph = sparse.block_array([[None, checks], [checks.T, None]], format="csr", dtype=float)
    graph = sparse.csr_array(
        (graph.data, graph.indices.astype(np.int32), graph.indptr.astype(np.int32)), graph.shape
    )
    _, components = csgraph.connected_components(graph, directed=False)
    degrees = np.maximum(checks.sum(axis=0), 1)
    nearest, total, found = np.zeros(count), np.zeros(count), []
    for turn in range(_LANDMARKS + 1):
        ranked = np.lexsort((np.diff(checks.indptr), -total, -nearest))
        landmarks = ranked[np.unique(components[ranked], return_index=True)[1]]
        steps = csgraph.dijkstra(graph, indices=landmarks, unweighted=True, min_only=True)[:count]
        # The first landmark lies anywhere, and only serves to find a corner.
        nearest, total = (np.minimum(nearest, steps), total + steps) if turn > 1 else (steps, steps)
        found.append(checks.T @ steps / degrees)
    return components[count:], found[1:]


def is_plainly_narrow(checks: sparse.csr_array, most_open: int) -> bool:
    """Whether some candidate keeps so few checks open. Most wide codes are told apart at once."""
    if _nearest_check_first(checks, 0, _GREEDY_EXCESS * most_open) is None:
        return False
    return bool(candidate_orders(checks, most_open))


def candidate_orders(checks: sparse.csr_array, most_open: int) -> list[np.ndarray]:
    """The given order, a greedy one and sweeps from corner to corner, if they keep few enough checks open.

    The most promising comes first.
    """
    orders = [np.arange(checks.shape[1])]
    if not checks.nnz:
        return orders
    components, distances = _distances(checks)
    for near, far in itertools.permutations(range(_LANDMARKS), 2):
        across = distances[min({0, 1, 2} - {near, far})]
        if near < far:
            orders.append(np.lexsort((across, distances[near] - distances[far], components)))
        if far == (near + 1) % _LANDMARKS:
            orders.append(np.lexsort((across, distances[near], components)))
    for distance in distances[:2]:
        if (greedy := _nearest_check_first(checks, int(distance.argmin()), most_open)) is not None:
            orders.append(greedy)
    profiles = [(open_checks(checks, order), order) for order in orders]
    narrow = [(np.exp2(profile).sum(), order) for profile, order in profiles if profile.max() <= most_open]
    return [order for _, order in sorted(narrow, key=lambda pair: pair[0])]
