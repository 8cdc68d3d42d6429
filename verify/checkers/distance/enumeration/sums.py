"""Every sum of a given number of contributions from an information set, in search of a light logical.

Contributions are numbered site by site; `after[i]` is the first one of a later site than that of i. `row[i]`
holds both planes of contribution i and its effect, `width` 64-bit words each. Its last word holds the
planes on some sites outside the information set, which alone rule out nearly every sum: 64 sites of one
plane, or 32 of each of two. `fold` is the distance between the planes there, and `mask` has the first.

A sum is a head, which a loop walks through, and a tail from a table. The tails that start with contribution
i or later begin at `tail_start[i]`.
"""

from typing import Any, NamedTuple

import numpy as np

from verify.checkers.distance.enumeration.bases import Words
from verify.kernels.bits import bit_count
from verify.kernels.jit import kernel

# A table of this many tails still fits into a core's second cache.
_MOST_TAILS = 1 << 15
u: Any = np.uint64
i64: Any = np.int64


class Sums(NamedTuple):
    row: np.ndarray
    after: np.ndarray
    tail: np.ndarray
    tail_start: np.ndarray
    outside: np.ndarray
    fold: int
    mask: int


def _tails(after: np.ndarray, longest: int) -> np.ndarray:
    """All choices of as many contributions as the table has room for, up to `longest`, in order."""
    tails = np.arange(len(after))[:, None]
    while tails.shape[1] < longest:
        counts = len(after) - after[tails[:, -1]]
        if counts.sum() > _MOST_TAILS:
            break
        nexts = np.arange(counts.sum()) + (len(after) - np.cumsum(counts)).repeat(counts)
        tails = np.column_stack([tails.repeat(counts, axis=0), nexts])
    return tails


def sums_of(words: Words, contributions: dict[int, list[int]], size: int) -> Sums:
    """For sums of `size` contributions, which is at least 1 and at most the number of sites that have any."""
    listed = [word for own in contributions.values() for word in own]
    room = 64 // words.planes
    outside = [site for site in range(words.sites) if site not in contributions][:room]
    width = max(words.sites, *(words.effect(word).bit_length() for word in listed)) // 64 + 1
    parts = [
        part for word in listed for part in (words.plane(word, 0), words.plane(word, 1), words.effect(word))
    ]
    octets = np.frombuffer(b"".join(part.to_bytes(8 * width, "little") for part in parts), np.uint8)
    bits = np.unpackbits(octets, bitorder="little").reshape(len(listed), 3, -1)
    seen = (
        bits[:, : words.planes, outside].astype(np.int64)
        << np.arange(64).reshape(-1, room)[:, : len(outside)]
    )
    row = np.column_stack([octets.view("<i8").reshape(len(listed), -1), seen.sum(axis=(1, 2))])
    counts = list(map(len, contributions.values()))
    after = np.cumsum(counts).repeat(counts)
    tail = _tails(after, size)
    starts = np.searchsorted(tail[:, 0], np.arange(len(row) + 1))
    fold, mask = (0, -1) if words.planes == 1 else (room, (1 << room) - 1)
    return Sums(row, after, tail, starts, np.bitwise_xor.reduce(row[tail, -1], axis=1), fold, mask)


@kernel
def _is_light_logical(summands: Sums, head: np.ndarray, tail: int, limit: int) -> bool:
    width, weight, effect = len(head) // 3, 0, 0
    for at in range(width):
        x, z, own = head[at], head[width + at], head[2 * width + at]
        for member in summands.tail[tail]:
            x ^= summands.row[member, at]
            z ^= summands.row[member, width + at]
            own ^= summands.row[member, 2 * width + at]
        weight += bit_count(x | z)
        effect |= own
    return weight <= limit and effect != 0


@kernel
def _outside_weight(summands: Sums, bits: int) -> int:
    return bit_count((bits | bits >> summands.fold) & summands.mask)


@kernel
def _light_tail(summands: Sums, head: np.ndarray, first: int, size: int, limit: int) -> int:
    """The first tail from `first` on that completes a light logical, or -1."""
    own, fewest = head[-1], 64
    tails = range(u(first), u(len(summands.tail)))
    # This loop has no branch, so that it compiles to vector instructions.
    for at in tails:
        fewest = min(fewest, _outside_weight(summands, summands.outside[at] ^ own))
    if size + fewest <= limit:
        for at in tails:
            outside = _outside_weight(summands, summands.outside[at] ^ own)
            if size + outside <= limit and _is_light_logical(summands, head[:-1], at, limit):
                return i64(at)
    return -1


@kernel
def _complete(
    summands: Sums, chosen: np.ndarray, head: np.ndarray, limit: int, found: np.ndarray, used: int
) -> int:
    """Write the light logicals with this head from `found[used]` on. Returns where they end."""
    first = i64(0)
    if len(chosen):
        first = summands.tail_start[summands.after[chosen[-1]]]
    while used < len(found):
        tail = _light_tail(summands, head, first, found.shape[1], limit)
        if tail < 0:
            break
        for at in range(len(chosen)):
            found[used, at] = chosen[at]
        for at in range(summands.tail.shape[1]):
            found[used, len(chosen) + at] = summands.tail[tail, at]
        first, used = tail + 1, used + 1
    return used


@kernel
def _search(
    summands: Sums,
    chosen: np.ndarray,
    total: np.ndarray,
    part: int,
    parts: int,
    limit: int,
    found: np.ndarray,
) -> int:
    """The number of light logicals, as far as `found` has room for them. `total[d]` sums `chosen[:d]`.

    The first two choices of a head decide the part to which it belongs.
    """
    length, used = len(chosen), i64(0)
    if length == 0:
        return _complete(summands, chosen, total[0], limit, found, used) if part == 0 else 0
    depth, turn, chosen[0] = 0, 0, -1
    while depth >= 0 and used < len(found):
        chosen[depth] += 1
        if chosen[depth] == len(summands.row):
            depth -= 1
            continue
        if depth == min(1, length - 1):
            turn += 1
            if turn % parts != part:
                continue
        for at in range(summands.row.shape[1]):
            total[depth + 1, at] = total[depth, at] ^ summands.row[chosen[depth], at]
        if depth + 1 < length:
            chosen[depth + 1] = summands.after[chosen[depth]] - 1
            depth += 1
        else:
            used = _complete(summands, chosen, total[length], limit, found, used)
    return used


def light_logicals(
    summands: Sums, size: int, part: int, parts: int, limit: int, most: int
) -> list[list[int]]:
    """The contributions of up to `most` logicals of weight `limit` or less, among one part of the sums."""
    chosen, found = np.zeros(size - summands.tail.shape[1], np.int64), np.empty((most, size), np.int64)
    total = np.zeros((len(chosen) + 1, summands.row.shape[1]), np.int64)
    return found[: _search(summands, chosen, total, part, parts, limit, found)].tolist()
