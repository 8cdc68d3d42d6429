"""Evidence that takes no search."""

from typing import Any

from verify.checkers.claims import Claim
from verify.checkers.finding import Context
from verify.checkers.structure.girth import cycle_of
from verify.codes.matrix import syndrome
from verify.distance.witnesses.separation import separating_vector


def easy_evidence(claim: Claim, context: Context) -> dict[str, Any]:
    """A shortest cycle for a girth, and a separating vector for a given logical."""
    if claim.kind == "girth":
        return {"cycle": cycle_of(context, claim.expected["side"])}
    if claim.kind == "logical":
        code, side, support = context.css, claim.expected["side"], claim.expected["support"]
        if all(0 <= qubit < code.n for qubit in support) and not syndrome(code.detecting(side), support):
            return {"separating_support": separating_vector(code.matrix(side), support)}
    return {}
