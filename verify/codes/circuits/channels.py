"""What a fault is: one outcome, of non-zero probability, of one noise channel at one place."""

import itertools
import sys

from verify.codes.circuits.instructions import Block, Instruction, Repeat, gate, rewritten
from verify.errors import InputError

HERALDED = "HERALDED_ERASE", "HERALDED_PAULI_CHANNEL_1"
CORRELATED = "E", "ELSE_CORRELATED_ERROR"
_PAIRS = ["".join(pair) for pair in itertools.product("IXYZ", repeat=2)][1:]
# The outcomes of each channel, in the order of its arguments. A lone argument is shared out equally.
# A letter acts on a qubit, except that the last X of a heralded channel flips its herald, and the X of a
# correlated error applies its whole product.
_OUTCOMES = {
    "X_ERROR": ["X"],
    "Y_ERROR": ["Y"],
    "Z_ERROR": ["Z"],
    "DEPOLARIZE1": ["X", "Y", "Z"],
    "PAULI_CHANNEL_1": ["X", "Y", "Z"],
    "DEPOLARIZE2": _PAIRS,
    "PAULI_CHANNEL_2": _PAIRS,
    "I_ERROR": [],
    "II_ERROR": [],
    **{name: ["IX", "XX", "YX", "ZX"] for name in HERALDED},
    **{name: ["X"] for name in CORRELATED},
}


def is_channel(name: str) -> bool:
    """Whether the instruction is noise and nothing else."""
    return name in _OUTCOMES


def outcomes(instruction: Instruction) -> dict[str, float]:
    """The faults of one operation, with their probabilities. That of a measurement, X, flips its result."""
    name, arguments = instruction.name, instruction.arguments
    if is_channel(name):
        paulis = _OUTCOMES[name]
    elif gate(name).produces_measurements and arguments:
        paulis = ["X"]
    else:
        return {}
    if len(arguments) == 1:
        return {pauli: arguments[0] / len(paulis) for pauli in paulis if arguments[0] > 0}
    return {pauli: chance for pauli, chance in zip(paulis, arguments, strict=False) if chance > 0}


def with_chains_resolved(block: Block, name: str) -> Block:
    """Each `ELSE_CORRELATED_ERROR` with the probability that it is reached and then occurs."""
    result: Block = []
    # The chance that no earlier link of the chain has occurred. It is None outside a chain.
    reached: float | None = None
    for item in block:
        if isinstance(item, Repeat):
            result.append(Repeat(item.passes, with_chains_resolved(item.body, name)))
            reached = None
        elif item.name not in CORRELATED:
            result.append(item)
            reached = None
        else:
            if item.name == "E":
                reached = 1.0
            if reached is None:
                raise InputError(
                    f"{name}: `{item}` does not directly follow an E, or another link of its chain"
                )
            (chance,) = item.arguments
            result.append(item._replace(arguments=(_product(reached, chance),)))
            reached = _product(reached, 1 - chance)
    return result


def _product(first: float, second: float) -> float:
    """It is 0 only if a factor is."""
    return max(first * second, sys.float_info.min) if first and second else 0.0


def without_noise(block: Block) -> Block:
    return rewritten(block, noiseless)


def noiseless(instruction: Instruction) -> list[Instruction]:
    """What is left of an instruction. A herald stays in the record of results, and reads 0."""
    if instruction.name in HERALDED:
        return [Instruction("MPAD", (), " ".join("0" for _ in instruction.groups))]
    if is_channel(instruction.name):
        return []
    return [
        instruction._replace(arguments=()) if gate(instruction.name).produces_measurements else instruction
    ]
