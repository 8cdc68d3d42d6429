"""Products over GF(2) for 64 frames at a time: bit f of `planes[i]` is entry i of frame f."""

import numpy as np
from scipy import sparse

from solvers.jit import inner, kernel

STRIDE = np.uint64(0x9E3779B97F4A7C15)  # from one state of SplitMix64 to the next


@inner
def mix(state: np.uint64) -> np.uint64:
    """The output function of SplitMix64 (Steele, Lea and Flood 2014)."""
    state = (state ^ state >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ state >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return state ^ state >> np.uint64(31)


@inner
def pack(frames: np.ndarray, start: int, planes: np.ndarray) -> None:
    for i in range(len(planes)):
        planes[i] = 0
    for lane in range(min(64, len(frames) - start)):
        frame, bit = frames[start + lane], np.uint64(1) << np.uint64(lane)
        for i in range(len(planes)):
            planes[i] |= bit if frame[i] else np.uint64(0)


@kernel
def _multiply(
    starts: np.ndarray,
    columns: np.ndarray,
    frames: np.ndarray,
    planes: np.ndarray,
    sums: np.ndarray,
    out: np.ndarray,
) -> None:
    for start in range(0, len(frames), 64):
        pack(frames, start, planes)
        for row in range(len(sums)):
            total = np.uint64(0)
            for at in range(starts[row], starts[row + 1]):
                total ^= planes[columns[at]]
            sums[row] = total
        for lane in range(min(64, len(frames) - start)):
            product = out[start + lane]
            for row in range(len(sums)):
                product[row] = sums[row] >> np.uint64(lane) & np.uint64(1)


def adjacency(matrix: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """Row starts and columns. They are unsigned, which spares kernels the test for a negative index."""
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)


class Product:
    """Multiplies rows of bits by the transpose of a fixed matrix."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self._adjacency, self._shape = adjacency(matrix), matrix.shape

    def __call__(self, frames: np.ndarray) -> np.ndarray:
        rows, columns = self._shape
        out = np.empty((len(frames), rows), np.uint8)
        _multiply(*self._adjacency, frames, np.empty(columns, np.uint64), np.empty(rows, np.uint64), out)
        return out
