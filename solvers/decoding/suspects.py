"""The sets of qubits on which a decoder is likeliest to go wrong: light logicals and trapping sets.

The *lean* of an error on a set of one side is the number of its qubits whose error a flip of the whole
set would clear, less the number that it would hit afresh. The flip multiplies the error's probability
under depolarizing noise by (3 (1 - p) / p) to the power of the lean.
"""

import itertools
import math

import numpy as np

from solvers.decoding.planting import Family, Planter
from solvers.decoding.problem import Model
from solvers.jit import kernel

LARGEST = 48  # a lean must fit an int8, and the search has long been incomplete by then
_BEYOND_LOGICAL = 1.5  # sets are sought up to this many times the size of the first that leaves no check odd
_BEAM_COLUMNS, _NARROWEST, _WIDEST = 640_000, 20_000, 80_000  # a few seconds in all, on any code
_MOST_OPEN = 1 << 17  # of each size, among sets that leave checks odd, with their cyclic shifts
_OPEN_CLASSES = 4096, 32_768  # the same without the shifts: at least, and at most
_MOST_IMAGES = 1 << 16  # of each size, among the symmetric images of sets that leave no check odd
_LANES = 1024  # sheets times frames that are summed at once
_AGAINST_THE_ODDS = 0.25  # the lowest lean that is planted is minus this share of the set's size


def _with_images(sets: np.ndarray, symmetries: list[np.ndarray]) -> np.ndarray:
    """The beam finds a part of the light logicals, and symmetries supply the rest."""
    hashes = np.random.PCG64(0).random_raw(max(map(len, symmetries)))
    found, fresh, known = [sets], sets, hashes[sets].sum(axis=1)
    while len(fresh) and len(known) < _MOST_IMAGES:
        start = len(found)
        for symmetry in symmetries:
            images = symmetry[fresh]
            keys = hashes[images].sum(axis=1)
            new = np.flatnonzero(~np.isin(keys, known))[: max(0, _MOST_IMAGES - len(known))]
            found.append(images[new])
            known = np.concatenate([known, keys[new]])
        fresh = np.vstack(found[start:])
    return np.vstack(found).astype(np.int32)


def find_families(model: Model, symmetries: list[np.ndarray]) -> list[Family]:
    """It calls no decoder. `symmetries` permute the columns; a wrong one would only waste draws."""
    families, largest = [], LARGEST
    most = int(np.clip(_MOST_OPEN // model.order, *_OPEN_CLASSES))

    def width(size: int) -> int:
        return min(_WIDEST, max(_NARROWEST, _BEAM_COLUMNS // size))

    for size, beam in enumerate(model.grower.everywhere(model.order, width), 1):
        room = most
        for odd in np.unique(beam.odd).tolist():
            members = beam.members[beam.odd == odd]
            if not odd:
                families.append(Family(_with_images(members, symmetries) if symmetries else members, 0))
                largest = min(largest, math.ceil(_BEYOND_LOGICAL * size))
            elif len(members) <= room or room == most:
                families.append(Family(members[:room].copy(), odd))
                room -= len(members)
            else:
                break
        if size >= largest:
            break
    return families


def compositions(size: int, p: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every (qubits that a flip clears, qubits that it hits afresh) on a set, with its probability."""
    pairs = [pair for pair in itertools.product(range(size + 1), repeat=2) if sum(pair) <= size]
    ways = [float(math.comb(size, cleared) * math.comb(size - cleared, hit)) for cleared, hit in pairs]
    cleared, hit = np.array(pairs).T
    return cleared, hit, ways * (p / 3) ** cleared * (1 - p) ** hit * (2 * p / 3) ** (size - cleared - hit)


def plant(
    errors: np.ndarray, columns: np.ndarray, cleared: np.ndarray, hit: np.ndarray, rng: np.random.Generator
) -> None:
    """Give each row of `errors` a uniformly random Pauli of this composition on its row of `columns`."""
    n, rows, place = errors.shape[1] // 2, np.arange(len(errors))[:, None], np.arange(columns.shape[1])
    columns = rng.permuted(columns, axis=1)
    indifferent = place >= (cleared + hit)[:, None]
    errors[rows, (columns + n) % (2 * n)] = indifferent
    errors[rows, columns] = np.where(
        indifferent, rng.integers(2, size=columns.shape), place < cleared[:, None]
    )


@kernel
def _count(starts: np.ndarray, values: np.ndarray, least: int, sums: np.ndarray, counts: np.ndarray) -> None:
    """The values of a column, for all sheets and frames, lie side by side from its entry of `starts` on."""
    frames = len(counts)
    for row in range(len(starts)):
        for lane in range(len(sums)):
            sums[lane] = 0
        for start in starts[row]:
            for lane in range(len(sums)):
                sums[lane] += values[np.uint64(start + lane)]
        reached = False
        for lane in range(len(sums)):
            reached |= sums[lane] >= np.int8(least)
        for lane in range(len(sums) if reached else 0):
            if sums[lane] >= least:
                counts[lane % frames, sums[lane] - least] += 1


def count_leaning(errors: np.ndarray, order: int, wanted: list[tuple[Family, int]]) -> list[np.ndarray]:
    """For each family and least lean, and each frame: the sets that reach that lean, the next, and so on."""
    counts = [np.zeros((len(errors), family.size - least + 1), np.int64) for family, least in wanted]
    step = max(1, _LANES // order)
    for first in range(0, len(errors), step):
        bits = errors[first : first + step].astype(np.int8)
        leans = (2 * bits - 1) * (1 - np.roll(bits, bits.shape[1] // 2, axis=1))
        # The sheets of a base column are stored twice in a row, so that a window holds any rotation.
        values = np.tile(leans.T.reshape(-1, order * len(bits)), 2).ravel()
        sums = np.empty(order * len(bits), np.int8)
        for (family, least), out in zip(wanted, counts, strict=True):
            starts = (2 * family.members - family.members % order).astype(np.int64) * len(bits)
            _count(starts, values, least, sums, out[first : first + step])
    return [out[:, ::-1].cumsum(axis=1)[:, ::-1] for out in counts]


class PauliPlanter(Planter):
    """Under depolarizing noise at rate `p`. The count is that of the sets with a lean of `level` or more.

    A member of a family stands for all its cyclic shifts.
    """

    def __init__(self, model: Model, families: list[Family], p: float) -> None:
        self.families, self._model = families, model
        self._compositions = {size: compositions(size, p) for size in {family.size for family in families}}

    def masses(self, family: int) -> dict[int, float]:
        size, sets = self.families[family].size, len(self.families[family].members) * self._model.order
        cleared, hit, chances = self._compositions[size]
        leans = range(-int(_AGAINST_THE_ODDS * size), size + 1)
        return {lean: sets * chances[cleared - hit >= lean].sum() for lean in leans}

    def plant(self, family: int, level: int, errors: np.ndarray, rng: np.random.Generator) -> None:
        members, count = self.families[family].members, len(errors)
        cleared, hit, chances = self._compositions[members.shape[1]]
        allowed = chances * (cleared - hit >= level)
        picks = rng.choice(len(allowed), count, p=allowed / allowed.sum())
        sets = members[rng.integers(len(members), size=count)]
        columns = self._model.graph.shifted(sets, rng.integers(self._model.order, size=(count, 1)))
        plant(errors, columns, cleared[picks], hit[picks], rng)

    def counts(self, errors: np.ndarray, wanted: list[tuple[int, int]]) -> list[np.ndarray]:
        families = [(self.families[family], level) for family, level in wanted]
        return count_leaning(errors, self._model.order, families)
