"""Light kernel words from a random walk over information sets (Stern 1989; Canteaut and Chabaud 1998).

`table[:, j]` is the kernel word that holds column `outside[j]` and otherwise only pivot columns: bit i
of its leading 64-bit words stands for column `pivots[i]`, and its last word is the sum of its labels.
With the words down the rows, one pivot step is a vectorised pass over each row.
"""

import itertools
from typing import Any

import numpy as np

from solvers.bits import bit_count, lowest_bit
from solvers.distance.finder.beliefs import likely_orders
from solvers.jit import jit_with

_kernel = jit_with(_nrt=False)
_PARTNERS = 24


def work(rows: int, columns: int) -> float:
    """About how many seconds `light_words` takes at the least."""
    return 0.01 + min(rows, columns) * columns * (rows / 64) * 2e-10


def light_words(
    checks: Any, labels: np.ndarray, limit: int, rng: np.random.Generator, *, improving: bool
) -> np.ndarray:
    """Kernel words of the sparse `checks` with at most `limit` columns and labels that do not cancel.

    They come in one array, each followed by -1. If `improving`, each is lighter than the one before.
    """
    return _words_from(
        _pack(checks, labels), checks.shape[0], rng.permutation(len(labels)), limit, improving, 4e7, rng
    )


def guided_words(checks: Any, labels: np.ndarray, limit: int, rng: np.random.Generator) -> np.ndarray:
    """Ever lighter words as from `light_words`, by many short walks that start at likely pivots."""
    packed, found = _pack(checks, labels), [np.empty(0, np.int64)]
    seconds = 1e-4 + 4e-8 * checks.nnz + work(*checks.shape) - work(0, 0)
    for order in itertools.islice(likely_orders(checks, rng), 1 + int(work(0, 0) / seconds)):
        if len(words := _words_from(packed, checks.shape[0], order, limit, True, 0, rng)):
            found.append(words)
            limit = len(split_words(words)[-1]) - 1
    return np.concatenate(found)


def split_words(words: np.ndarray) -> list[np.ndarray]:
    return [word[:-1] for word in np.split(words, np.flatnonzero(words < 0) + 1)[:-1]]


def _pack(checks: Any, labels: np.ndarray) -> np.ndarray:
    entries, table = checks.tocoo(), np.zeros((checks.shape[0] // 64 + 2, len(labels)), np.int64)
    np.bitwise_or.at(table, (entries.row // 64, entries.col), np.int64(1) << entries.row % 64)
    table[-1] = labels.view(np.int64)
    return table


def _words_from(
    packed: np.ndarray, rows: int, outside: np.ndarray, limit: int, improving: bool, effort: float,
    rng: np.random.Generator,
) -> np.ndarray:  # fmt: skip
    """Take pivots in the order of `outside`, then walk on for about `effort` word operations."""
    table, pivots, mask = (
        packed.take(outside, axis=1),
        np.full(rows + 1, -1),
        np.empty(len(outside), np.int64),
    )
    _eliminate(table, outside, pivots, np.zeros(len(table), np.int64), mask)
    table, outside = table.compress(outside >= 0, axis=1), outside[outside >= 0]
    if not (size := len(outside)):
        return outside
    swaps = 1 + min(len(mask) - size, size) // 12 if effort else 1
    rounds = min(2 + int(effort / (table.size * swaps + 300 * size)), 2000)
    noise = rng.integers(1 << 62, size=(rounds, swaps))
    heads, found = np.empty(1 << max(0, size.bit_length() - 4), np.int64), np.empty(1 << 16, np.int64)
    return found[: _walk(table, outside, pivots, noise, limit, improving, mask, heads, found)].copy()


@_kernel
def _pivot(table: np.ndarray, column: int, row: int, first: int, mask: np.ndarray) -> None:
    """Add `column` to the other columns from `first` on that have bit `row`, which keep that bit."""
    size = np.uint64(table.shape[1])
    for j in range(np.uint64(first), size):
        mask[j] = -(table[row >> 6, j] >> (row & 63) & 1)
    mask[column] = 0
    for word in range(len(table)):
        bits = table[word, column] ^ (1 << (row & 63) if word == row >> 6 else 0)
        if bits:
            for j in range(np.uint64(first), size):
                table[word, j] ^= bits & mask[j]


@_kernel
def _eliminate(
    table: np.ndarray, outside: np.ndarray, pivots: np.ndarray, taken: np.ndarray, mask: np.ndarray
) -> None:
    """Make each column a pivot if it is independent of those before, and then mark it -1 in `outside`."""
    for column in range(len(outside)):
        for word in range(len(table) - 1):
            bits = table[word, column] & ~taken[word]
            if bits:
                row = 64 * word + lowest_bit(bits)
                _pivot(table, column, row, column, mask)
                taken[word] |= bits & -bits
                pivots[row], outside[column] = outside[column], -1
                break


@_kernel
def _swap(table: np.ndarray, outside: np.ndarray, pivots: np.ndarray, noise: int, mask: np.ndarray) -> None:
    """Exchange a random column for a random one of the pivots in its word."""
    column, weight = noise % len(outside), 0
    for word in range(len(table) - 1):
        weight += bit_count(table[word, column])
    skip = (noise >> 32) % max(weight, 1)
    for word in range(len(table) - 1):
        bits = table[word, column]
        if skip < bit_count(bits):
            for _ in range(skip):
                bits &= bits - 1
            row = 64 * word + lowest_bit(bits)
            _pivot(table, column, row, 0, mask)
            pivots[row], outside[column] = outside[column], pivots[row]
            return
        skip -= bit_count(bits)


@_kernel
def _walk(
    table: np.ndarray, outside: np.ndarray, pivots: np.ndarray, noise: np.ndarray, limit: int,
    improving: bool, links: np.ndarray, heads: np.ndarray, found: np.ndarray,
) -> int:  # fmt: skip
    """In each information set, try each column alone and with some that agree with it on a few pivots."""
    used, last = 0, len(table) - 1
    for turn in range(len(noise)):
        window, shift = turn % max(1, len(pivots) // 64), noise[turn, 0] % min(48, len(pivots))
        for key in range(len(heads)):
            heads[key] = -1
        for a in range(len(outside)):
            key = table[window, a] >> shift & len(heads) - 1
            links[a], heads[key], b = heads[key], a, a
            for _ in range(_PARTNERS):
                paired = -1 if b != a else 0
                weight, word = 1 - paired, 0
                while word < last and weight <= limit:
                    weight += bit_count(table[word, a] ^ table[word, b] & paired)
                    word += 1
                if weight <= limit and table[last, a] != table[last, b] & paired:
                    if used + weight >= len(found):
                        return used
                    found[used], found[used + 1] = outside[a], outside[b]
                    used += 1 - paired
                    for word in range(last):
                        bits = table[word, a] ^ table[word, b] & paired
                        while bits:
                            found[used], used = pivots[64 * word + lowest_bit(bits)], used + 1
                            bits &= bits - 1
                    found[used], used = -1, used + 1
                    limit = weight - 1 if improving else limit
                b = links[b]
                if b < 0:
                    break
        for swap in range(noise.shape[1]):
            _swap(table, outside, pivots, noise[turn, swap], links)
    return used
