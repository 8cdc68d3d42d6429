"""Match the half-words of one bucket by their syndromes, in a hash table with linear probing.

A half-word of size s is a head of s // 2 columns and a tail on later sites. Row i of the table is a key, or
-1, and the numbers of a head and a tail in 32 bits each. `vectors[column]` holds its syndrome in `width`
words, and then its logical effect. Equal keys are only a hint: the vectors decide.
"""

from typing import Any, NamedTuple

import numpy as np

from verify.checkers.distance.meeting.quarters import Quarters, Tails
from verify.kernels.short_loops import sparse_kernel, sparse_part

NONE, FOUND, FULL = range(3)
_OTHER_SYNDROME, _SAME, _LOGICAL = range(3)
u: Any = np.uint64
i64: Any = np.int64


class Halves(NamedTuple):
    quarters: Quarters
    tails: Tails
    vectors: np.ndarray
    width: int
    bits: int
    weight: int


@sparse_part
def _sum(halves: Halves, pair: int, word: int) -> int:
    """One word of the vector of a half-word."""
    total = 0
    for number in (pair >> 32, pair & 0xFFFFFFFF):
        while number:
            total ^= halves.vectors[halves.quarters.column[number], word]
            number = halves.quarters.parent[number]
    return total


@sparse_part
def _compare(halves: Halves, pair: int, other: int) -> int:
    for word in range(halves.vectors.shape[1]):
        if _sum(halves, pair, word) != _sum(halves, other, word):
            return _OTHER_SYNDROME if word < halves.width else _LOGICAL
    return _SAME


@sparse_part
def _slot(halves: Halves, table: np.ndarray, key: int, pair: int) -> tuple[int, bool]:
    """The row that has this syndrome, or else an empty one; and whether its effect differs."""
    slot = key & len(table) - 1
    while table[u(slot), 0] >= 0:
        if table[u(slot), 0] == key:
            found = _compare(halves, pair, table[u(slot), 1])
            if found != _OTHER_SYNDROME:
                return slot, found == _LOGICAL
        slot = slot + 1 & len(table) - 1
    return slot, False


@sparse_kernel
def match_bucket(halves: Halves, table: np.ndarray, bucket: int) -> tuple[int, int, int]:
    """NONE, FULL, or FOUND and the two half-words of a logical. The table's length is a power of two."""
    quarters, tails, room = halves.quarters, halves.tails, len(table) - 1
    for slot in range(len(table)):
        table[slot, 0] = -1
    for size in range(halves.weight - halves.weight // 2 + 1):
        starts = tails.starts[size - size // 2]
        for head in range(quarters.starts[size // 2], quarters.starts[size // 2 + 1]):
            own, last = quarters.key[u(head)], quarters.last[u(head)]
            wanted = u(bucket ^ own >> 63 - halves.bits)
            at, end = starts[wanted], starts[wanted + u(1)]
            while at < end and tails.first[u(at)] > last:
                key, pair = own ^ tails.key[u(at)], head << 32 | tails.number[u(at)]
                slot, is_logical = _slot(halves, table, key, pair)
                if is_logical:
                    return FOUND, pair, table[slot, 1]
                if 2 * size <= halves.weight and table[u(slot), 0] < 0:
                    if room == 0:
                        return FULL, 0, 0
                    table[u(slot), 0], table[u(slot), 1] = key, pair
                    room -= 1
                at += 1
    return NONE, 0, 0
