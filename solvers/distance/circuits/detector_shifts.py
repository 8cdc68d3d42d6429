"""Symmetries of a quasi-cyclic circuit that show in the numbers of its detectors, with no graph search."""

from typing import Any

import numpy as np


def detector_shifts(detectors: Any) -> list[list[int]]:
    """Permutations of the faults that rotate blocks of detectors, by the least step for each size."""
    count, columns = detectors.shape[0], detectors.tocsc()
    if not np.diff(columns.indptr).all():
        return []
    noise = np.random.default_rng(0).integers(1 << 63, size=count)
    keys = np.bitwise_xor.reduceat(noise[columns.indices], columns.indptr[:-1])
    order, sizes, found = np.argsort(keys), [size for size in range(1, count + 1) if count % size == 0], []
    for size in sizes:
        for step in (step for step in sizes if step < size and size % step == 0):
            rotated = np.roll(noise.reshape(-1, size), -step, axis=1).ravel()
            moved = np.bitwise_xor.reduceat(rotated[columns.indices], columns.indptr[:-1])
            if np.array_equal(np.sort(moved), keys[order]):
                found.append(order[np.argsort(np.argsort(moved))].tolist())
                break
    return found
