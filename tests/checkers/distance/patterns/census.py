"""The census of the coloured patterns that a list of classes stands for."""

import itertools

import numba
import numpy as np

from verify.checkers.distance.patterns.catalogue import CHECKSUM_RANGE, Census, _signature, _stretch


@numba.njit
def _least_signatures(mates: np.ndarray) -> np.ndarray:
    weight = mates.shape[2]
    face_size, order, label = np.zeros((3, weight), np.int64)
    least = np.full(len(mates), np.iinfo(np.uint64).max, np.uint64)
    for at, mate in enumerate(mates):
        for root in range(weight):
            face, face_size[root] = _stretch(mate, root, 0, 1), 0
            while face:
                face, face_size[root] = face & face - 1, face_size[root] + 1
        largest = face_size.max()
        for root in range(weight):
            if face_size[root] == largest:
                least[at] = min(least[at], _signature(mate, root, order, label))
    return least


def census_of_recolourings(mates: np.ndarray) -> Census:
    """The census of the patterns that the walk covers by trying each of `mates` in all six colourings."""
    colourings = [np.ascontiguousarray(mates[:, list(p)], np.int64) for p in itertools.permutations(range(3))]
    signatures = np.column_stack([_least_signatures(coloured) for coloured in colourings])
    distinct = [signature for row in signatures.tolist() for signature in set(row)]
    return Census(len(distinct), sum(distinct) % CHECKSUM_RANGE)
