"""Prove again a lower bound whose evidence is not in its folder."""

import math

from verify.audit.examiner import Remade
from verify.checkers.claims import Claim
from verify.checkers.distance.counting.claim import counted
from verify.checkers.distance.observables import restricted
from verify.checkers.distance.problem import WHOLE
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.codes.code import Code
from verify.distance.bounds import Bounds, Budget, Interval
from verify.distance.counting.workers import Workers
from verify.distance.methods import patterns
from verify.distance.methods.table import BY_EVIDENCE
from verify.errors import Rejected
from verify.jobs import clock
from verify.jobs.job import Job


def cpu_seconds(code: Code, lower: Fields) -> float:
    return BY_EVIDENCE[lower.text("method", BY_EVIDENCE)].cpu_seconds(code, lower)


def prove_again(code: Code, sides: list[str], lower: Fields, job: Job, seconds: float) -> dict[str, Remade]:
    """The same method to the same weight. If that cannot finish in `seconds`, only its quick levels run."""
    method, through = BY_EVIDENCE[lower.text("method", BY_EVIDENCE)], lower.integer("through")
    guess = len(sides) * method.cpu_seconds(code, lower) / job.executor.workers
    budget = Budget(clock.now() + (seconds if guess <= seconds else 0))
    bounds = Bounds(code, job, through, {side: Interval() for side in sides}, announce=False, budget=budget)
    if not method.applies(bounds):
        raise Rejected(method.needs)
    method.search(bounds)
    left = max(guess, budget.forecast) / len(sides)
    return {side: Remade(found.proof, found.witness, left) for side, found in bounds.sides.items()}


def claim_seconds(context: Context, claim: Claim, data: Fields) -> float:
    """A guess at the CPU time of `search_again`."""
    if claim.kind == "lightest":
        return patterns.cpu_seconds(context.code, Fields(claim.expected).integer("weight"))
    return cpu_seconds(context.code, data.child(WHOLE).child("lower"))


def search_again(context: Context, claim: Claim, data: Fields, job: Job) -> None:
    """Leave in the context the receipts that a count, or the distance of some observables, still needs."""
    expected = Fields(claim.expected, "expected")
    if claim.kind == "lightest":
        counted(context, expected, data, Workers(job))
        return
    searched, lower = restricted(context, expected), data.child(WHOLE).child("lower")
    job.contexts[searched.code.key] = searched
    witness = prove_again(searched.code, [WHOLE], lower, job, math.inf)[WHOLE].witness
    if witness and (weight := len(witness["support"])) <= lower.integer("through"):
        raise Rejected(f"false claim: its lower bound excludes a logical of weight {weight}, which exists")
