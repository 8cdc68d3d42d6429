"""One instruction that the lightest errors of a circuit use, as people read it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Culprit:
    """So many `errors` have a fault that this instruction can cause, in any pass of its repeat blocks.

    `position` is as for a `Fault`. Long lists of targets are cut short.
    """

    errors: int
    instruction: str
    position: list[int]

    def __str__(self) -> str:
        return f"{self.errors:,} use {self.instruction} (instruction {'.'.join(map(str, self.position))})"
