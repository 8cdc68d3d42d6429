"""One formula for each pattern: can it be laid on the lift as a lightest logical?

Every clause holds for the true coordinates and sheets of such a logical; docs/trust.md has the lemmas.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from verify.checkers.distance.sat.formula import TRUE, Formula
from verify.checkers.structure.grid import Grid
from verify.codes.gf2 import Span, vector

# A cycle is a list of turns (vertex, colour in, colour out).
Cycle = list[tuple[int, int, int]]
_LONGEST_CYCLE = 8
_LARGEST_TABLE = 1_100_000
_MOST_SUPPORT_CLAUSES = 4000


class PatternFormula(Formula):
    """`value[f, x]` says that face f has coordinate x. `face[c][v]` is the face at v without colour c."""

    def __init__(self, grid: Grid, mate: np.ndarray) -> None:
        super().__init__()
        self.grid, self.mate = grid, mate.tolist()
        self.vertices = range(mate.shape[1])
        self.face = self._number_faces()
        self.value = self.fresh(max(self.face[2]) + 1, 8)
        self.apart = {self._pair(colour, v) for colour in range(3) for v in self.vertices}
        self._tuples: dict[tuple[int, ...], tuple[np.ndarray, np.ndarray]] = {}
        self._add_coordinates()
        self._add_half_rule()
        self._add_short_cycles()
        self._add_sheets()

    def _number_faces(self) -> list[list[int]]:
        face, count = [[-1 for _ in self.vertices] for _ in range(3)], 0
        for colour, start in itertools.product(range(3), self.vertices):
            todo = [start] if face[colour][start] < 0 else []
            for v in todo:
                face[colour][v] = count
                todo += {self.mate[c][v] for c in range(3) if c != colour} - set(todo)
            count += bool(todo)
        return face

    def _pair(self, colour: int, v: int) -> tuple[int, ...]:
        """The two faces that the edge of this colour at v joins."""
        return tuple(sorted((self.face[colour][v], self.face[colour][self.mate[colour][v]])))

    def _add_coordinates(self) -> None:
        """One coordinate for each face; an edge joins two different points of its line."""
        for values in self.value:
            self.add(values)
            self.add_table(*-np.array(list(itertools.combinations(values, 2))).T)
        for f, g in sorted(self.apart):
            self.add_table(-self.value[f], -self.value[g])

    def _add_half_rule(self) -> None:
        """No five vertices are connected by edges that all flip the same single bit."""
        flips = {pair: self.fresh(3) for pair in sorted(self.apart)}
        for (f, g), flip in flips.items():
            for bit in range(3):
                self.add_table(-self.value[f], -self.value[g, np.arange(8) ^ 1 << bit], flip[bit])
        trees = {(frozenset([v]), frozenset[tuple[int, ...]]()) for v in self.vertices}
        for _ in range(4):
            trees = {
                (members | {self.mate[colour][v]}, pairs | {self._pair(colour, v)})
                for members, pairs in trees
                for v, colour in itertools.product(members, range(3))
                if self.mate[colour][v] not in members
            }
        for pairs in sorted({tuple(sorted(pairs)) for _, pairs in trees}):
            for bit in range(3):
                self.add(-flips[pair][bit] for pair in pairs)

    def _cycles(self, path: list[int], colours: list[int]) -> Iterator[Cycle]:
        """The short cycles that continue `path`, whose first vertex is their least."""
        for colour in range(3):
            v, longer = self.mate[colour][path[-1]], [*colours, colour]
            if v == path[0] and len(path) > 2:
                yield [(u, longer[at - 1], longer[at]) for at, u in enumerate(path)]
            elif v > path[0] and v not in path and len(path) < _LONGEST_CYCLE:
                yield from self._cycles([*path, v], longer)

    def _faces_of(self, cycle: Cycle) -> list[tuple[int, ...]]:
        return [tuple(sorted({self.face[axis][v] for v, _, _ in cycle})) for axis in range(3)]

    def _add_short_cycles(self) -> None:
        """Tables for independent cycles on few faces. The sheets imply them, but tables propagate."""
        cycles = [cycle for v in self.vertices for cycle in self._cycles([v], [])]
        span = Span()
        for cycle in sorted(cycles, key=lambda cycle: (sum(map(len, self._faces_of(cycle))), len(cycle))):
            edges = vector(3 * min(v, self.mate[out][v]) + out for v, _, out in cycle)
            faces = self._faces_of(cycle)
            small = (
                max(map(len, faces)) <= 3
                and math.prod(len(self._choices(f)) for f in faces) <= _LARGEST_TABLE
            )
            if small and span.add(edges):
                self._add_closing(cycle)

    def _choices(self, faces: tuple[int, ...]) -> np.ndarray:
        """The ways to give coordinates to faces of one axis."""
        choices = np.array(list(itertools.product(range(8), repeat=len(faces))))
        for i, j in itertools.combinations(range(len(faces)), 2):
            if (faces[i], faces[j]) in self.apart:
                choices = choices[choices[:, i] != choices[:, j]]
        return choices

    def _tuple(self, faces: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        """Those choices, and a variable for each that is true exactly when it is made."""
        if len(faces) == 1:
            return self._choices(faces), self.value[faces[0]]
        if faces not in self._tuples:
            choices = self._choices(faces)
            made, parts = self.fresh(len(choices)), self.value[list(faces), choices].T
            self.add_table(made, *-parts)
            self.add_table(-made, parts)
            self._tuples[faces] = choices, made
        return self._tuples[faces]

    def _add_closing(self, cycle: Cycle) -> None:
        """Going round the cycle returns to the same sheet: the choices on two axes limit the third."""
        faces = self._faces_of(cycle)
        choices, made = zip(*map(self._tuple, faces), strict=True)
        pairs = enumerate([(1, 2), (0, 2), (0, 1)])
        small = [
            (axis, a, b) for axis, (a, b) in pairs if len(made[a]) * len(made[b]) <= _MOST_SUPPORT_CLAUSES
        ]
        if not small:
            return
        turns, total = self.grid.labels.astype(np.int32).reshape(3, 8, 8, 8).transpose(0, 3, 2, 1), 0
        for v, into, out in cycle:
            turn = turns[into] - turns[out]
            for axis in range(3):
                turn = turn.take(choices[axis][:, faces[axis].index(self.face[axis][v])], axis)
            total += turn
        closes = np.asarray(total) % self.grid.order == 0
        for axis, a, b in small:
            given = np.repeat(made[a], len(made[b])), np.tile(made[b], len(made[a]))
            self.add_supports(given, made[axis], np.moveaxis(closes, axis, -1).reshape(-1, len(made[axis])))

    def _add_sheets(self) -> None:
        """Each edge lies on a check, whose sheet is a binary number. The first is 0, by cyclic symmetry.

        At a vertex, check sheet + label is the qubit's sheet for each of the three colours.
        """
        width = (self.grid.order - 1).bit_length()
        sheet: dict[tuple[int, int], list[int]] = {}
        for v, colour in itertools.product(self.vertices, range(3)):
            if (colour, v) not in sheet:
                bits = self.fresh(width).tolist() if sheet else [-TRUE] * width
                sheet[colour, v] = sheet[colour, self.mate[colour][v]] = bits
        for v in self.vertices:
            here = self.fresh(512)
            self.add_table(
                here, *(-self.value[self.face[a][v], np.arange(512) >> 3 * a & 7] for a in range(3))
            )
            for colour in (1, 2):
                step, bits = (
                    (self.grid.labels[0] - self.grid.labels[colour]) % self.grid.order,
                    self.fresh(width),
                )
                self.add_table(-here[:, None], np.where(step[:, None] >> np.arange(width) & 1, bits, -bits))
                self._add_congruence(self._sum(sheet[0, v], bits.tolist()), sheet[colour, v])

    def _sum(self, left: list[int], right: list[int]) -> list[int]:
        """The bits of `left + right`, lowest first, by a ripple-carry adder."""
        carry, total = -TRUE, list[int]()
        for a, b in zip(left, right, strict=True):
            digit, carried = self.fresh(2).tolist()
            self.add_parity([a, b, carry, digit])
            for p, q in itertools.combinations((a, b, carry), 2):
                self.add([-p, -q, carried])
                self.add([p, q, -carried])
            carry, total = carried, [*total, digit]
        return [*total, carry]

    def _add_congruence(self, total: list[int], reduced: list[int]) -> None:
        """`total` is `reduced` or `reduced + order`."""
        wraps = int(self.fresh())
        excess = [wraps if self.grid.order >> bit & 1 else -TRUE for bit in range(len(total))]
        for a, b in zip([*total, -TRUE], self._sum([*reduced, -TRUE], excess), strict=True):
            self.add_parity([a, b])

    def coordinates(self, model: set[int]) -> list[int]:
        return [next(x for x in range(8) if values[x] in model) for values in self.value.tolist()]

    def word(self, coordinates: list[int]) -> list[int]:
        """The sum of the qubits that the vertices reach from the first, given each face's coordinate."""
        labels, order = self.grid.labels, self.grid.order
        point = [sum(coordinates[self.face[axis][v]] << 3 * axis for axis in range(3)) for v in self.vertices]
        sheet, todo = {0: 0}, [0]
        for v in todo:
            for colour in range(3):
                if (w := self.mate[colour][v]) not in sheet:
                    sheet[w] = (sheet[v] - labels[colour, point[v]] + labels[colour, point[w]]) % order
                    todo.append(w)
        qubits = self.grid.qubits(np.array([point[v] * order + sheet[v] for v in self.vertices]))
        return [qubit for qubit in sorted(set(qubits)) if qubits.count(qubit) % 2]

    def exclude(self, coordinates: list[int]) -> None:
        self.add(-self.value[np.arange(len(self.value)), coordinates])
