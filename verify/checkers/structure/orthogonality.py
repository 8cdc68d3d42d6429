"""Checks that commute, and the two-point intersections of Proposition 2.3."""

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.codes.css import CssCode
from verify.codes.matrix import Overlap, first_overlap, odd_overlap
from verify.codes.stabilizer import StabilizerCode


def odd_pair(context: Context) -> Overlap | None:
    """Two checks that must commute and do not. Gauge generators and classical checks need not."""
    code = context.code
    if isinstance(code, CssCode):
        return context.once("odd pair", lambda: odd_overlap(code.hx, code.hz))
    return context.once("odd pair", code.anticommuting) if isinstance(code, StabilizerCode) else None


def _report(pair: Overlap | None, fault: str) -> Finding:
    if pair is None:
        return decide(True, {"counterexample": None}, "every pair of rows tested")
    detail = f"X row {pair[0]} and Z row {pair[1]} {fault}: they share {pair[2]} qubit(s)"
    return decide(False, {"counterexample": list(pair[:2])}, detail)


def _check_orthogonality(context: Context, expected: Fields, data: Fields) -> Finding:
    context.code_as(CssCode)
    return _report(odd_pair(context), "do not commute")


def _check_intersections(context: Context, expected: Fields, data: Fields) -> Finding:
    code = context.css
    return _report(first_overlap(code.hx, code.hz, lambda shared: shared != 2), "break the rule")


def _check_commuting(context: Context, expected: Fields, data: Fields) -> Finding:
    context.code_as(StabilizerCode)
    if (pair := odd_pair(context)) is None:
        return decide(True, {"counterexample": None}, "every pair of generators tested")
    detail = f"generators {pair[0]} and {pair[1]} do not commute (counting from 0)"
    return decide(False, {"counterexample": list(pair[:2])}, detail)


COMMUTING = Kind(lambda _: "the generators commute", _check_commuting)
ORTHOGONALITY = Kind(lambda _: "H_X H_Z^T = 0", _check_orthogonality)
INTERSECTIONS = Kind(lambda _: "H_X H_Z^T = 0: rows meet in 0 or 2 qubits", _check_intersections)
