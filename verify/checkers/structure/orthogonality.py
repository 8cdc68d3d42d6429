"""H_X H_Z^T = 0, and the two-point intersections of Proposition 2.3."""

from collections.abc import Callable

import numpy as np

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.codes.css import CssCode

_PRODUCTS_PER_BLOCK = 1 << 23


def _first_pair(code: CssCode, is_bad: Callable[[np.ndarray], np.ndarray]) -> tuple[int, int, int] | None:
    """The first (X row, Z row, number of shared qubits) whose nonzero number is bad."""
    transposed = code.hz.T.tocsr()
    busiest = int((code.hx @ np.diff(transposed.indptr).astype(np.int64)).max(initial=1))
    step = max(1, _PRODUCTS_PER_BLOCK // busiest)
    for start in range(0, code.hx.shape[0], step):
        shared = (code.hx[start : start + step] @ transposed).sorted_indices().tocoo()
        for at in np.flatnonzero(is_bad(shared.data))[:1]:
            return start + int(shared.row[at]), int(shared.col[at]), int(shared.data[at])
    return None


def odd_pair(context: Context) -> tuple[int, int, int] | None:
    """Two checks that do not commute, if there are any."""
    return context.once("odd pair", lambda: _first_pair(context.code, lambda shared: shared % 2 == 1))


def _report(pair: tuple[int, int, int] | None, fault: str) -> Finding:
    if pair is None:
        return decide(True, {"counterexample": None}, "every pair of rows tested")
    detail = f"X row {pair[0]} and Z row {pair[1]} {fault}: they share {pair[2]} qubit(s)"
    return decide(False, {"counterexample": list(pair[:2])}, detail)


def _check_commuting(context: Context, expected: Fields, data: Fields) -> Finding:
    return _report(odd_pair(context), "do not commute")


def _check_intersections(context: Context, expected: Fields, data: Fields) -> Finding:
    return _report(_first_pair(context.code, lambda shared: shared != 2), "break the rule")


ORTHOGONALITY = Kind(lambda _: "H_X H_Z^T = 0", _check_commuting)
INTERSECTIONS = Kind(lambda _: "H_X H_Z^T = 0: rows meet in 0 or 2 qubits", _check_intersections)
