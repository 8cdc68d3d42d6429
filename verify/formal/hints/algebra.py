"""The results of elimination, which the formal checker only multiplies out."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from verify.codes.gf2 import support_of, vector

Rows = list[list[int]]
# A number of the formal checker has this many bits.
_BLOCK_ROWS = 62
# A dual basis is dense. One of this many numbers takes the checker about 300 MB.
MOST_DUAL_NUMBERS = 1 << 23


class Block(NamedTuple):
    rows: list[int]
    duals: np.ndarray


class RankHint(NamedTuple):
    blocks: list[Block]
    sums: Rows


def _bit_of(place: int) -> int:
    """Each block of the basis has a 64-bit word to itself."""
    return place // _BLOCK_ROWS * 64 + place % _BLOCK_ROWS


def _places_in(bits: int) -> list[int]:
    return [bit // 64 * _BLOCK_ROWS + bit % 64 for bit in support_of(bits)]


class _Echelon:
    """`basis` numbers the rows that are independent of those before them.

    `pivots` has, for each leading column, a vector of the row space and the basis rows that add up to it.
    """

    def __init__(self, rows: Rows) -> None:
        self.basis: list[int] = []
        self.pivots: dict[int, tuple[int, int]] = {}
        self.sums: Rows = []
        for number, row in enumerate(rows):
            rest, used = self.reduce(row)
            if rest:
                self.pivots[rest.bit_length() - 1] = rest, used | 1 << _bit_of(len(self.basis))
                self.sums.append([len(self.basis)])
                self.basis.append(number)
            else:
                self.sums.append(_places_in(used))

    def reduce(self, support: list[int]) -> tuple[int, int]:
        rest, used = vector(support), 0
        while pivot := self.pivots.get(rest.bit_length() - 1):
            rest ^= pivot[0]
            used ^= pivot[1]
        return rest, used


class RowSums:
    """Writes vectors as sums of these rows. A vector that is a row needs no elimination."""

    def __init__(self, n: int, rows: Rows) -> None:
        self.n, self.rows = n, rows
        self._numbers = {frozenset(row): number for number, row in enumerate(rows)}

    @property
    def is_small(self) -> bool:
        """Whether there is room for a dual basis."""
        return self.n * min(len(self.rows), self.n) <= _BLOCK_ROWS * MOST_DUAL_NUMBERS

    @cached_property
    def _echelon(self) -> _Echelon:
        return _Echelon(self.rows)

    def numbers(self, support: list[int]) -> list[int] | None:
        """The rows that add up to this vector, or None if none are found."""
        if (number := self._numbers.get(frozenset(support))) is not None:
            return [number]
        if not self.is_small:
            return None
        rest, used = self._echelon.reduce(support)
        return None if rest else [self._echelon.basis[place] for place in _places_in(used)]

    def all_numbers(self, supports: Rows) -> Rows | None:
        found = []
        for support in supports:
            if (numbers := self.numbers(support)) is None:
                return None
            found.append(numbers)
        return found

    @cached_property
    def blocks(self) -> list[Block]:
        """A dual basis that is zero outside the leading columns, by back substitution."""
        basis, pivots = self._echelon.basis, self._echelon.pivots
        count = -(-len(basis) // _BLOCK_ROWS)
        duals = np.zeros((self.n, count), np.int64)
        for column, (bits, used) in sorted(pivots.items()):
            packed = np.frombuffer(bits.to_bytes(column // 8 + 1, "little"), np.uint8)
            earlier = np.flatnonzero(np.unpackbits(packed, bitorder="little"))
            duals[column] = np.frombuffer(used.to_bytes(8 * count, "little"), "<i8")
            duals[column] = np.bitwise_xor.reduce(duals[earlier])
        return [Block(basis[at * _BLOCK_ROWS :][:_BLOCK_ROWS], duals[:, at]) for at in range(count)]

    def rank_hint(self) -> RankHint:
        return RankHint(self.blocks, self._echelon.sums)

    def separator(self, support: list[int]) -> list[int]:
        """A vector that meets every row evenly and this one oddly. It is empty if there is none."""
        rest, _ = self._echelon.reduce(support)
        if not rest:
            return []
        found = 1 << rest.bit_length() - 1
        for column, (bits, _) in sorted(self._echelon.pivots.items()):
            found |= ((found & bits).bit_count() & 1) << column
        return support_of(found)
