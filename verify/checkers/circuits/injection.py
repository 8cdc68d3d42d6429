"""Find faults of an error model in their circuit, put them in, and simulate it."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from verify.codes.error_model import ErrorModel
from verify.codes.matrix import rows_of
from verify.errors import Rejected


@dataclass(frozen=True)
class Fault:
    """One fault of a witness. Without a circuit, only what it flips is known.

    `instruction` is cut down to the targets of the fault. `position` counts instructions from 1, through
    the repeat blocks that hold it, and `iterations` has the passes of each that are complete. `tick` counts
    the TICKs before it. `pauli` has a letter for each of `qubits`. `measurement` numbers a flipped result.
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

    @property
    def symptoms(self) -> str:
        return " ".join([*(f"D{at}" for at in self.detectors), *(f"L{at}" for at in self.observables)])

    def __str__(self) -> str:
        if self.instruction is None:
            return f"the error that flips {self.symptoms}"
        acts = [f"{letter}{qubit}" for letter, qubit in zip(self.pauli or "", self.qubits or (), strict=True)]
        parts = ["*".join(act for act in acts if act[0] != "I")]
        parts += [f"a flip of measurement {self.measurement}"] * (self.measurement is not None)
        place = ".".join(map(str, self.position or ()))
        what = " and ".join(filter(None, parts)) or "the herald"
        return f"tick {self.tick}: {what} at {self.instruction} (instruction {place}), flips {self.symptoms}"


def bare_faults(model: ErrorModel, support: list[int]) -> list[Fault]:
    detectors, observables = (rows_of(matrix[:, support].T) for matrix in model.matrices.values())
    return [Fault(*parts) for parts in zip(support, detectors, observables, strict=True)]


def _placed(fault: Fault, location: Any) -> Fault:
    import stim

    where, frames = location.instruction_targets, location.stack_frames
    targets = [target.gate_target for target in where.targets_in_range]
    letters = {target.qubit_value: "I" for target in targets if not target.is_combiner}
    letters |= {t.gate_target.qubit_value: t.gate_target.pauli_type for t in location.flipped_pauli_product}
    flipped = location.flipped_measurement
    return Fault(
        fault.index,
        fault.detectors,
        fault.observables,
        str(stim.CircuitInstruction(where.gate, targets, where.args)),
        [frame.instruction_offset + 1 for frame in frames],
        [frame.iteration_index for frame in frames[1:]],
        location.tick_offset,
        list(letters),
        "".join(letters.values()),
        None if flipped is None else flipped.record_index,
    )


def _faulty(instruction: Any, locations: list[Any]) -> Any:
    """The instruction with no noise but these faults. A certain flip is a noise of probability 1."""
    import stim

    circuit, targets = stim.Circuit(), instruction.targets_copy()
    flipped = set[tuple[int, int]]()
    # Every fault of an instruction that measures flips its result, though Stim does not always say so.
    for where in (location.instruction_targets for location in locations):
        flipped ^= {(where.target_range_start, where.target_range_end)}
    if instruction.num_measurements:
        # A herald is a result that reads 0 unless its error occurs.
        is_herald = instruction.name.startswith("HERALDED")
        name, targets = ("MPAD", [0] * len(targets)) if is_herald else (instruction.name, targets)
        done = 0
        for start, end in sorted(flipped):
            circuit.append(name, targets[done:start])
            circuit.append(name, targets[start:end], 1)
            done = end
        circuit.append(name, targets[done:])
    for location in locations:
        circuit.append("E", [target.gate_target for target in location.flipped_pauli_product], 1)
    return circuit


def _injected(block: Any, locations: list[Any], depth: int = 0) -> Any:
    """Only the passes of a repeat block that hold a fault are written out."""
    import stim

    at_offset = defaultdict(list)
    for location in locations:
        at_offset[location.stack_frames[depth].instruction_offset].append(location)
    circuit, done = stim.Circuit(), 0
    for offset, here in sorted(at_offset.items()):
        circuit += block[done:offset].without_noise()
        done = offset + 1
        if not isinstance(item := block[offset], stim.CircuitRepeatBlock):
            circuit += _faulty(item, here)
            continue
        body, passes = item.body_copy(), 0
        for turn in sorted({location.stack_frames[depth + 1].iteration_index for location in here}):
            inside = [
                location for location in here if location.stack_frames[depth + 1].iteration_index == turn
            ]
            circuit += body.without_noise() * (turn - passes) + _injected(body, inside, depth + 1)
            passes = turn + 1
        circuit += body.without_noise() * (item.repeat_count - passes)
    return circuit + block[done:].without_noise()


def confirmed(circuit: Any, faults: list[Fault]) -> list[Fault]:
    """The faults with their places, in the order of time, once a run with them is a logical error."""
    import stim

    wanted = stim.DetectorErrorModel("\n".join(f"error(1) {fault.symptoms}" for fault in faults))
    explained = circuit.explain_detector_error_model_errors(
        dem_filter=wanted, reduce_to_one_representative_error=True
    )
    places = {
        " ".join(str(term.dem_target) for term in error.dem_error_terms): error.circuit_error_locations
        for error in explained
    }
    if lost := [fault for fault in faults if not places.get(fault.symptoms)]:
        raise Rejected(f"Stim finds no place in the circuit for {lost[0]}")
    locations = [places[fault.symptoms][0] for fault in faults]
    run = _injected(circuit, locations).compile_detector_sampler().sample(1, separate_observables=True)
    if np.any(run[0]) or not np.any(run[1]):
        raise Rejected("with these faults put in, the circuit fires a detector or flips no observable")
    return sorted(map(_placed, faults, locations), key=lambda fault: (fault.tick, fault.position))
