"""A logical operator, shown by its support and a separating vector."""

from scipy import sparse

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.checkers.structure.ranks import rank_of
from verify.codes.css import CssCode, Side, matrix_from_rows, other, syndrome
from verify.codes.gf2 import rank
from verify.errors import Disagreement, Rejected


def require_logical(code: CssCode, side: Side, support: list[int], separating: list[int]) -> None:
    """Every stabilizer of this type meets `separating` evenly, so a word that meets it oddly is none."""
    if odd := syndrome(code.detecting(side), support):
        raise Rejected(f"the {side} witness fails row {odd[0]} of H_{other(side)}")
    if odd := syndrome(code.matrix(side), separating):
        raise Rejected(f"the separating vector fails row {odd[0]} of H_{side}")
    if len(set(support) & set(separating)) % 2 == 0:
        raise Rejected(f"the separating vector meets the {side} witness an even number of times")


def witness_weight(code: CssCode, side: Side, data: Fields) -> int:
    """The weight of the logical in `data`, which has the keys `support` and `separating_support`."""
    support = data.support("support", code.n)
    require_logical(code, side, support, data.support("separating_support", code.n))
    return len(support)


def rank_with(code: CssCode, side: Side, support: list[int]) -> int:
    """The rank of H_side with the word appended."""
    return rank(sparse.vstack([code.matrix(side), matrix_from_rows([support], code.n)], format="csr"))


def _sentence(expected: Fields) -> str:
    side, weight = expected.side(), expected.integer("weight")
    appended = f" (rank {expected.integer('rank')} when appended)" if "rank" in expected else ""
    return f"the given word is a weight-{weight} {side} logical{appended}"


def _check(context: Context, expected: Fields, data: Fields) -> Finding:
    code, side = context.code, expected.side()
    try:
        support = expected.support("support", code.n)
    except Rejected:
        return decide(False, {"in_range": False}, f"the word is no set of qubits in 0..{code.n - 1}")
    if odd := syndrome(code.detecting(side), support):
        detail = f"it fails row {odd[0]} of H_{other(side)}"
        return decide(False, {"syndrome_weight": len(odd)}, detail, "witness")
    appended = rank_with(code, side, support)
    result = {"syndrome_weight": 0, "weight": len(support), "rank": appended}
    is_logical = appended > rank_of(context, side)
    if is_logical or "separating_support" in data:
        require_logical(code, side, support, data.support("separating_support", code.n))
        if not is_logical:
            raise Disagreement("the separating vector and the rank disagree about the witness")
    holds = is_logical and len(support) == expected.integer("weight")
    holds &= "rank" not in expected or appended == expected.integer("rank")
    detail = f"weight {len(support)}, zero syndrome, rank {appended} when appended"
    return decide(holds, result, detail if is_logical else "it is a stabilizer", "witness")


def _check_separated(context: Context, expected: Fields, data: Fields) -> Finding:
    """Here the separating vector is part of the claim, so a wrong one refutes it."""
    side = expected.side()
    try:
        weight = witness_weight(context.code, side, expected)
    except Rejected as fault:
        return decide(False, {}, str(fault), "witness")
    return decide(True, {"weight": weight}, f"weight {weight}, zero syndrome, odd overlap", "witness")


LOGICAL = Kind(_sentence, _check)
SEPARATED = Kind(lambda e: f"the given {e.side()} logical and separating vector fit", _check_separated)
