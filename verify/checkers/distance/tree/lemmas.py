"""What the earlier steps of a tree proof let a later step assume. See docs/tree-proofs.md.

A lemma is a set of qubits that no lightest logical contains, given that those weigh no more than
the proof's weight. Symmetries permute the lightest logicals, so every image of a lemma is one too.
"""

import itertools

import numpy as np

NEVER = 2**31 - 1
MAX_IMAGES = 1 << 16


class Lemmas:
    """Lemmas with the number of the step that proves each. Those of up to `mapped` qubits get images."""

    def __init__(self, symmetries: list[list[int]], orbits: list[list[int]], mapped: int) -> None:
        self._symmetries, self._mapped = symmetries, mapped
        self._orbit_of = np.empty(sum(map(len, orbits)), np.int64)
        self._orbit_of[list(itertools.chain(*orbits))] = np.arange(len(orbits)).repeat(list(map(len, orbits)))
        self._orbit_steps = np.full(len(orbits), NEVER, np.int32)
        self._images: dict[tuple[int, ...], int] = {}
        self._extensions: dict[tuple[int, ...], dict[int, int]] = {}

    def add(self, step: int, prefix: list[int], lasts: list[int]) -> list[tuple[int, ...]]:
        """Record that `step` proves `prefix + [last]` for each of `lasts`, and return the new images."""
        if not prefix:
            np.minimum.at(self._orbit_steps, self._orbit_of[lasts], step)
            return []
        extensions, new = self._extensions.setdefault(tuple(prefix), {}), []
        for last in lasts:
            extensions.setdefault(last, step)
            images = [tuple(sorted([*prefix, last]))] if len(prefix) < self._mapped else []
            for image in images:
                if image not in self._images and len(self._images) < MAX_IMAGES:
                    self._images[image] = step
                    new.append(image)
                    images += [tuple(sorted(move[qubit] for qubit in image)) for move in self._symmetries]
        return new

    def barred(self, step: int, prefix: list[int], lasts: list[int]) -> list[int]:
        """The qubits that complete a lemma from before `step` when put after a start of its fixed qubits."""
        fixed = prefix + lasts if len(lasts) == 1 else prefix
        starts = (self._extensions.get(tuple(fixed[:size]), {}) for size in range(1, len(fixed) + 1))
        return [qubit for extensions in starts for qubit, proved in extensions.items() if proved < step]

    def root_steps(self) -> np.ndarray:
        """For each qubit, the step that rules it out alone, or NEVER."""
        return self._orbit_steps[self._orbit_of]

    def implications(self) -> tuple[np.ndarray, np.ndarray]:
        """The mapped lemmas as `(starts, table)`.

        The rows `starts[q]:starts[q + 1]` are (step, a, b) by increasing step, each meaning: after
        that step, a support with q and a cannot take b. For a lemma of two qubits, a is q.
        """
        rows = sorted(
            (order[0], step, order[-2], order[-1])
            for image, step in self._images.items()
            for order in itertools.permutations(image)
        )
        table = np.array(rows, np.uint32).reshape(-1, 4)
        starts = np.searchsorted(table[:, 0], np.arange(len(self._orbit_of) + 1))
        return starts.astype(np.uint32), table[:, 1:].copy()
