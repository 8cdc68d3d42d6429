"""Light kernel words from a random walk over information sets (Stern 1989; Canteaut and Chabaud 1998)."""

import numpy as np

from solvers.distance.finder.elimination import Eliminator, pivot, write_word
from solvers.jit import kernel
from verify.kernels.bits import bit_count, lowest_bit, without_lowest

# The word operations of one walk, and about how long they take.
_EFFORT = 4e7
WALK_SECONDS = 0.01
# A tiny problem has shown all its words after this many sets.
_MOST_SETS = 2000
# One pivot in this many changes between sets. Fewer would meet the same words again.
_PIVOTS_PER_SWAP = 12
# Each column is paired with at most this many others, and that costs about so many word operations.
_PARTNERS = 24
_PAIRING_EFFORT = 300
_MOST_OUTPUT = 1 << 16


def light_words(
    eliminator: Eliminator, n: int, limit: int, rng: np.random.Generator, *, improving: bool
) -> np.ndarray:
    """Kernel words with at most `limit` of the `n` columns, and with labels that do not cancel.

    They come in one array, each followed by -1. If `improving`, each is lighter than the one before.
    """
    table, outside, pivots = eliminator.reduce(rng.permutation(n))
    if not (size := len(outside)):
        return outside
    swaps = 1 + min(n - size, size) // _PIVOTS_PER_SWAP
    sets = min(2 + int(_EFFORT / (table.size * swaps + _PAIRING_EFFORT * size)), _MOST_SETS)
    noise = rng.integers(1 << 62, size=(sets, swaps))
    links, heads = np.empty(size, np.int64), np.empty(1 << max(0, size.bit_length() - 4), np.int64)
    found = np.empty(_MOST_OUTPUT, np.int64)
    return found[: _walk(table, outside, pivots, noise, limit, improving, links, heads, found)].copy()


def split_words(words: np.ndarray) -> list[np.ndarray]:
    return [word[:-1] for word in np.split(words, np.flatnonzero(words < 0) + 1)[:-1]]


@kernel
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
                bits = without_lowest(bits)
            row = 64 * word + lowest_bit(bits)
            pivot(table, column, row, 0, mask)
            pivots[row], outside[column] = outside[column], pivots[row]
            return
        skip -= bit_count(bits)


@kernel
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
                    used = write_word(table, outside, pivots, a, b, found, used)
                    found[used], used = -1, used + 1
                    limit = weight - 1 if improving else limit
                b = links[b]
                if b < 0:
                    break
        for swap in range(noise.shape[1]):
            _swap(table, outside, pivots, noise[turn, swap], links)
    return used
