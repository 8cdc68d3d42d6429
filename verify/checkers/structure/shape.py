"""Shape, regularity (Proposition 2.3), even kernel weights (appendix B) and matrix hashes."""

import numpy as np

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.checkers.structure.ranks import rank_of
from verify.codes.css import SIDES
from verify.codes.gf2 import rank_with
from verify.codes.matrix import Matrix


def _check_shape(context: Context, expected: Fields, data: Fields) -> Finding:
    shapes = {side: [int(size) for size in context.css.matrix(side).shape] for side in SIDES}
    claimed = [expected.integer("rows"), expected.integer("columns")]
    detail = ", ".join(f"H_{side} is {rows} x {columns}" for side, (rows, columns) in shapes.items())
    return decide(shapes["X"] == shapes["Z"] == claimed, {"shape": shapes}, detail)


def _check_weights(context: Context, expected: Fields, data: Fields) -> Finding:
    rows, columns = (
        sorted({int(weight) for side in SIDES for weight in context.css.matrix(side).sum(axis=axis)})
        for axis in (1, 0)
    )
    holds = rows == [expected.integer("row")] and columns == [expected.integer("column")]
    return decide(holds, {"row": rows, "column": columns}, f"row weights {rows}, column weights {columns}")


def all_columns_odd(matrix: Matrix) -> bool:
    """Then the rows add up to the all-ones vector, and so every kernel word has even weight."""
    return bool(np.all(matrix.sum(axis=0) % 2 == 1))


def _check_even_kernels(context: Context, expected: Fields, data: Fields) -> Finding:
    for side in SIDES:
        if all_columns_odd(context.css.matrix(side)):
            continue
        if rank_with(context.css.matrix(side), [list(range(context.css.n))]) > rank_of(context, side):
            return decide(False, {"even": False}, f"the all-ones vector is not in the row space of H_{side}")
    return decide(True, {"even": True}, "the all-ones vector is in both row spaces")


def _check_hash(context: Context, expected: Fields, data: Fields) -> Finding:
    found = context.css.digests[expected.side()]
    return decide(found == expected.sha256("sha256"), {"sha256": found}, f"the hash is {found}")


SHAPE = Kind(
    lambda expected: f"H_X and H_Z are {expected.integer('rows')} x {expected.integer('columns')}",
    _check_shape,
)
WEIGHTS = Kind(
    lambda expected: f"row weight {expected.integer('row')}, column weight {expected.integer('column')}",
    _check_weights,
)
EVEN_KERNELS = Kind(lambda _: "every kernel word has even weight", _check_even_kernels)
MATRIX_HASH = Kind(
    lambda expected: f"SHA-256 of H_{expected.side()} is {expected.sha256('sha256')[:12]}...", _check_hash
)
