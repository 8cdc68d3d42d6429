"""That published counts give the published rate and interval. The counts themselves are not checked."""

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.checkers.statistics.binomial import wilson

_FIGURES = "rate", "low", "high"


def errors_and_shots(counts: Fields) -> tuple[int, int]:
    """A failure is either unconverged or logical, and there are no more of them than shots."""
    shots = counts.integer("shots", 1)
    unconverged = counts.integer("unconverged", 0, shots)
    logical = counts.integer("logical", 0, shots - unconverged)
    return unconverged + logical, shots


def _three_digits(value: float) -> str:
    """As papers print it: 9.95e-9."""
    return f"{value:.2e}".replace("e-0", "e-")


def _sentence(expected: Fields) -> str:
    rate, low, high = (expected.matching(name, "[0-9.e+-]{1,24}", "a number") for name in _FIGURES)
    unconverged, logical, errors, shots = map(expected.integer, ("unconverged", "logical", "errors", "shots"))
    return (
        f"{unconverged} + {logical} = {errors} failures in {shots:,} frames is a rate of {rate} "
        f"(Wilson {low} to {high})"
    )


def _check(context: Context, expected: Fields, data: Fields) -> Finding:
    errors, shots = errors_and_shots(expected)
    low, high = wilson(errors, shots)
    found = {"rate": _three_digits(errors / shots), "low": _three_digits(low), "high": _three_digits(high)}
    holds = errors == expected.integer("errors") and all(expected.text(name) == found[name] for name in found)
    detail = "{rate}, Wilson {low} to {high}; the arithmetic only, not the counts".format(**found)
    return decide(holds, {"errors": errors, **found}, detail)


ARITHMETIC = Kind(_sentence, _check)
