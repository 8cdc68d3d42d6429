"""Lifts drawn from the solutions of the congruences."""

import functools
from collections.abc import Sequence

import numpy as np

from solvers.lifts.congruences import Solutions, orthogonality_system
from verify.codes.base import affine_base
from verify.codes.css import SIDES, CssCode, Side
from verify.codes.lift import Lift
from verify.codes.matrix import rows_of


def lift_from_vector(base: CssCode, order: int, labels: np.ndarray) -> Lift:
    """`labels` holds the shifts of H_X and then those of H_Z."""
    return Lift(base, order, {"X": labels[: base.hx.nnz], "Z": labels[base.hx.nnz :]})


@functools.lru_cache(maxsize=8)
def standard_solutions(order: int) -> Solutions:
    base = affine_base()
    return Solutions(orthogonality_system(base.hx, base.hz), order)


def sample_lift(order: int, seed: int, base: CssCode | None = None) -> Lift:
    """A uniformly random orthogonal lift of `base`, by default the standard one."""
    if base is None:
        return lift_from_vector(affine_base(), order, standard_solutions(order).sample(seed))
    return lift_from_vector(
        base, order, Solutions(orthogonality_system(base.hx, base.hz), order).sample(seed)
    )


def label_index(base: CssCode, side: Side) -> dict[tuple[int, int], int]:
    """Where the label of each entry (row, column) of H_side stands in the label vector."""
    entries = zip(*(axis.tolist() for axis in base.matrix(side).nonzero()), strict=True)
    return {entry: at for at, entry in enumerate(entries, start=0 if side == "X" else base.hx.nnz)}


def regauged(lift: Lift, rows: dict[Side, np.ndarray], columns: np.ndarray) -> Lift:
    """The same code with the sheets of each base row and base column turned by the given amounts."""
    shifts = {}
    for side in SIDES:
        row, column, shift = lift.entries(side).T
        shifts[side] = (shift + columns[column] - rows[side][row]) % lift.order
    return Lift(lift.base, lift.order, shifts)


def rebased(lift: Lift, basis: Sequence[int]) -> Lift:
    """A lift of the standard base over `affine_base(basis)`: the same code, its columns moved linearly."""
    target, image = affine_base(basis), [0]
    for vector in basis:
        image += [point ^ vector for point in image]
    shifts = {}
    for side in SIDES:
        rows = lift.entries(side).reshape(-1, 8, 3).tolist()
        moved = {
            frozenset(labels): labels for labels in ({image[v]: shift for _, v, shift in row} for row in rows)
        }
        shifts[side] = np.array(
            [moved[frozenset(row)][v] for row in rows_of(target.matrix(side)) for v in row]
        )
    return Lift(target, lift.order, shifts)
