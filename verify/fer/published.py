"""The paper's claims about decoding. Every number here is an expectation."""

from typing import Any

PAPER_P = 0.085
PAPER_COUNTS = {"unconverged": 22, "logical": 1, "errors": 23, "shots": 2_310_469_200}
PAPER_DEGREES = 3, 8

# The paper prints the counts and the threshold. It draws the interval and the hashing bound unlabelled.
DECODING_CLAIMS: tuple[tuple[str, str, str, dict[str, Any]], ...] = (
    (
        "fer.arithmetic",
        "Sec. 4.3",
        "fer-arithmetic",
        {**PAPER_COUNTS, "rate": "9.95e-9", "low": "6.63e-9", "high": "1.49e-8"},
    ),
    (
        "fer.hashing-bound",
        "Sec. 4.3",
        "hashing-bound",
        {"rate_numerator": 1, "rate_denominator": 4, "p": 0.1269},
    ),
    (
        "fer.density-evolution",
        "Sec. 4.3",
        "density-evolution",
        {"column_weight": PAPER_DEGREES[0], "row_weight": PAPER_DEGREES[1], "p": 0.1009, "tolerance": 0.001},
    ),
    ("fer.short-run", "Sec. 4.3", "fer-run", {"p": PAPER_P, "rate": 9.95e-9, "shots": 4096}),
)
