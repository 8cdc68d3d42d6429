"""What is known of a distance."""

import math
from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True)
class Distance:
    """`lower <= d <= upper`. `upper` is None until a logical is found; both are None if there is none.

    The witness is a sorted list of qubits or bits, or a Pauli string.
    """

    lower: int | None
    upper: int | None
    witness: list[int] | str | None = None

    @staticmethod
    def smallest(sides: Collection["Distance"]) -> "Distance":
        lightest = min(sides, key=lambda side: side.upper or math.inf, default=Distance(None, None))
        lower = min((side.lower or 0 for side in sides), default=0)
        return Distance(lower or None, lightest.upper, lightest.witness)

    @property
    def exact(self) -> int | None:
        return self.upper if self.lower == self.upper else None

    def __str__(self) -> str:
        if self.upper is None:
            return "undefined" if self.lower is None else f">= {self.lower}"
        return f"= {self.lower}" if self.exact else f"in [{self.lower}, {self.upper}]"
