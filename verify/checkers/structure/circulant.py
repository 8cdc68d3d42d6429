"""The congruences on the labels (the paper's section 3) and the cyclic symmetry (appendix B)."""

import itertools
from collections import Counter, defaultdict

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.codes.css import SIDES
from verify.codes.lift import Lift
from verify.codes.matrix import rows_of


def broken_congruence(lift: Lift) -> tuple[int, int] | None:
    """The first base rows (X, Z) whose label differences on their shared columns do not pair up."""
    z_entries = defaultdict(list)
    for z_row, column, shift in lift.entries("Z").tolist():
        z_entries[column].append((z_row, shift))
    for x_row, entries in itertools.groupby(lift.entries("X").tolist(), key=lambda entry: entry[0]):
        differences = Counter(
            (z_row, (x_shift - z_shift) % lift.order)
            for _, column, x_shift in entries
            for z_row, z_shift in z_entries[column]
        )
        if unpaired := [z_row for (z_row, _), count in differences.items() if count % 2]:
            return x_row, min(unpaired)
    return None


def _check_congruences(context: Context, expected: Fields, data: Fields) -> Finding:
    order = expected.integer("order", 1)
    if (lift := Lift.recover(context.css, order)) is None:
        return decide(False, {"circulant": False}, f"the matrices are no lift of order {order}")
    if (pair := broken_congruence(lift)) is None:
        return decide(True, {"counterexample": None}, "every pair of base rows tested")
    detail = f"base rows HX {pair[0]} and HZ {pair[1]} do not commute after lifting"
    return decide(False, {"counterexample": list(pair)}, detail)


def _check_cyclic(context: Context, expected: Fields, data: Fields) -> Finding:
    order = expected.integer("order", 1)
    if context.css.n % order:
        return decide(False, {"invariant": False}, f"{order} does not divide n = {context.css.n}")
    for side in SIDES:
        rows = rows_of(context.css.matrix(side))
        shifted = [sorted(qubit - qubit % order + (qubit + 1) % order for qubit in row) for row in rows]
        if sorted(shifted) != sorted(rows):
            return decide(False, {"invariant": False}, f"the shift changes the rows of H_{side}")
    return decide(True, {"invariant": True}, "the shift permutes the rows of both matrices")


CONGRUENCES = Kind(
    lambda expected: f"the labels meet the congruences mod {expected.integer('order')}", _check_congruences
)
CYCLIC = Kind(
    lambda expected: f"shifting all sheets mod {expected.integer('order')} is a symmetry", _check_cyclic
)
