"""The least weight of each state, column by column.

A table has a byte for each state, in rows of 64. The byte is `FULL` less the weight. So 0 stands both for a
state that cannot be reached and for a weight of `FULL` or more.
"""

import functools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from verify.checkers.distance.trellis.steps import Step
from verify.kernels.jit import inner, kernel
from verify.kernels.lanes import LANES, byte_rows, every, get, greater, only, put

FULL = 255
# A sweep holds two tables, which at this width take 1 GiB.
MAX_WIDTH = 29
# A smaller table is done before a second thread would wake.
_THREADED_ROWS = 1 << 15
# Is told the number of states after each step. It may raise, to end the sweep.
Watcher = Callable[[int], object]


@intrinsic
def _crossed(_: Any, value: Any, flip: Any) -> Any:
    """Lane i gets the byte of lane `i ^ (flip % 64)`."""

    def emit(_: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes, flip = args
        for bit in range(6):
            partners = ir.VectorType(ir.IntType(32), LANES)([lane ^ 1 << bit for lane in range(LANES)])
            is_set = builder.trunc(builder.lshr(flip, flip.type(bit)), ir.IntType(1))
            lanes = builder.select(is_set, builder.shuffle_vector(lanes, lanes, partners), lanes)
        return lanes

    return value(value, types.int64), emit


@inner
def _read(table: np.ndarray, row: int, flip: int) -> Any:
    """The bytes of the states `s ^ flip`, for the states s of this row."""
    source = row ^ flip >> 6
    return _crossed(get(table, source), flip) if source < len(table) else every(np.uint8(0))


@inner
def _better(table: np.ndarray, row: int, flip: int, column: int) -> Any:
    return greater(_read(table, row, flip), _read(table, row, flip ^ column) - every(np.uint8(1)))


@kernel
def _fill(old: np.ndarray, new: np.ndarray, first: int, end: int, masks: tuple[int, ...]) -> None:
    column, reused, if_clear, if_set, reused_lanes, real_lanes = masks
    for row in range(first, end):
        having = -1 if row & reused >> 6 else reused_lanes
        value = every(np.uint8(0))
        if having != -1:
            value = only(~having, _better(old, row, if_clear, column))
        if having != 0:
            value = greater(value, only(having, _better(old, row, if_set, column)))
        put(new, row, only(real_lanes, value))


@functools.lru_cache(maxsize=1024)
def _lane_sets(reused: int, width: int) -> tuple[int, ...]:
    """The lanes that have the bit `reused`, and those that are states of this width."""
    lanes = np.arange(LANES)
    sets = np.packbits([lanes & reused != 0, lanes >> width == 0], axis=1, bitorder="little")
    return tuple(sets.view("<i8").ravel().tolist())


def _rows(width: int) -> int:
    return max((1 << width) // LANES, 1)


def sweep(steps: Sequence[Step], threads: int = 1, watcher: Watcher | None = None) -> Iterator[np.ndarray]:
    """The byte of each state, before the steps and after each. Two steps later a table is overwritten."""
    most = _rows(max((step.width for step in steps), default=0))
    buffers, width = [byte_rows(most), byte_rows(most)], 0
    buffers[0][0, 0] = FULL
    yield buffers[0][0, :1]
    with ThreadPoolExecutor(threads) as pool:
        for step in steps:
            old, new, rows = buffers[0][: _rows(width)], buffers[1], _rows(step.width)
            lanes = _lane_sets(step.reused, step.width)
            masks = step.column, step.reused, step.if_clear, step.if_set, *lanes
            if rows < _THREADED_ROWS:
                _fill(old, new, 0, rows, masks)
            else:
                cuts = pairwise(rows * part // threads for part in range(threads + 1))
                for task in [pool.submit(_fill, old, new, first, end, masks) for first, end in cuts]:
                    task.result()
            buffers.reverse()
            width = step.width
            if watcher:
                watcher(1 << width)
            yield new.ravel()[: 1 << width]


def last_table(steps: Sequence[Step], threads: int = 1, watcher: Watcher | None = None) -> np.ndarray:
    *_, table = sweep(steps, threads, watcher)
    return table
