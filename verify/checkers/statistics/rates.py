"""The kinds of claim about error rates."""

from verify.checkers.finding import Kind
from verify.checkers.statistics import arithmetic, density, hashing, runs

STATISTICAL_KINDS: dict[str, Kind] = {
    "fer-arithmetic": arithmetic.ARITHMETIC,
    "hashing-bound": hashing.HASHING_BOUND,
    "density-evolution": density.THRESHOLD,
    "fer-run": runs.SHORT_RUN,
    "error-rate": runs.ERROR_RATE,
}
