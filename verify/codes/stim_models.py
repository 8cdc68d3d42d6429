"""From Stim's circuits and detector error models to an `ErrorModel`. Stim parses and analyses them."""

import functools
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from verify.codes.error_model import ErrorModel, merged
from verify.codes.matrix import Matrix
from verify.errors import InputError
from verify.system.limits import (
    MAX_CHECKS,
    MAX_ENTRIES,
    MAX_FAULTS,
    MAX_NESTING,
    MAX_QUBITS,
    MAX_UNROLLED_TARGETS,
)

_NAME = "circuit"
_TAG_OR_COMMENT = re.compile(r"\[[^\]\n]*\]|#.*")


def parsed(kind: Any, text: str, name: str) -> Any:
    """A `stim.Circuit` or a `stim.DetectorErrorModel`, as `kind` says. Stim's errors name no line."""
    depth = 0
    for brace in re.findall("[{}]", _TAG_OR_COMMENT.sub("", text)):
        depth += 1 if brace == "{" else -1
        if depth > MAX_NESTING:
            raise InputError(f"{name}: repeat blocks are nested more than {MAX_NESTING} deep")
    try:
        return kind(text)
    except (ValueError, IndexError) as error:
        cause = " ".join(str(error).split())[:300]
    for number, line in enumerate(text.split("\n"), 1):
        bare = _TAG_OR_COMMENT.sub("", line).strip()
        try:
            kind("" if bare.startswith("}") else line + "\n}" * bare.endswith("{"))
        except (ValueError, IndexError):
            raise InputError(f"{name}:{number}: {cause}") from None
    raise InputError(f"{name}: {cause}")


def _require_within(name: str, count: int, limit: int, noun: str) -> None:
    if count > limit:
        raise InputError(
            f"{name}: it unrolls to {count:,} {noun}, past the limit of {limit:,}; use fewer rounds"
        )


def _unrolled_targets(circuit: Any) -> int:
    """From Stim's own text, which has one instruction or brace a line."""
    total, repeats = 0, [1]
    for line in _TAG_OR_COMMENT.sub("", str(circuit)).split("\n"):
        words = line.split()
        if words[-1:] == ["{"]:
            repeats.append(repeats[-1] * int(words[-2]))
        elif words == ["}"]:
            repeats.pop()
        total += repeats[-1] * (len(words) + line.count("*"))
    return total


def model_of_circuit(circuit: Any, name: str) -> ErrorModel:
    """The outcomes of a disjoint channel become faults of their own. No error is decomposed."""
    _require_within(name, _unrolled_targets(circuit), MAX_UNROLLED_TARGETS, "targets")
    _require_within(name, circuit.num_qubits, MAX_QUBITS, "qubits")
    _require_within(name, circuit.num_observables, MAX_CHECKS, "observables")
    if circuit.num_observables == 0:
        raise InputError(f"{name}: the circuit has no observable; mark one with OBSERVABLE_INCLUDE")
    try:
        errors = circuit.detector_error_model(approximate_disjoint_errors=True)
    except (ValueError, IndexError) as error:
        raise InputError(f"{name}: {_explained(str(error))}") from None
    return model_of_errors(errors, name)


@functools.lru_cache(maxsize=1)
def _derived(text: str) -> tuple[Any, ErrorModel]:
    import stim

    circuit = parsed(stim.Circuit, text, _NAME)
    return circuit, model_of_circuit(circuit, _NAME)


def derived(text: str, name: str) -> tuple[Any, ErrorModel]:
    """A `stim.Circuit` and its model. The reader and each claim about the circuit ask for the same."""
    try:
        return _derived(text)
    except InputError as error:
        raise InputError(name + str(error).removeprefix(_NAME)) from None


def _explained(message: str) -> str:
    if "non-deterministic" not in message:
        return " ".join(message.split())[:600]
    named = dict.fromkeys(re.findall(r"^\s+([DL]\d+)\b", message, re.MULTILINE))
    return (
        f"{', '.join(list(named)[:5]) or 'a detector or observable'} is random even without noise; "
        "check the resets and the measurements that it includes, or remove it"
    )


@dataclass
class _Block:
    """The errors of one block as text, with the shift that each has within it, and the blocks inside.

    Those are (block, shift, repeats). `count` and `entries` are of all errors once it is unrolled.
    """

    errors: list[str] = field(default_factory=list)
    shifts: list[int] = field(default_factory=list)
    inner: list[tuple["_Block", int, int]] = field(default_factory=list)
    shift: int = 0
    count: int = 0
    entries: int = 0


def _block_of(lines: Any) -> _Block:
    """Reads Stim's own text up to the closing brace. Asking Stim for each target takes ten times as long."""
    block = _Block()
    for line in lines:
        head, _, targets = line.strip().rpartition(")")
        if head.startswith("error(") and float(head[len("error(") :]) > 0:
            block.errors.append(targets)
            block.shifts.append(block.shift)
            block.count += 1
            block.entries += targets.count(" ")
        elif (words := line.split()) == ["}"]:
            break
        elif line.lstrip().startswith("shift_detectors"):
            block.shift += int(words[-1])
        elif words[:1] == ["repeat"]:
            body, repeats = _block_of(lines), int(words[1])
            block.inner.append((body, block.shift, repeats))
            block.shift += repeats * body.shift
            block.count += repeats * body.count
            block.entries += repeats * body.entries
    return block


def _flips(block: _Block, letter: str) -> tuple[np.ndarray, np.ndarray]:
    """(fault, row) for each target with this letter in the unrolled block. Only detectors are shifted."""
    moves = int(letter == "D")
    counts = [targets.count(letter) for targets in block.errors]
    own = np.array(re.findall(rf"{letter}(\d+)", " ".join(block.errors)), np.int64)
    faults, rows = (
        [np.arange(len(counts)).repeat(counts)],
        [own + moves * np.array(block.shifts, np.int64).repeat(counts)],
    )
    start = len(counts)
    for body, shift, repeats in block.inner:
        if body.count and repeats:
            (fault, row), turns = _flips(body, letter), np.arange(repeats)[:, None]
            faults.append((start + turns * body.count + fault).ravel())
            rows.append((moves * (shift + turns * body.shift) + row).ravel())
            start += repeats * body.count
    return np.concatenate(faults), np.concatenate(rows)


def _matrix(block: _Block, letter: str, count: int, name: str) -> Matrix:
    faults, rows = _flips(block, letter)
    if len(rows) and not 0 <= rows.min() <= rows.max() < count:
        raise InputError(f"{name}: a target is outside the {count:,} that Stim counts")
    return sparse.csr_array((np.ones(len(rows), np.int32), (rows, faults)), shape=(count, block.count))


def model_of_errors(errors: Any, name: str) -> ErrorModel:
    """The parts of an error are one fault, and their symptoms add. An error of probability 0 is no fault."""
    block = _block_of(iter(_TAG_OR_COMMENT.sub("", str(errors)).split("\n")))
    _require_within(name, block.count, 2 * MAX_FAULTS, "errors")
    _require_within(name, block.entries, MAX_ENTRIES, "targets")
    _require_within(name, max(block.shift, errors.num_detectors), MAX_CHECKS, "detectors")
    _require_within(name, errors.num_observables, MAX_CHECKS, "observables")
    if errors.num_observables == 0:
        raise InputError(
            f"{name}: the model has no observable; add a target such as L0 to the errors that flip it"
        )
    if block.count == 0:
        raise InputError(f"{name}: there is no noise, and so no fault; add some, such as DEPOLARIZE1(0.001)")
    observables = _matrix(block, "L", errors.num_observables, name)
    if not np.any(observables.data % 2):
        raise InputError(f"{name}: no fault flips an observable; add noise where the observable is measured")
    return merged(_matrix(block, "D", errors.num_detectors, name), observables, name)[0]
