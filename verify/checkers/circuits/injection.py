"""Describe the faults of a witness, put them into their circuit, and have Stim simulate it."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from verify.checkers.circuits.fault_table import FaultTable, Place
from verify.checkers.circuits.faults import Fault, bare_faults
from verify.codes.circuits.channels import CORRELATED, is_channel, noiseless, without_noise
from verify.codes.circuits.instructions import Block, Instruction, Repeat, gate, qubit_of, text_of
from verify.errors import Rejected

# Numbered so that the product of two is the exclusive or.
_LETTERS = "IXZY"


def _paulis(place: Place) -> dict[int, str]:
    """The letter that the fault applies to each qubit of its operation."""
    instruction = place.source.instruction
    targets = [] if instruction.name == "MPAD" else instruction.groups[place.group]
    if not is_channel(instruction.name):
        return dict.fromkeys(map(qubit_of, targets), "I")
    if instruction.name not in CORRELATED:
        return dict(zip(map(qubit_of, targets), place.pauli, strict=False))
    products: dict[int, int] = defaultdict(int)
    for target in targets:
        products[qubit_of(target)] ^= _LETTERS.index(target.lstrip("!")[0])
    return {qubit: _LETTERS[product] for qubit, product in products.items()}


def _written(block: Block, position: tuple[int, ...]) -> Instruction:
    """The instruction at this position, as the circuit has it."""
    item = block[position[0]]
    return _written(item.body, position[1:]) if isinstance(item, Repeat) else item


def _described(fault: Fault, place: Place, block: Block, coordinates: dict[int, list[float]]) -> Fault:
    instruction, paulis = _written(block, place.source.position), _paulis(place)
    return replace(
        fault,
        instruction=str(instruction.on([instruction.groups[place.group]])),
        position=[index + 1 for index in place.source.position],
        iterations=list(place.iterations),
        tick=place.tick,
        qubits=list(paulis),
        pauli="".join(paulis.values()),
        measurement=place.measurement,
        coordinates=[coordinates.get(qubit, []) for qubit in paulis],
    )


def _faulty(instruction: Instruction, places: list[Place]) -> Block:
    """The instruction with no noise but these faults. A certain flip is a noise of probability 1."""
    block: Block = []
    if gate(instruction.name).produces_measurements:
        (quiet,) = noiseless(instruction)
        flipped = {place.group for place in places}
        for number, group in enumerate(quiet.groups):
            block.append(quiet.on([group])._replace(arguments=(float(number in flipped),)))
    for place in places:
        factors = (f"{letter}{qubit}" for qubit, letter in _paulis(place).items() if letter != "I")
        block.append(Instruction("E", (1.0,), " ".join(factors)))
    return block


def _repeated(repeat: Repeat, places: list[Place], depth: int) -> Block:
    """Only the passes that hold a fault are written out."""
    quiet, block, done = without_noise(repeat.body), Block(), 0
    for turn in sorted({place.iterations[depth] for place in places}):
        inside = [place for place in places if place.iterations[depth] == turn]
        block += [Repeat(turn - done, quiet)] if turn > done else []
        block += injected(repeat.body, inside, depth + 1)
        done = turn + 1
    return block + ([Repeat(repeat.passes - done, quiet)] if repeat.passes > done else [])


def injected(block: Block, places: list[Place], depth: int = 0) -> Block:
    """The circuit with these faults and no other noise. `depth` counts the blocks around it."""
    result: Block = []
    for index, item in enumerate(block):
        here = [place for place in places if place.source.position[depth] == index]
        if not here:
            result += without_noise([item])
        elif isinstance(item, Repeat):
            result += _repeated(item, here, depth)
        else:
            result += _faulty(item, here)
    return result


def placed(table: FaultTable, outcomes: list[int]) -> list[Fault]:
    faults = bare_faults(table.model, table.columns[outcomes].tolist())
    coordinates = table.circuit.parsed.get_final_qubit_coordinates()
    return [
        _described(fault, table.place(outcome), table.circuit.block, coordinates)
        for fault, outcome in zip(faults, outcomes, strict=True)
    ]


def confirmed(table: FaultTable, support: list[int]) -> list[Fault]:
    """The faults with their places, in the order of time, once a run with them is a logical error."""
    import stim

    outcomes = table.together(support)
    if outcomes is None:
        raise Rejected("the witness cannot occur in the circuit: it needs two outcomes of one noise channel")
    faulty = stim.Circuit(text_of(injected(table.circuit.block, list(map(table.place, outcomes)))))
    (run,) = faulty.compile_detector_sampler().sample(1, append_observables=True)
    flipped = np.flatnonzero(table.fixing @ run.astype(np.int32) % 2)
    if not len(flipped) or flipped[0] < table.model.detectors.shape[0]:
        raise Rejected("with these faults put in, the circuit fires a detector or flips no observable")
    return placed(table, sorted(outcomes))
