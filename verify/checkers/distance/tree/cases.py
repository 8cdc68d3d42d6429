"""Two cases, by which of two blocks of columns holds less of a logical. See docs/tree-proofs.md, rule 14."""

import numpy as np

from verify.checkers.distance.problem import Problem
from verify.checkers.distance.tree.steps import Steps
from verify.checkers.fields import Fields
from verify.errors import Rejected

# The walk keeps what is left of a budget in a byte.
MAX_BUDGET = 255


class Case(Steps):
    """Its lemmas hold only for the lightest logicals whose columns' `prices` add up to `budget` or less."""

    def __init__(
        self, problem: Problem, weight: int, header: Fields, prices: np.ndarray, budget: int
    ) -> None:
        super().__init__(problem, weight, header)
        self.prices, self.budget = prices, budget
        for index, move in enumerate(self.symmetries):
            if np.any(prices[move] != prices):
                raise Rejected(f"{header.path}: symmetry {index} moves a column into or out of a block")


def verified_cases(problem: Problem, weight: int, given: list[Fields]) -> list[Case]:
    """Every set of at most `weight` columns is within the budget of one of them."""
    if len(given) != 2:
        raise Rejected(f"tree proof: it has {len(given)} cases, and not two")
    if weight > MAX_BUDGET:
        raise Rejected(f"tree proof: cases allow a weight of at most {MAX_BUDGET}")
    first, second = given
    prices = np.ones(problem.n, np.uint8)
    prices[first.support("block", problem.n)] += 1
    prices[second.support("block", problem.n)] -= 1
    # A column's two prices add up to 2.
    # So a set that costs more than `weight` in the first case costs less than that in the second.
    return [
        Case(problem, weight, first, prices, weight),
        Case(problem, weight, second, 2 - prices, weight - 1),
    ]
