"""A circuit as a list of simple steps: Clifford gates, resets and Pauli channels on one or two *wires*.

Each qubit is a wire. So is each result, detector and observable: a bit that X flips and Z leaves alone. Then
a measurement, a detector and feedback are all controlled gates, and a wrong result is an X on its wire.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from verify.codes.circuits.channels import CORRELATED, HERALDED, is_channel, outcomes
from verify.codes.circuits.instructions import Block, Instruction, Repeat, gate, qubit_of
from verify.errors import Rejected

# While steps are being listed, wire number i of a kind is `KINDS * i + kind`.
KINDS = 4
QUBIT, RESULT, DETECTOR, OTHER = range(KINDS)
# A helper for Pauli products; the second wire of a step that has only one, and of any sweep bit.
_HELPER, _SPARE = OTHER, KINDS + OTHER
_FIRST_OBSERVABLE = 2
# A Pauli on two wires is four bits: X and Z on the first, then X and Z on the second.
_BITS = {"I": 0, "_": 0, "X": 1, "Z": 2, "Y": 3}
_UNCHANGED = 1, 2, 4, 8
_ERASED = 0, 0, 4, 8
# A step of our own: no earlier error on the helper has any effect.
_CLEAR = "clear"
_IGNORED = "QUBIT_COORDS", "SHIFT_COORDS"
# The columns of a step.
RULE, FIRST, SECOND, SOURCE, GROUP = range(5)


def _bits(pauli: str) -> int:
    return sum(_BITS[letter] << 2 * wire for wire, letter in enumerate(pauli))


class Rule(NamedTuple):
    """What a step does to a Pauli error that comes before it.

    `images` has what each of the four bits becomes. After a reset, the Pauli `harmless` does nothing.
    `faults` pairs each outcome of a channel with its probability. A later link of a chain does
    not open a channel: it belongs to the one that was opened last.
    """

    images: tuple[int, ...] = _UNCHANGED
    harmless: int = 0
    faults: tuple[tuple[str, float], ...] = ()
    opens_channel: bool = False

    @property
    def fault_bits(self) -> list[int]:
        return [_bits(pauli) for pauli, _ in self.faults]


@functools.cache
def _rule_of(name: str) -> Rule:
    if name == "TICK":
        return Rule()
    if name == _CLEAR:
        return Rule(_ERASED)
    if gate(name).is_reset:
        return Rule(_ERASED, harmless=_bits(_basis(name)))
    tableau = gate(name).tableau
    images = [output(wire) for wire in range(len(tableau)) for output in (tableau.x_output, tableau.z_output)]
    # The text of a Pauli string starts with its sign.
    return Rule((*(_bits(str(image)[1:]) for image in images), *_UNCHANGED[len(images) :]))


def _basis(name: str) -> str:
    """Of a measurement or reset, such as M, MRX or MYY."""
    return name[-1] if name[-1] in "XY" else "Z"


class Source(NamedTuple):
    """An instruction, with its index in each block that holds it, and the passes of the repeat blocks."""

    instruction: Instruction
    position: tuple[int, ...]
    passes: tuple[int, ...]


class Steps(NamedTuple):
    """`table` has a row for each step, in the order of time. SOURCE indexes `sources`, and GROUP its targets.

    The wires are numbered from 0 to `wires`. `symptoms` lists those of the detectors and the observables.
    """

    table: np.ndarray
    rules: list[Rule]
    sources: list[Source]
    wires: int
    symptoms: np.ndarray
    first_result: int


class _Lister:
    def __init__(self) -> None:
        self.rules: dict[Rule, int] = {}
        self.sources: list[Source] = []
        # The number of results and of detectors so far, by kind.
        self.made = [0] * KINDS
        self._rows: list[int] = []
        self._numbers: dict[str, int] = {}
        self._group = 0

    def unrolled(
        self, block: Block, position: tuple[int, ...] = (), passes: tuple[int, ...] = ()
    ) -> np.ndarray:
        parts = []
        for index, item in enumerate(block):
            if isinstance(item, Repeat):
                parts.append(self._taken())
                parts.append(self._repeated(item, (*position, index), (*passes, item.passes)))
            else:
                self.sources.append(Source(item, (*position, index), passes))
                self._add_instruction(item)
        return np.concatenate([*parts, self._taken()])

    def _taken(self) -> np.ndarray:
        rows, self._rows = self._rows, []
        return np.array(rows, np.int32).reshape(-1, 5)

    def _repeated(self, repeat: Repeat, position: tuple[int, ...], passes: tuple[int, ...]) -> np.ndarray:
        """Each pass has the steps of the first, on later results and detectors."""
        before = np.array(self.made)
        body = self.unrolled(repeat.body, position, passes)
        if not len(body):
            return body
        each_pass = np.array(self.made) - before
        self.made = (before + repeat.passes * each_pass).tolist()
        shift = np.zeros_like(body)
        shift[:, [FIRST, SECOND]] = KINDS * each_pass[body[:, [FIRST, SECOND]] % KINDS]
        return (body + np.arange(repeat.passes, dtype=np.int32)[:, None, None] * shift).reshape(-1, 5)

    def _number(self, rule: Rule) -> int:
        return self.rules.setdefault(rule, len(self.rules))

    def _step(self, rule: int, first: int, second: int = _SPARE) -> None:
        self._rows += rule, first, second, len(self.sources) - 1, self._group

    def _gate(self, name: str, first: int, second: int = _SPARE) -> None:
        if name not in self._numbers:
            self._numbers[name] = self._number(_rule_of(name))
        self._step(self._numbers[name], first, second)

    def _new(self, kind: int) -> int:
        self.made[kind] += 1
        return KINDS * (self.made[kind] - 1) + kind

    def _wire(self, target: str) -> int:
        if target.startswith("sweep"):
            return _SPARE
        if not target.startswith("rec"):
            return KINDS * qubit_of(target) + QUBIT
        if (result := self.made[RESULT] + int(target[len("rec[") : -1])) < 0:
            raise Rejected(f"{target} is before the first measurement")
        return KINDS * result + RESULT

    def _factors(self, name: str, group: list[str]) -> list[tuple[str, int]]:
        """The letter and the wire of each factor of a Pauli product. A result counts as Z on its wire."""
        letters = (target.lstrip("!")[0] for target in group)
        return [
            (letter if letter in "XYZ" else _basis(name), self._wire(target))
            for letter, target in zip(letters, group, strict=True)
        ]

    def _copy_parity(self, factors: list[tuple[str, int]], bit: int) -> None:
        """An error that anticommutes with the product flips the bit."""
        for letter, wire in factors:
            self._gate("CX" if letter == "Z" else f"{letter}CX", wire, bit)

    def _apply_if_helper(self, factors: list[tuple[str, int]]) -> None:
        for letter, wire in factors:
            self._gate(f"C{letter}", _HELPER, wire)

    def _add_instruction(self, instruction: Instruction) -> None:
        name = instruction.name
        self._group = 0
        if name == "TICK":
            self._gate(name, _HELPER)
        elif name == "DETECTOR":
            self._copy_parity(self._factors(name, instruction.targets.split()), self._new(DETECTOR))
        elif name == "OBSERVABLE_INCLUDE":
            observable = KINDS * (_FIRST_OBSERVABLE + int(instruction.arguments[0])) + OTHER
            self._copy_parity(self._factors(name, instruction.targets.split()), observable)
        elif name not in _IGNORED:
            faults = tuple(outcomes(instruction).items())
            noise = self._number(Rule(faults=faults, opens_channel=name != "ELSE_CORRELATED_ERROR"))
            add = self._adder(name)
            for group in instruction.groups:
                add(name, group, noise)
                self._group += 1

    def _adder(self, name: str) -> Callable[[str, list[str], int], None]:
        if name in CORRELATED:
            return self._add_correlated
        if is_channel(name):
            return self._add_channel
        if gate(name).produces_measurements:
            return self._add_measurement
        if name in ("SPP", "SPP_DAG"):
            return self._add_rotation
        if gate(name).is_unitary or gate(name).is_reset:
            return self._add_gate
        raise Rejected(f"the checker does not know the instruction {name}")

    def _add_gate(self, name: str, group: list[str], _: int) -> None:
        self._gate(name, *map(self._wire, group))

    def _add_channel(self, name: str, group: list[str], noise: int) -> None:
        herald = [self._new(RESULT)] if name in HERALDED else []
        self._step(noise, *map(self._wire, group), *herald)

    def _add_correlated(self, name: str, group: list[str], noise: int) -> None:
        self._gate(_CLEAR, _HELPER)
        self._step(noise, _HELPER)
        self._apply_if_helper(self._factors(name, group))

    def _add_rotation(self, name: str, group: list[str], _: int) -> None:
        """A quarter turn about a product multiplies the errors that anticommute with it by the product."""
        factors = self._factors(name, group)
        self._gate(_CLEAR, _HELPER)
        self._copy_parity(factors, _HELPER)
        self._apply_if_helper(factors)

    def _add_measurement(self, name: str, group: list[str], noise: int) -> None:
        factors = [] if name == "MPAD" else self._factors(name, group)
        result = self._new(RESULT)
        self._copy_parity(factors, result)
        self._step(noise, result)
        # The state collapses, as if a coin had decided whether to apply the product.
        self._gate("RX", _HELPER)
        self._apply_if_helper(factors)
        if gate(name).is_reset:
            self._gate(name, factors[0][1])


def steps_of(block: Block, qubits: int, observables: int) -> Steps:
    """`block` has its chains resolved. Every qubit starts in |0>."""
    lister = _Lister()
    start = lister.unrolled([Instruction("R", (), " ".join(map(str, range(qubits))))])
    table = np.concatenate([start, lister.unrolled(block)])
    counts = [qubits, lister.made[RESULT], lister.made[DETECTOR], _FIRST_OBSERVABLE + observables]
    firsts = np.cumsum([0, *counts], dtype=np.int32)
    for column in FIRST, SECOND:
        number, kind = table[:, column] // KINDS, table[:, column] % KINDS
        if np.any(number >= np.array(counts, np.int32)[kind]):
            raise Rejected("the circuit has more qubits or observables than Stim counts")
        table[:, column] = firsts[kind] + number
    symptoms = np.r_[firsts[DETECTOR] : firsts[OTHER], firsts[OTHER] + _FIRST_OBSERVABLE : firsts[-1]]
    return Steps(table, list(lister.rules), lister.sources, int(firsts[-1]), symptoms, int(firsts[RESULT]))
