"""Prove again a lower bound whose evidence is not in its folder."""

from verify.audit.examiner import Remade
from verify.checkers.fields import Fields
from verify.codes.code import Code
from verify.distance.bounds import Bounds, Budget, Interval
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
