"""Equivalence to the SPC(3) product code of Ostrev, Orsucci, Lázaro and Matuz (Theorem A.2)."""

import functools

from scipy import sparse

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.checkers.structure.grid import standard_form
from verify.codes.css import SIDES, CssCode
from verify.codes.matrix import rows_of


def spc3() -> CssCode:
    """SPC(3) from its definition, with no cosets: Kronecker products of nine length-2 factors.

    A family of checks takes the parity check (1 1) in three factors and the identity in the others.
    """
    check, identity = sparse.csr_array([[1, 1]]), sparse.csr_array([[1, 0], [0, 1]])

    def family(places: range) -> sparse.csr_array:
        factors = [check if place in places else identity for place in range(9)]
        return functools.reduce(lambda left, right: sparse.kron(left, right, format="csr"), factors)

    hx = sparse.vstack([family(range(3 * block, 3 * block + 3)) for block in range(3)])
    hz = sparse.vstack([family(range(place, 9, 3)) for place in range(3)])
    return CssCode(hx, hz, "SPC(3)")


def _check(context: Context, expected: Fields, data: Fields) -> Finding:
    names, product = standard_form(context.css), spc3()
    holds = names is not None and all(
        sorted(sorted(names[row].tolist()) for row in rows_of(context.css.matrix(side)))
        == sorted(rows_of(product.matrix(side)))
        for side in SIDES
    )
    detail = (
        "a renaming of the qubits gives its rows" if holds else "no renaming of the qubits gives its rows"
    )
    return decide(holds, {"equivalent": holds}, detail)


SPC3 = Kind(lambda _: "the checks are those of SPC(3), up to order", _check)
