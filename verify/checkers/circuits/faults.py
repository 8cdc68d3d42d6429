"""One fault of a witness, as people read it."""

from dataclasses import dataclass

from verify.codes.error_model import ErrorModel
from verify.codes.matrix import rows_of


@dataclass(frozen=True)
class Fault:
    """One fault of a witness. Without a circuit, only what it flips is known.

    `instruction` is cut down to the targets of the fault. `position` counts instructions from 1, through
    the repeat blocks that hold it, and `iterations` has the passes of each that are complete. `tick` counts
    the TICKs before it. `pauli` has a letter for each of `qubits`. `measurement` numbers a flipped result.
    `coordinates` has a list for each of `qubits`, which is empty if the circuit gives it none.
    """

    index: int
    detectors: list[int]
    observables: list[int]
    instruction: str | None = None
    position: list[int] | None = None
    iterations: list[int] | None = None
    tick: int | None = None
    qubits: list[int] | None = None
    pauli: str | None = None
    measurement: int | None = None
    coordinates: list[list[float]] | None = None

    @property
    def symptoms(self) -> str:
        return " ".join([*(f"D{at}" for at in self.detectors), *(f"L{at}" for at in self.observables)])

    @property
    def action(self) -> str:
        """What happens, such as `X3*Z4` or `a flip of measurement 7`."""
        pairs = zip(self.pauli or "", self.qubits or (), strict=True)
        parts = ["*".join(f"{letter}{qubit}" for letter, qubit in pairs if letter != "I")]
        if self.measurement is not None:
            parts.append(f"a flip of measurement {self.measurement}")
        return " and ".join(filter(None, parts))

    def __str__(self) -> str:
        if self.instruction is None:
            return f"the error that flips {self.symptoms}"
        place = ".".join(map(str, self.position or ()))
        where = f"{self.instruction} (instruction {place})"
        return f"tick {self.tick}: {self.action} at {where}, flips {self.symptoms}"


def bare_faults(model: ErrorModel, support: list[int]) -> list[Fault]:
    detectors, observables = (rows_of(matrix[:, support].T) for matrix in model.matrices.values())
    return [Fault(*parts) for parts in zip(support, detectors, observables, strict=True)]
