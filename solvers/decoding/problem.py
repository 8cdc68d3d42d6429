"""What the stages of a decoder share: the code with its channel, and the frames still open."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from solvers.decoding.bits import Product
from solvers.decoding.bp import JointBp, channel_costs
from solvers.decoding.faults.decoders import FaultDecoder
from solvers.decoding.growth import Grower
from solvers.decoding.min_sum import MinSum
from solvers.decoding.osd import Eliminator
from solvers.decoding.rowspace import RowSpace
from solvers.decoding.supports import Graph
from solvers.decoding.templates import Templates

Peel = Callable[[sparse.csr_array], Sequence[tuple[int, int | None]]]


class Model:
    """A CSS code that is a lift of order `order`. `peel` gives the steps that `RowSpace` needs."""

    def __init__(self, hx: sparse.csr_array, hz: sparse.csr_array, order: int, peel: Peel) -> None:
        self.n, self.order, self.x_rows, self._peel = hx.shape[1], order, hz.shape[0], peel
        self.checks = sparse.csr_array(sparse.block_diag([hz, hx], format="csr"))
        self.generators = sparse.csr_array(sparse.block_diag([hx, hz], format="csr"))
        self.syndromes = Product(self.checks)
        self.bp = JointBp(self.checks, self.x_rows, order)
        self.batch = max(2 * self.bp.slots, min(16, 2**21 // self.n), min(4096, 2**20 // self.n))

    @cached_property
    def stabilizers(self) -> RowSpace:
        # One side at a time, which halves the memory that `peel` needs.
        middle = self.generators.shape[0] - self.x_rows
        steps = [
            (first + row, None if column is None else side * self.n + column)
            for side, (first, end) in enumerate([(0, middle), (middle, self.generators.shape[0])])
            for row, column in self._peel(self.generators[first:end, self.columns(side)])
        ]
        return RowSpace(self.generators, steps)

    @cached_property
    def eliminator(self) -> Eliminator:
        return Eliminator(self.checks, self.stabilizers)

    @cached_property
    def graph(self) -> Graph:
        return Graph(self.checks, self.order)

    @cached_property
    def grower(self) -> Grower:
        return Grower(self.checks, self.generators)

    @cached_property
    def templates(self) -> Templates:
        return Templates(self.graph, self.grower)

    @cached_property
    def min_sum(self) -> MinSum:
        return MinSum(self.bp.layout)

    def rows(self, side: int) -> slice:
        return slice(self.x_rows, None) if side else slice(self.x_rows)

    def columns(self, side: int) -> slice:
        return slice(side * self.n, (side + 1) * self.n)


class Problem:
    """`rates` has the rows p_X, p_Z and p_Y, and one column or one for each qubit."""

    def __init__(self, model: Model, rates: np.ndarray, iterations: int, osd_order: int | None) -> None:
        self.model, self.rates, self.iterations, self.osd_order = model, rates, iterations, osd_order
        self.channel = channel_costs(rates)

    @cached_property
    def relay(self) -> FaultDecoder:
        """Its columns are X on each qubit, then Z on each, then Y."""
        checks, n = self.model.checks, self.model.n
        columns = sparse.hstack([checks, checks[:, :n] + checks[:, n:]], format="csr")
        return FaultDecoder(
            columns, np.broadcast_to(self.rates, (3, n)).ravel(), "relay", self.iterations, None
        )

    def qubit_costs(self, x: np.ndarray, z: np.ndarray) -> np.ndarray:
        """log(p_I / p) in fixed point, for the Pauli on each qubit."""
        cost_x, cost_z, cost_y = self.channel.astype(np.int32)
        return x * cost_x + z * cost_z + (x & z) * (cost_y - cost_x - cost_z)

    def flip_costs(self, bits: np.ndarray) -> np.ndarray:
        """What flipping each of the 2n bits alone adds to the cost of an error."""
        x, z = np.split(bits, 2, axis=-1)
        here = self.qubit_costs(x, z)
        return np.hstack([self.qubit_costs(x ^ 1, z) - here, self.qubit_costs(x, z ^ 1) - here])

    def softened(self, factor: float) -> np.ndarray:
        """The channel with the odds of an error multiplied by `factor`."""
        return channel_costs(self.rates * factor / (1 + (factor - 1) * self.rates.sum(axis=0)))


@dataclass
class Frames:
    """One row a frame. A stage changes `bits`, and only on a side whose syndrome it then meets."""

    index: np.ndarray
    syndromes: np.ndarray
    bits: np.ndarray
    residuals: np.ndarray
    beliefs: np.ndarray
    priors: np.ndarray

    def __len__(self) -> int:
        return len(self.index)

    def take(self, which: np.ndarray) -> Frames:
        return Frames(*(array[which] for array in vars(self).values()))
