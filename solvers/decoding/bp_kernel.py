"""Layered four-state sum-product in fixed point, 32 lanes at a time.

Layout. The code is a lift of order `sheets`, which may be 1, and lane `sheet * slots + slot` holds one
sheet of one of `slots` frames. A base column's totals are stored twice in a row, in the rotation of
the check that wrote them last, so one unaligned load turns them to any other rotation. Arrays named
`staged_*` hold `sheets * slots` values for each base row or column, with no padding between them.
"""

from typing import Any, NamedTuple

import numpy as np

from solvers.decoding.lanes import WIDTH, excess, greater, lesser, load, negatives, shift_down, splat, store
from solvers.jit import inner, kernel

SCALE = 45  # fixed-point steps in one unit of log-likelihood
# log(1 + exp(-d)) is taken as max(_REACH - d, 0)^4 / 2^19, which is within 0.03 of it after rounding.
# A square is a fifth faster, but loses about one frame in thirty at the threshold.
_REACH = 254


class Schedule(NamedTuple):
    """Offsets into the totals, for the base graph of diag(H_Z, H_X)."""

    starts: np.ndarray  # first edge of each row
    reads: np.ndarray  # for each edge: its column, turned to its row, during a sweep
    writes: np.ndarray  # for each edge: the start of its column
    resting: np.ndarray  # for each edge: its column, turned to its row, between sweeps
    upright: np.ndarray  # for each column: sheet 0 first, between sweeps
    x_rows: int
    sheets: int
    slots: int
    copy: int  # from a column's first copy to its second
    pitch: int  # from one column to the next
    limit: int  # the largest message


class Memory(NamedTuple):
    totals: np.ndarray
    messages: np.ndarray
    priors: np.ndarray
    averages: np.ndarray
    scratch: np.ndarray
    keep: np.ndarray  # 0 in the lanes of a frame that has just been loaded, and -1 elsewhere
    staged_channel: np.ndarray
    staged_syndrome: np.ndarray
    staged_bits: np.ndarray


@inner
def _soft_minimum(a: Any, b: Any) -> Any:
    """-log(exp(-a) + exp(-b))."""
    low = lesser(a, b)
    near = excess(splat(_REACH), greater(a, b) - low)
    near = shift_down(near * near + splat(128), splat(8))
    return low - shift_down(near * near + splat(1024), splat(11))


@inner
def _box_plus(a: Any, b: Any) -> Any:
    """2 atanh(tanh(a/2) tanh(b/2)), for a and b not negative."""
    low = lesser(a, b)
    near, far = excess(splat(_REACH) + low, greater(a, b)), excess(splat(_REACH), a + b)
    near, far = shift_down(near * near, splat(8)), shift_down(far * far, splat(8))
    return low - shift_down((near - far) * (near + far) + splat(1024), splat(11))


@inner
def _couple(plan: Schedule, memory: Memory, side: int, channel_step: int) -> None:
    """Renew the priors of one side from what the checks say about the other."""
    totals, priors, channel = memory.totals, memory.priors, memory.staged_channel
    columns, plane = len(plan.upright) // 2, len(channel) // 3
    keep = load(memory.keep, 0)
    keep_other = keep | splat(-side)
    for qubit in range(columns):
        own, other, at = qubit + side * columns, qubit + (1 - side) * columns, qubit * channel_step
        heard = (load(totals, plan.upright[other]) - load(priors, other * WIDTH)) & keep_other
        flipped = _soft_minimum(load(channel, side * plane + at), load(channel, 2 * plane + at) + heard)
        prior = flipped - _soft_minimum(splat(0), load(channel, (1 - side) * plane + at) + heard)
        before = load(totals, plan.upright[own])
        average = load(memory.averages, own * WIDTH)
        store(memory.averages, own * WIDTH, (average - (average >> splat(3)) + (before >> splat(3))) & keep)
        total = prior + ((before - load(priors, own * WIDTH)) & keep)
        store(priors, own * WIDTH, prior)
        store(totals, own * plan.pitch, total)
        store(totals, own * plan.pitch + plan.copy, total)


@inner
def _update_row(plan: Schedule, memory: Memory, row: int) -> None:
    totals, messages, scratch = memory.totals, memory.messages, memory.scratch
    first = np.int64(plan.starts[np.uint64(row)])
    degree = np.int64(plan.starts[np.uint64(row + 1)]) - first
    if degree == 0:
        return
    # Four scratch vectors for each edge: its input, the input's size, and the sums before and after it.
    size, before, after, step = WIDTH, 2 * WIDTH, 3 * WIDTH, 4 * WIDTH
    keep, limit = load(memory.keep, 0), splat(plan.limit)
    parity = load(memory.staged_syndrome, row * plan.sheets * plan.slots) << splat(15)
    for i in range(degree):
        value = load(totals, plan.reads[np.uint64(first + i)]) - (load(messages, (first + i) * WIDTH) & keep)
        parity = parity ^ value
        store(scratch, i * step, value)
        store(scratch, i * step + size, lesser(greater(value, splat(0) - value), limit))
    last = (degree - 1) * step
    forward, backward = load(scratch, size), load(scratch, last + size)
    for i in range(1, degree - 1):
        store(scratch, i * step + before, forward)
        store(scratch, last - i * step + after, backward)
        forward = _box_plus(forward, load(scratch, i * step + size))
        backward = _box_plus(backward, load(scratch, last - i * step + size))
    for i in range(degree):
        if 0 < i < degree - 1:
            strength = _box_plus(load(scratch, i * step + before), load(scratch, i * step + after))
        else:
            strength = forward if i else backward if degree > 1 else limit
        value = load(scratch, i * step)
        sign = (parity ^ value) >> splat(15)
        message = (strength ^ sign) - sign
        store(messages, (first + i) * WIDTH, message)
        at = np.int64(plan.writes[np.uint64(first + i)])
        store(totals, at, value + message)
        store(totals, at + plan.copy, value + message)


@inner
def _unmet_lanes(plan: Schedule, memory: Memory) -> int:
    """A mask of lanes with an odd check. With one frame, the first such check settles it."""
    width, unmet = plan.sheets * plan.slots, 0
    for row in range(len(plan.starts) - 1):
        parity = load(memory.staged_syndrome, row * width) << splat(15)
        for edge in range(plan.starts[row], plan.starts[row + 1]):
            parity = parity ^ load(memory.totals, plan.resting[edge])
        unmet |= negatives(parity) & (1 << width) - 1
        if unmet and plan.slots == 1:
            break
    return unmet


@inner
def _copy(
    source: np.ndarray, start: int, step: int, target: np.ndarray, to: int, stride: int, count: int
) -> None:
    done = count - count % WIDTH if step == 1 and stride == 1 else 0
    for i in range(0, done, WIDTH):
        store(target, to + i, load(source, start + i))
    for i in range(done, count):
        target[np.uint64(to + i * stride)] = source[np.uint64(start + i * step)]


@inner
def _export(plan: Schedule, vectors: np.ndarray, slot: int, target: np.ndarray, to: int) -> None:
    for column in range(len(plan.upright)):
        for sheet in range(plan.sheets):
            lane = np.uint64(column * WIDTH + sheet * plan.slots + slot)
            target[np.uint64(to + column * plan.sheets + sheet)] = vectors[lane]


@kernel
def propagate(
    plan: Schedule,
    memory: Memory,
    syndromes: np.ndarray,
    channels: np.ndarray,
    channel_step: int,
    iterations: int,
    state: np.ndarray,
    bits: np.ndarray,
    met: np.ndarray,
    beliefs: np.ndarray,
    priors: np.ndarray,
) -> None:
    """Decode every frame, handing a slot to the next frame as soon as it is free.

    The arrays of frames are flat. `channels` is empty if the staged one serves all frames. `beliefs`
    and `priors` are written only for frames that end unmet. `state` has room for two numbers a slot.
    """
    slots, width, rows = plan.slots, plan.sheets * plan.slots, len(plan.starts) - 1
    checks, size, plane = rows * plan.sheets, len(plan.upright) * plan.sheets, len(memory.staged_channel) // 3
    slot_zero = ((1 << width) - 1) // ((1 << slots) - 1)
    loaded = finished = 0
    for slot in range(slots):
        state[slot] = -1
    while finished < len(met):
        store(memory.keep, 0, splat(-1))
        for slot in range(slots):
            if state[slot] < 0 and loaded < len(met):
                _copy(syndromes, loaded * checks, 1, memory.staged_syndrome, slot, slots, checks)
                for pauli in range(3 if len(channels) else 0):
                    start, to = (3 * loaded + pauli) * (size // 2), pauli * plane + slot
                    _copy(channels, start, 1, memory.staged_channel, to, slots, size // 2)
                for lane in range(slot, width, slots):
                    memory.keep[lane] = 0
                state[slot], state[slots + slot] = loaded, 0
                loaded += 1
        for side in range(2):
            _couple(plan, memory, side, channel_step)
            for row in range(side * plan.x_rows, rows if side else plan.x_rows):
                _update_row(plan, memory, row)
        unmet, decided = _unmet_lanes(plan, memory), False
        for slot in range(slots):
            frame, success = state[slot], unmet >> slot & slot_zero == 0
            state[slots + slot] += 1
            if frame < 0 or not (success or state[slots + slot] == iterations):
                continue
            if success:
                for column in range(0 if decided else len(plan.upright)):
                    total = load(memory.totals, plan.upright[column])
                    store(memory.staged_bits, column * width, shift_down(total, splat(15)))
                decided = True
                _copy(memory.staged_bits, slot, slots, bits, frame * size, 1, size)
            else:
                _export(plan, memory.averages, slot, beliefs, frame * size)
                _export(plan, memory.priors, slot, priors, frame * size)
            met[frame], state[slot] = success, -1
            finished += 1
