"""Add a standard noise model to a circuit that has none. docs/circuits.md defines the models."""

from collections.abc import Iterator
from typing import NamedTuple

from verify.codes.circuits.channels import outcomes, without_noise
from verify.codes.circuits.instructions import Block, Instruction, Repeat, gate, instructions_in, qubit_of
from verify.errors import InputError
from verify.formats.circuits.choices import NoiseName


class _Model(NamedTuple):
    """Probabilities, as multiples of the strength p."""

    one_qubit_gate: float
    larger_gate: float
    reset: float
    wrong_result: float
    after_measurement: float
    idle: float
    # Added to `idle` while other qubits are measured or reset.
    waiting: float


# SI1000 is from Gidney, Newman, Fowler and Broughton (arXiv:2108.10457), with their later noisy results.
_MODELS: dict[NoiseName, _Model] = {
    "uniform": _Model(
        one_qubit_gate=1, larger_gate=1, reset=1, wrong_result=1, after_measurement=1, idle=1, waiting=0
    ),
    "si1000": _Model(
        one_qubit_gate=0.1, larger_gate=1, reset=2, wrong_result=5, after_measurement=1, idle=0.1, waiting=2
    ),
}


def _acts(instruction: Instruction) -> bool:
    facts = gate(instruction.name)
    return instruction.name != "MPAD" and (facts.is_unitary or facts.is_reset or facts.produces_measurements)


def _qubits(group: list[str]) -> list[int]:
    """A gate under classical control is only a change of frame, and so touches none."""
    return [] if any("[" in target for target in group) else list(dict.fromkeys(map(qubit_of, group)))


def _channel(name: str, chance: float, qubits: list[int]) -> list[Instruction]:
    return [Instruction(name, (chance,), " ".join(map(str, qubits)))] if qubits and chance else []


def _disjoint_runs(instruction: Instruction) -> Iterator[Instruction]:
    """The instruction, cut wherever it comes back to a qubit, so that noise can follow each operation."""
    run, used = list[list[str]](), set[int]()
    for group in instruction.groups:
        if used.intersection(_qubits(group)):
            yield instruction.on(run)
            run, used = [], set()
        run.append(group)
        used.update(_qubits(group))
    yield instruction.on(run)


def _with_its_noise(instruction: Instruction, model: _Model) -> list[Instruction]:
    facts, groups = gate(instruction.name), list(map(_qubits, instruction.groups))
    if facts.produces_measurements:
        instruction = instruction._replace(arguments=(model.wrong_result,))
    if facts.is_reset:
        flip = "Z_ERROR" if instruction.name.endswith("X") else "X_ERROR"
        return [instruction, *_channel(flip, model.reset, [qubit for (qubit,) in groups])]
    single, larger = model.one_qubit_gate, model.larger_gate
    if facts.produces_measurements:
        single = larger = model.after_measurement
    return [
        instruction,
        *_channel("DEPOLARIZE1", single, [group[0] for group in groups if len(group) == 1]),
        *_channel("DEPOLARIZE2", larger, [qubit for group in groups if len(group) == 2 for qubit in group]),
        *_channel("DEPOLARIZE1", larger, [qubit for group in groups if len(group) > 2 for qubit in group]),
    ]


def _touched(instructions: list[Instruction]) -> set[int]:
    groups = (group for instruction in filter(_acts, instructions) for group in instruction.groups)
    return {qubit for group in groups for qubit in _qubits(group)}


def _noisy_layer(layer: list[Instruction], model: _Model, qubits: set[int]) -> list[Instruction]:
    noisy = []
    for instruction in layer:
        if _acts(instruction):
            noisy += [item for run in _disjoint_runs(instruction) for item in _with_its_noise(run, model)]
        else:
            noisy.append(instruction)
    if busy := _touched(layer):
        noisy += _channel("DEPOLARIZE1", model.idle, sorted(qubits - busy))
        if any(not gate(instruction.name).is_unitary for instruction in filter(_acts, layer)):
            noisy += _channel("DEPOLARIZE1", model.waiting, sorted(qubits - busy))
    return noisy


def _noisy(block: Block, model: _Model, qubits: set[int]) -> Block:
    """A layer ends at a TICK, and at each end of a repeat block."""
    noisy, layer = Block(), list[Instruction]()
    for item in block:
        if isinstance(item, Instruction) and item.name != "TICK":
            layer.append(item)
            continue
        noisy += _noisy_layer(layer, model, qubits)
        noisy.append(
            Repeat(item.passes, _noisy(item.body, model, qubits)) if isinstance(item, Repeat) else item
        )
        layer = []
    return [*noisy, *_noisy_layer(layer, model, qubits)]


def with_noise(block: Block, noise: NoiseName, strength: float, name: str) -> Block:
    if noise not in _MODELS:
        raise InputError(f"noise must be {' or '.join(_MODELS)}, found {noise!r}")
    if not 0 < strength <= (most := 1 / max(_MODELS[noise])):
        raise InputError(
            f"the {noise} model needs a probability above 0 and at most {most:g}, found {strength}"
        )
    if noisy := next((item for item, _ in instructions_in(block) if outcomes(item)), None):
        raise InputError(f"{name}: it has noise already, such as {noisy.name}; leave out --noise")
    block = without_noise(block)
    # Twelve digits keep 0.1 * p from being written with a rounding error.
    model = _Model(*(float(f"{factor * strength:.12g}") for factor in _MODELS[noise]))
    return _noisy(block, model, _touched([item for item, _ in instructions_in(block)]))
