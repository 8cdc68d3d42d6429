"""Stim's analysis of a circuit. `verify.checkers.circuits` finds the same model again without it."""

import functools
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from verify.codes.circuits.channels import (
    CORRELATED,
    noiseless,
    outcomes,
    with_chains_resolved,
    without_noise,
)
from verify.codes.circuits.instructions import (
    Block,
    Instruction,
    block_of,
    instructions_in,
    rewritten,
    text_of,
)
from verify.codes.circuits.model_text import model_of_errors
from verify.codes.circuits.parsing import parsed, require_within
from verify.codes.error_model import ErrorModel
from verify.errors import InputError
from verify.system.limits import MAX_CHECKS, MAX_QUBITS, MAX_UNROLLED_TARGETS

_NAME = "circuit"
_PLAIN_CHANCE = 0.01


class CircuitText(NamedTuple):
    """A circuit as it is stored. With `gauge`, its detectors may be random."""

    text: str
    gauge: bool = False


@dataclass(frozen=True, eq=False)
class Circuit:
    """`parsed` is the `stim.Circuit`, and `block` its items."""

    parsed: Any
    block: Block
    gauge: bool
    model: ErrorModel


def parsed_circuit(text: str, name: str) -> tuple[Any, Block]:
    """The `stim.Circuit` and its items, if it is within the limits."""
    import stim

    circuit = parsed(stim.Circuit, text, name)
    block = block_of(circuit)
    targets = sum(
        passes * (1 + len(item.targets.split()) + item.targets.count("*"))
        for item, passes in instructions_in(block)
    )
    require_within(name, targets, MAX_UNROLLED_TARGETS, "targets")
    require_within(name, circuit.num_qubits, MAX_QUBITS, "qubits")
    require_within(name, circuit.num_detectors, MAX_CHECKS, "detectors")
    require_within(name, circuit.num_observables, MAX_CHECKS, "observables")
    return circuit, block


def _with_plain_chances(instruction: Instruction) -> list[Instruction]:
    """The same faults, in a form from which Stim loses none.

    Stim refits `PAULI_CHANNEL_1` as independent errors, which can drop an outcome. It also rounds tiny
    probabilities away, and cancels two errors that are certain. So it never sees the user's numbers.
    """
    faults = outcomes(instruction)
    if not faults:
        return noiseless(instruction)
    if instruction.name == "PAULI_CHANNEL_1":
        return [Instruction(f"{pauli}_ERROR", (_PLAIN_CHANCE,), instruction.targets) for pauli in faults]
    name = "E" if instruction.name in CORRELATED else instruction.name
    chances = tuple(_PLAIN_CHANCE if chance > 0 else 0.0 for chance in instruction.arguments)
    return [Instruction(name, chances, instruction.targets)]


def _errors(block: Block, gauge: bool, name: str) -> Any:
    import stim

    try:
        circuit = stim.Circuit(text_of(block))
        return circuit.detector_error_model(approximate_disjoint_errors=True, allow_gauge_detectors=gauge)
    except (ValueError, IndexError) as error:
        raise InputError(f"{name}: {_explained(str(error))}") from None


def _explained(message: str) -> str:
    if "non-deterministic" not in message:
        return " ".join(message.split())[:600]
    named = list(dict.fromkeys(re.findall(r"^\s+([DL]\d+)\b", message, re.MULTILINE)))
    advice = "check the resets and the measurements that it includes"
    if "non-deterministic observables" not in message:
        advice += ", or add --gauge if it is a gauge detector"
    return f"{', '.join(named[:5]) or 'a detector or observable'} is random even without noise; {advice}"


@functools.lru_cache(maxsize=1)
def _analysed(text: str, gauge: bool) -> Circuit:
    circuit, block = parsed_circuit(text, _NAME)
    if circuit.num_observables == 0:
        raise InputError(f"{_NAME}: the circuit has no observable; mark one with OBSERVABLE_INCLUDE")
    faulty = with_chains_resolved(block, _NAME)
    errors = _errors(rewritten(faulty, _with_plain_chances), gauge, _NAME)
    if not any(outcomes(instruction) for instruction, _ in instructions_in(faulty)):
        raise InputError(
            f"{_NAME}: there is no noise, and so no fault; "
            "add --noise uniform or --noise si1000, or instructions such as DEPOLARIZE1(0.001)"
        )
    # Without noise, Stim lists the gauges and nothing else.
    gauges = _errors(without_noise(block), True, _NAME) if gauge else None
    return Circuit(circuit, block, gauge, model_of_errors(errors, _NAME, gauges))


def analysed(circuit: CircuitText, name: str) -> Circuit:
    """The last result is kept, as the reader and each claim about a circuit ask for the same."""
    try:
        return _analysed(*circuit)
    except InputError as error:
        raise InputError(name + str(error).removeprefix(_NAME)) from None
