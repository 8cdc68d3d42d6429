"""Many sets of columns at once, as the paths through layers of edges. Counting them needs no list."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

# The column of an edge that adds none to its word.
NO_COLUMN = -1


class Layer(NamedTuple):
    """Edge i leads from the node `source[i]` to the node `target[i]`, and adds `column[i]` to the word."""

    source: np.ndarray
    target: np.ndarray
    column: np.ndarray


def ranges(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every i and j with `starts[i] <= j < ends[i]`."""
    owners = np.repeat(np.arange(len(starts)), ends - starts)
    return owners, np.arange(len(owners)) - (np.cumsum(ends - starts) - ends)[owners]


def summed(values: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """For each node from 0 on, the sum of the values of its edges. Every node must have an edge."""
    order = np.argsort(nodes, kind="stable")
    return np.add.reduceat(values[order], np.flatnonzero(np.diff(nodes[order], prepend=-1)))


@dataclass(frozen=True)
class Diagram:
    """A path takes one edge of each layer. Each word is spelled by `repeats` paths.

    Between two layers the nodes are numbered from 0 with no gap, and each has an edge in both layers.
    """

    layers: list[Layer]
    repeats: int = 1

    @classmethod
    def of_paths(cls, layers: list[Layer], repeats: int = 1) -> Iterator["Diagram"]:
        """The diagram of the edges that lead on to the last layer, if any do.

        Every source must be a target of the layer before.
        """
        kept: list[Layer] = []
        alive = np.unique(layers[-1].target)
        for source, target, column in reversed(layers):
            leads_on = np.isin(target, alive)
            target = np.searchsorted(alive, target[leads_on])
            alive, source = np.unique(source[leads_on], return_inverse=True)
            kept.append(Layer(*(part.astype(np.int32) for part in (source, target, column[leads_on]))))
        if len(alive):
            yield cls(kept[::-1], repeats)

    @classmethod
    def of_words(cls, words: np.ndarray) -> "Diagram":
        """A path of its own for each row."""
        nodes = np.arange(len(words), dtype=np.int32)
        return cls([Layer(nodes, nodes, column) for column in words.T])

    @property
    def size(self) -> int:
        return sum(len(layer.column) for layer in self.layers)

    def diagrams(self) -> Iterator["Diagram"]:
        yield self

    def total(self, factors: np.ndarray | None, dtype: Any) -> Any:
        """The sum over the paths of the product of `factors[column]`, whose last entry is for `NO_COLUMN`."""
        shape = () if factors is None else factors.shape[1:]
        values = np.ones((self.layers[0].source.max() + 1, *shape), dtype)
        for source, target, column in self.layers:
            values = summed(values[source] if factors is None else values[source] * factors[column], target)
        return values.sum(axis=0)

    @cached_property
    def exact_type(self) -> Any:
        """Machine integers if they hold the number of paths, and else Python's."""
        return np.int64 if self.total(None, float) < 2**62 else object

    @cached_property
    def number(self) -> int:
        return int(self.total(None, self.exact_type)) // self.repeats

    def renamed(self, names: np.ndarray) -> "Diagram":
        names = np.append(names, NO_COLUMN).astype(np.int32)
        return Diagram([layer._replace(column=names[layer.column]) for layer in self.layers], self.repeats)
