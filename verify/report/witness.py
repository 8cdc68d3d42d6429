"""A circuit's witness as a table, and the stage on which its faults happen."""

from dataclasses import dataclass

from verify.audit.entry import Entry
from verify.checkers.circuits.faults import Fault
from verify.codes.circuits.parsing import parsed
from verify.signing.folder import Folder
from verify.system.files import read_bytes


@dataclass(frozen=True)
class Stage:
    """The coordinates of all the qubits that have any, and the number of the circuit's last tick."""

    coordinates: list[list[float]]
    ticks: int


def stage_of(entry: Entry) -> Stage:
    """For a witness that the checker has placed in its circuit, which it has therefore parsed."""
    import stim

    certificate = entry.certificate
    assert certificate is not None
    file = Folder(entry.path.parent).side_file(certificate.data["file"])
    circuit = parsed(stim.Circuit, read_bytes(file).decode(errors="replace"), "the circuit")
    return Stage(list(circuit.get_final_qubit_coordinates().values()), circuit.num_ticks)


def is_placed(faults: tuple[Fault, ...]) -> bool:
    """Whether the faults are those of a circuit. A bare error model says only what they flip."""
    return any(fault.instruction is not None for fault in faults)


def _coordinates(fault: Fault) -> str:
    points = (",".join(f"{value:g}" for value in point) for point in fault.coordinates or () if point)
    return " ".join(f"({point})" for point in points)


def _position(fault: Fault) -> str:
    place = ".".join(map(str, fault.position or ()))
    passes = ".".join(str(finished + 1) for finished in fault.iterations or ())
    return f"{place}, pass {passes}" if passes else place


def witness_table(faults: tuple[Fault, ...]) -> dict[str, list[str]]:
    """The columns by their headings. The figures show each fault by its number in the first."""
    columns = {"Fault": [str(number) for number, _ in enumerate(faults, 1)]}
    if is_placed(faults):
        columns |= {
            "Tick": [str(fault.tick) for fault in faults],
            "Error": [fault.action for fault in faults],
            "Noise": [fault.instruction or "" for fault in faults],
            "Coordinates": list(map(_coordinates, faults)),
            "Instruction": list(map(_position, faults)),
        }
    columns["Flips"] = [fault.symptoms for fault in faults]
    return {heading: cells for heading, cells in columns.items() if any(cells)}
