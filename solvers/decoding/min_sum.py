"""A quick first pass for long codes: layered four-state min-sum in 8 bits, 64 lanes at a time.

The layout is that of `bp_kernel`, with twice the lanes. No sum can overflow: a prior is at most
`_TOP_PRIOR`, and a qubit's messages share what is left of an int8.
"""

from typing import Any, NamedTuple

import numpy as np

from solvers.decoding.bp_kernel import SCALE, Schedule
from solvers.decoding.lanes import NARROW_WIDTH as LANES
from solvers.decoding.lanes import (
    aligned,
    excess,
    greater,
    lesser,
    load,
    narrow_splat,
    negatives,
    shift_down,
    store,
    where_less,
)
from solvers.decoding.layout import Layout
from solvers.jit import inner, kernel
from verify.kernels.bits import lowest_bit, without_lowest

_TOP_PRIOR = 22  # the channel's largest cost, which leaves each of three messages 1.5 times as much
_MESSAGE_ROOM = 126 - _TOP_PRIOR  # rounding may add one to a prior
_REACH = 3.0  # log(1 + exp(-d)) is taken as max(_REACH - d, 0) / 4; without it, a third more iterations
_ITERATIONS = 40  # a frame that needs more is left to sum-product


class _Channel(NamedTuple):
    x: int
    z: int
    y: int
    reach: int


class _Memory(NamedTuple):
    totals: np.ndarray
    messages: np.ndarray
    priors: np.ndarray
    inputs: np.ndarray  # of the row in hand
    keep: np.ndarray  # 0 in the lanes of a frame that has just been loaded, and -1 elsewhere
    syndrome: np.ndarray  # in the sign bits
    frames: np.ndarray  # for each slot: its frame, or -1
    ages: np.ndarray  # for each slot: the iterations that its frame has had
    sheets: np.ndarray  # for each lane


@inner
def _soft_minimum(a: Any, b: Any, reach: Any) -> Any:
    low = lesser(a, b)
    return low - shift_down(excess(reach, greater(a, b) - low), narrow_splat(2))


@inner
def _couple(plan: Schedule, memory: _Memory, channel: _Channel, side: int) -> None:
    """Renew the priors of one side from what the checks say about the other."""
    totals, priors, columns = memory.totals, memory.priors, len(plan.upright) // 2
    alone = narrow_splat(channel.z if side else channel.x)
    other_alone = narrow_splat(channel.x if side else channel.z)
    both, reach, zero = narrow_splat(channel.y), narrow_splat(channel.reach), narrow_splat(0)
    keep = load(memory.keep, 0)
    keep_other = keep | narrow_splat(-side)
    for qubit in range(columns):
        own, other = qubit + side * columns, qubit + (1 - side) * columns
        heard = (load(totals, plan.upright[np.uint64(other)]) - load(priors, other * LANES)) & keep_other
        prior = _soft_minimum(alone, both + heard, reach) - _soft_minimum(zero, other_alone + heard, reach)
        total = prior + ((load(totals, plan.upright[np.uint64(own)]) - load(priors, own * LANES)) & keep)
        store(priors, own * LANES, prior)
        store(totals, own * plan.pitch, total)
        store(totals, own * plan.pitch + plan.copy, total)


@inner
def _update_row(plan: Schedule, memory: _Memory, channel: _Channel, row: int) -> None:
    totals, messages, inputs = memory.totals, memory.messages, memory.inputs
    first = np.int64(plan.starts[np.uint64(row)])
    degree = np.int64(plan.starts[np.uint64(row + 1)]) - first
    keep, zero = load(memory.keep, 0), narrow_splat(0)
    parity = load(memory.syndrome, row * LANES)
    least = second = third = narrow_splat(127)
    for i in range(degree):
        value = load(totals, plan.reads[np.uint64(first + i)]) - (load(messages, (first + i) * LANES) & keep)
        store(inputs, i * LANES, value)
        parity = parity ^ value
        size = greater(value, zero - value)
        third = lesser(third, greater(second, size))
        second = lesser(second, greater(least, size))
        least = lesser(least, size)
    # The weakest input hears the next two, and every other input hears the weakest two.
    reach, limit = narrow_splat(channel.reach), narrow_splat(plan.limit)
    to_others = lesser(greater(_soft_minimum(least, second, reach), zero), limit)
    to_least = lesser(greater(_soft_minimum(second, third, reach), zero), limit)
    for i in range(degree):
        value = load(inputs, i * LANES)
        strength = where_less(least, greater(value, zero - value), to_others, to_least)
        message = where_less(parity ^ value, zero, zero - strength, strength)
        store(messages, (first + i) * LANES, message)
        at = np.int64(plan.writes[np.uint64(first + i)])
        store(totals, at, value + message)
        store(totals, at + plan.copy, value + message)


@inner
def _unmet_slots(plan: Schedule, memory: _Memory, slot_zero: int, idle: int) -> int:
    """A mask of the slots that are idle or have an odd check. It stops as soon as all are."""
    unmet, every = idle, -1 if plan.slots == LANES else (1 << plan.slots) - 1
    for row in range(len(plan.starts) - 1):
        parity = load(memory.syndrome, row * LANES)
        for edge in range(plan.starts[row], plan.starts[row + 1]):
            parity = parity ^ load(memory.totals, plan.resting[edge])
        odd = negatives(parity) & slot_zero * (every & ~unmet)
        while odd:
            slot = lowest_bit(odd) % plan.slots
            unmet |= 1 << slot
            odd &= ~(slot_zero << slot)
        if unmet == every:
            break
    return unmet


@inner
def _take(plan: Schedule, memory: _Memory, slot: int, syndrome: np.ndarray) -> None:
    for sheet in range(plan.sheets):
        lane = sheet * plan.slots + slot
        memory.keep[lane] = 0
        for row in range(len(plan.starts) - 1):
            memory.syndrome[np.uint64(row * LANES + lane)] = (
                syndrome[np.uint64(row * plan.sheets + sheet)] << 7
            )


@inner
def _give(plan: Schedule, memory: _Memory, lanes: int, bits: np.ndarray) -> None:
    for column in range(len(plan.upright)):
        flipped = negatives(load(memory.totals, plan.upright[column])) & lanes
        while flipped:
            bits[np.uint64(column * plan.sheets + memory.sheets[np.uint64(lowest_bit(flipped))])] = 1
            flipped = without_lowest(flipped)


@kernel
def _propagate(
    plan: Schedule,
    memory: _Memory,
    channel: _Channel,
    syndromes: np.ndarray,
    bits: np.ndarray,
    met: np.ndarray,
) -> None:
    """Decode every frame, handing a slot to the next frame as soon as it is free."""
    loaded = finished = slot_zero = 0
    for sheet in range(plan.sheets):
        slot_zero |= 1 << sheet * plan.slots
    while finished < len(met):
        store(memory.keep, 0, narrow_splat(-1))
        idle = 0
        for slot in range(plan.slots):
            if memory.frames[slot] < 0 and loaded < len(met):
                _take(plan, memory, slot, syndromes[loaded])
                memory.frames[slot], memory.ages[slot] = loaded, 0
                loaded += 1
            idle |= (memory.frames[slot] < 0) << slot
        for side in range(2):
            _couple(plan, memory, channel, side)
            for row in range(side * plan.x_rows, len(plan.starts) - 1 if side else plan.x_rows):
                _update_row(plan, memory, channel, row)
        unmet = _unmet_slots(plan, memory, slot_zero, idle)
        for slot in range(plan.slots):
            frame, success = memory.frames[slot], unmet >> slot & 1 == 0
            memory.ages[slot] += 1
            if success:
                _give(plan, memory, slot_zero << slot, bits[frame])
            if frame >= 0 and (success or memory.ages[slot] == _ITERATIONS):
                met[frame], memory.frames[slot] = success, -1
                finished += 1


def suits(layout: Layout, channel: np.ndarray) -> bool:
    """With two checks a qubit BP seldom converges, and with many a message cannot outweigh a prior."""
    return (
        3 <= layout.heaviest <= _MESSAGE_ROOM // _TOP_PRIOR and channel.shape == (3, 1) and channel.min() > 0
    )


class MinSum:
    """Like `JointBp`, its output depends neither on the layout nor on which frames share a batch."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._restoring = np.argsort(layout.columns)
        self._plan = layout.schedule(LANES, _MESSAGE_ROOM // layout.heaviest)

    def run(self, syndromes: np.ndarray, costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The estimates, and which of them meet their syndromes. `costs` are those of X, Z and Y."""
        plan, layout = self._plan, self._layout
        unit = _TOP_PRIOR * SCALE / max(int(costs.max()), SCALE)
        channel = _Channel(*(round(unit * value) for value in [*(costs / SCALE).tolist(), _REACH]))
        columns = len(plan.upright)
        memory = _Memory(
            totals=aligned(columns * plan.pitch, np.int8),
            messages=aligned(len(plan.reads) * LANES, np.int8),
            priors=aligned(columns * LANES, np.int8),
            inputs=aligned(int(np.diff(plan.starts).max(initial=1)) * LANES, np.int8),
            keep=aligned(LANES, np.int8),
            syndrome=aligned(len(plan.starts) * LANES, np.int8),
            frames=np.full(plan.slots, -1),
            ages=np.zeros(plan.slots, np.int64),
            sheets=np.arange(LANES) // plan.slots,
        )
        bits, met = np.zeros((len(syndromes), len(layout.columns)), np.uint8), np.empty(len(syndromes), bool)
        regrouped = syndromes.take(layout.rows, axis=1) if layout.regrouped else syndromes
        _propagate(plan, memory, channel, np.ascontiguousarray(regrouped), bits, met)
        return bits.take(self._restoring, axis=1) if layout.regrouped else bits, met
