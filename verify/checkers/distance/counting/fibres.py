"""From the lightest words of a coarse problem to those of a finer one, whose columns it merged."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from verify.checkers.distance.counting.diagram import NO_COLUMN, Diagram, Layer
from verify.checkers.distance.counting.orbits import Orbits
from verify.codes.gf2 import vector
from verify.codes.matrix import Matrix, rows_of, without_empty_rows
from verify.errors import Crowded

# The edges of one lifted diagram, before its dead ends are cut off. They take up to 700 MB.
MAX_EDGES = 1 << 23
_MOST_CACHED = 1 << 17
# Fine columns with their syndromes.
_Members = list[tuple[int, int]]


class Fibres:
    """Fine column f lies over the coarse column `images[f]`, or over none if that is -1.

    A *lift* of a coarse word has one fine column over each of its columns, and passes the `checks`.
    """

    def __init__(self, checks: Matrix, images: np.ndarray, coarse_columns: int) -> None:
        self._by_column = without_empty_rows(checks).T.tocsr()
        self._order = np.argsort(images, kind="stable")
        self._starts = np.searchsorted(images[self._order], np.arange(coarse_columns + 1))
        self._members: dict[int, _Members] = {NO_COLUMN: [(NO_COLUMN, 0)]}
        self._reach = {NO_COLUMN: 0}
        self._grouped: dict[tuple[int, int], dict[int, _Members]] = {}

    @cached_property
    def _is_renaming(self) -> bool:
        return not self._by_column.nnz and bool(np.all(np.diff(self._starts) == 1))

    def _load(self, columns: np.ndarray) -> None:
        """Find the members of these fibres, and their *reach*: all the checks that they are in."""
        starts, checks = self._by_column.indptr, self._by_column.indices
        for column in set(np.unique(columns).tolist()) - self._members.keys():
            fine = self._order[self._starts[column] : self._starts[column + 1]].tolist()
            self._members[column] = [(f, vector(checks[starts[f] : starts[f + 1]].tolist())) for f in fine]
            self._reach[column] = 0
            for _, syndrome in self._members[column]:
                self._reach[column] |= syndrome

    def _by_final_part(self, column: int, later: int) -> dict[int, _Members]:
        """A fibre's members, by their syndrome on the checks that no `later` column can change."""
        key = column, later & self._reach[column]
        if key not in self._grouped:
            if len(self._grouped) > _MOST_CACHED:
                self._grouped.clear()
            grouped = self._grouped[key] = {}
            for member in self._members[column]:
                grouped.setdefault(member[1] & ~later, []).append(member)
        return self._grouped[key]

    def _reach_after(self, diagram: Diagram) -> list[dict[int, int]]:
        """For the targets of each layer, the checks that the rest of some path can change."""
        reaches = [defaultdict[int, int](int)]
        for layer in reversed(diagram.layers[1:]):
            after, before = reaches[-1], defaultdict[int, int](int)
            for source, target, column in zip(*(part.tolist() for part in layer), strict=True):
                before[source] |= after[target] | self._reach[column]
            reaches.append(before)
        return list(reversed(reaches))

    def lifted(self, diagram: Diagram, tick: Callable[[], object]) -> Iterator[Diagram]:
        """The lifts of a diagram's words. A node becomes one for each syndrome that may yet be cancelled."""
        if self._is_renaming:
            yield diagram.renamed(self._order[self._starts[:-1]])
            return
        self._load(np.concatenate([layer.column for layer in diagram.layers]))
        nodes = {node: {0: node} for node in range(diagram.layers[0].source.max() + 1)}
        layers, room = [], 3 * MAX_EDGES
        for layer, reach in zip(diagram.layers, self._reach_after(diagram), strict=True):
            tick()
            following, edges = defaultdict[int, dict[int, int]](dict), list[int]()
            for source, target, column in zip(*(part.tolist() for part in layer), strict=True):
                if not nodes.get(source):
                    continue
                fitting, final = self._by_final_part(column, reach[target]), ~reach[target]
                there = following[target]
                for total, node in nodes[source].items():
                    for fine, syndrome in fitting.get(total & final, ()):
                        edges += node, there.setdefault(total ^ syndrome, len(edges)), fine
                if len(edges) > room:
                    raise Crowded(f"the lifts of some words need more than {MAX_EDGES:,} edges")
            layers.append(Layer(*np.array(edges, np.int32).reshape(-1, 3).T))
            nodes, room = following, room - len(edges)
        yield from Diagram.of_paths(layers, diagram.repeats)


def well_ordered(orbits: Orbits, checks: Matrix) -> Orbits:
    """The same words, with each column near those before it, so that wrong lifts end early."""
    columns = np.unique(orbits.words)
    syndromes = dict(zip(columns.tolist(), map(vector, rows_of(checks[:, columns].T)), strict=True))
    words = []
    for left in orbits.words.tolist():
        word, met = [], 0
        while left:
            word.append(max(left, key=lambda column: (syndromes[column] & met).bit_count()))
            left.remove(word[-1])
            met |= syndromes[word[-1]]
        words.append(word)
    return replace(orbits, words=np.array(words, np.int32))
