"""Claims about decoding: the arithmetic of an error rate, two reference lines, and a sampled run."""

from decimal import Context as Precision
from decimal import Decimal, localcontext

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, Verdict, decide
from verify.checkers.statistics import density
from verify.checkers.structure.orthogonality import odd_pair
from verify.codes.css import CssCode
from verify.errors import Rejected

_Z95 = Decimal("1.9599639845400542355")
_HALF_STEPS = 20_000  # a hashing bound is stated to four decimals
_FIGURE = "[0-9.e+-]{1,24}"
_UNLIKELY, _RULED_OUT = 0.025, 1e-9


def wilson(errors: int, shots: int) -> tuple[float, float]:
    """The 95% Wilson score interval. Decimal arithmetic keeps every digit the same on all machines."""
    with localcontext(Precision(prec=50)):
        centre, scale = errors + _Z95**2 / 2, shots + _Z95**2
        reach = _Z95 * (Decimal(errors * (shots - errors)) / shots + _Z95**2 / 4).sqrt()
        return float((centre - reach) / scale) if errors else 0.0, float((centre + reach) / scale)


def _three_digits(value: float) -> str:
    return f"{value:.2e}".replace("e-0", "e-")


def _counts(fields: Fields) -> tuple[int, int]:
    shots = fields.integer("shots", 1)
    unconverged = fields.integer("unconverged", 0, shots)
    return unconverged + fields.integer("logical", 0, shots - unconverged), shots


def _arithmetic_sentence(e: Fields) -> str:
    rate, low, high = (e.matching(key, _FIGURE, "a number") for key in ("rate", "low", "high"))
    return (
        f"{e.integer('unconverged')} + {e.integer('logical')} = {e.integer('errors')} failures in "
        f"{e.integer('shots'):,} frames is a rate of {rate} (Wilson {low} to {high})"
    )


def _check_arithmetic(context: Context, expected: Fields, data: Fields) -> Finding:
    errors, shots = _counts(expected)
    figures = map(_three_digits, (errors / shots, *wilson(errors, shots)))
    found = dict(zip(("rate", "low", "high"), figures, strict=True))
    holds = errors == expected.integer("errors") and all(expected.text(key) == found[key] for key in found)
    detail = "{rate}, Wilson {low} to {high}; the arithmetic only, not the counts".format(**found)
    return decide(holds, {"errors": errors, **found}, detail)


def _hashing_achieves(a: int, k: int, n: int) -> bool:
    """Whether 1 - h(p) - p log2(3) >= k/n at p = a/b, by raising 2 to both sides times b n."""
    b = _HALF_STEPS
    return (a**a * (b - a) ** (b - a)) ** n << b * (n - k) >= (3**a * b**b) ** n


def _check_hashing(context: Context, expected: Fields, data: Fields) -> Finding:
    n = expected.integer("rate_denominator", 1, 8)
    k, p = expected.integer("rate_numerator", 0, n), expected.number("p", 0.0001, 0.7499)
    # The achievable rate falls as p rises to 3/4, so these two tests place its one crossing.
    middle = 2 * round(p * 10_000)
    above, below = _hashing_achieves(middle - 1, k, n), not _hashing_achieves(middle + 1, k, n)
    place = "within 0.00005 of" if above and below else "above" if above else "below"
    result = {"at_least": above, "at_most": below}
    return decide(
        above and below, result, f"the bound is {place} {middle / _HALF_STEPS:.4f}, in exact arithmetic"
    )


def _hashing_sentence(e: Fields) -> str:
    rate = f"{e.integer('rate_numerator')}/{e.integer('rate_denominator')}"
    return f"the hashing bound at rate {rate} is p = {round(e.number('p', 0, 1) * 10_000) / 10_000:.4f}"


def _threshold_sentence(e: Fields) -> str:
    return (
        f"the ({e.integer('column_weight')},{e.integer('row_weight')})-regular density-evolution "
        f"threshold is {e.number('p', 0, 1)} to within {e.number('tolerance', 0, 1)}"
    )


def _check_threshold(context: Context, expected: Fields, data: Fields) -> Finding:
    columns, rows = density.degrees_in(expected)
    p, tolerance = expected.number("p", 0, 1), expected.number("tolerance", 0.0002, 0.01)
    low, high = data.number("low", 1e-4, 0.75), data.number("high", 1e-4, 0.75)
    if not 0 < high - low < 0.00011:
        raise Rejected(f"the bracket {low} to {high} is not 0.0001 wide or less")
    if not density.converges(low, columns, rows) or density.converges(high, columns, rows):
        raise Rejected(f"density evolution does not pass from converging to failing between {low} and {high}")
    agrees = abs((low + high) / 2 - p) <= tolerance
    detail = f"converges at {low} and not at {high}, computed on a grid"
    return Finding("consistent" if agrees else "refuted", "recomputed", {"agrees": agrees}, detail)


def _run_sentence(e: Fields) -> str:
    return (
        f"a run of this toolkit's decoder at p = {e.number('p', 0, 1)} does not contradict a frame error "
        f"rate of {e.number('rate', 0, 1):.3g}"
    )


def _check_run(context: Context, expected: Fields, data: Fields) -> Finding:
    from scipy.special import betainc

    context.code_as(CssCode)
    if odd_pair(context):
        return Finding("undecided", "sampled", {"agrees": False}, "the checks do not commute")
    rate, (errors, shots) = expected.number("rate", 0, 1), _counts(data)
    if data.number("p", 0, 1) != expected.number("p", 0, 1) or shots < expected.integer("shots", 1):
        raise Rejected("the run is shorter than the claim asks, or at another error rate")
    as_many = betainc(errors, shots - errors + 1, rate) if errors else 1.0
    as_few = betainc(shots - errors, errors + 1, 1 - rate) if errors < shots else 1.0
    chance = min(as_many, as_few)
    verdict: Verdict = (
        "consistent" if chance >= _UNLIKELY else "undecided" if chance >= _RULED_OUT else "refuted"
    )
    low, high = wilson(errors, shots)
    detail = f"{errors:,} failures in {shots:,} frames, Wilson {low:.2g} to {high:.2g}"
    if verdict != "consistent":
        detail += f"; a count so far from that rate has probability {chance:.1g}"
    # The counts vary with the seed, so they stay out of the digest.
    return Finding(verdict, "sampled", {"agrees": verdict == "consistent"}, detail, replayed=False)


STATISTICAL_KINDS: dict[str, Kind] = {
    "fer-arithmetic": Kind(_arithmetic_sentence, _check_arithmetic),
    "hashing-bound": Kind(_hashing_sentence, _check_hashing),
    "density-evolution": Kind(_threshold_sentence, _check_threshold),
    "fer-run": Kind(_run_sentence, _check_run),
}
