"""The hashing bound of a code rate: the p at which 1 - h(p) - p log2(3) falls to it. All in integers."""

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide

# A bound is stated to four decimals. It is tested half a step to either side.
_STEPS = 10_000
_HALF_STEPS = 2 * _STEPS


def _achieves(half_steps: int, k: int, n: int) -> bool:
    """Whether 1 - h(p) - p log2(3) >= k/n at p = a/b, where a is `half_steps`.

    Multiply by b n and raise 2 to both sides. Since 2^(-b h(p)) = a^a (b-a)^(b-a) / b^b, that gives
    2^(b (n-k)) (a^a (b-a)^(b-a))^n >= (3^a b^b)^n.
    """
    a, b = half_steps, _HALF_STEPS
    left = (a**a * (b - a) ** (b - a)) ** n << b * (n - k)
    right = (3**a * b**b) ** n
    return left >= right


def _sentence(expected: Fields) -> str:
    rate = f"{expected.integer('rate_numerator')}/{expected.integer('rate_denominator')}"
    steps = round(expected.number("p", 0, 1) * _STEPS)
    return f"the hashing bound at rate {rate} is p = {steps / _STEPS:.4f}"


def _check(context: Context, expected: Fields, data: Fields) -> Finding:
    # The integers have about 300,000 n bits, so n must be small.
    n = expected.integer("rate_denominator", 1, 8)
    k = expected.integer("rate_numerator", 0, n)
    steps = round(expected.number("p", 0.0001, 0.7499) * _STEPS)
    # The achievable rate falls as p rises to 3/4, so these two tests place its one crossing.
    at_least = _achieves(2 * steps - 1, k, n)
    at_most = not _achieves(2 * steps + 1, k, n)
    holds = at_least and at_most
    place = "within 0.00005 of" if holds else "above" if at_least else "below"
    detail = f"the bound is {place} {steps / _STEPS:.4f}, in exact arithmetic"
    return decide(holds, {"at_least": at_least, "at_most": at_most}, detail)


HASHING_BOUND = Kind(_sentence, _check)
