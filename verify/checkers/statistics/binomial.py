"""What a count of failures in independent shots says about their rate."""

from decimal import Context as Precision
from decimal import Decimal, localcontext

# The point of the normal distribution with 2.5% above it.
_Z95 = Decimal("1.9599639845400542355")


def wilson(errors: int, shots: int) -> tuple[float, float]:
    """The 95% Wilson score interval. Decimal arithmetic keeps every digit the same on all machines."""
    with localcontext(Precision(prec=50)):
        centre = errors + _Z95**2 / 2
        reach = _Z95 * (Decimal(errors * (shots - errors)) / shots + _Z95**2 / 4).sqrt()
        scale = shots + _Z95**2
        # With no failure, the centre and the reach are equal but for rounding.
        low = float((centre - reach) / scale) if errors else 0.0
        return low, float((centre + reach) / scale)


def chance_of_at_least(errors: int, shots: int, rate: float) -> float:
    """The upper tail of the binomial distribution, which is an incomplete beta function."""
    from scipy.special import betainc

    return float(betainc(errors, shots - errors + 1, rate)) if errors else 1.0


def chance_of_at_most(errors: int, shots: int, rate: float) -> float:
    """The lower tail. It is not found by way of 1 - rate, which would round a tiny rate away."""
    from scipy.special import betaincc

    return float(betaincc(errors + 1, shots - errors, rate)) if errors < shots else 1.0
