"""From a `stim.DetectorErrorModel` to an `ErrorModel`, by way of Stim's own text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from verify.codes.circuits.gauges import gauge_fixing
from verify.codes.circuits.parsing import TAG_OR_COMMENT, require_within
from verify.codes.error_model import ErrorModel, merged
from verify.codes.matrix import Matrix, modulo_two
from verify.errors import InputError
from verify.system.limits import MAX_CHECKS, MAX_ENTRIES, MAX_FAULTS

# Stim writes a gauge as an error of this probability.
GAUGE_CHANCE = 0.5


@dataclass
class _Block:
    """The errors of one block as text, with the shift and probability of each, and the blocks inside.

    Those are (block, shift, repeats). `count` and `entries` are of all errors once it is unrolled.
    """

    errors: list[str] = field(default_factory=list)
    shifts: list[int] = field(default_factory=list)
    chances: list[float] = field(default_factory=list)
    inner: list[tuple["_Block", int, int]] = field(default_factory=list)
    shift: int = 0
    count: int = 0
    entries: int = 0


def _block_of(lines: Iterator[str], only_gauges: bool) -> _Block:
    """Reads Stim's own text up to the closing brace. Asking Stim for each target takes ten times as long."""
    block = _Block()
    for line in lines:
        head, _, targets = line.strip().rpartition(")")
        chance = float(head.removeprefix("error(")) if head.startswith("error(") else 0.0
        if chance == GAUGE_CHANCE or (chance > 0 and not only_gauges):
            block.errors.append(targets)
            block.shifts.append(block.shift)
            block.chances.append(chance)
            block.count += 1
            block.entries += targets.count(" ")
        elif (words := line.split()) == ["}"]:
            break
        elif line.lstrip().startswith("shift_detectors"):
            block.shift += int(words[-1])
        elif words[:1] == ["repeat"]:
            body, repeats = _block_of(lines, only_gauges), int(words[1])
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


def _chances(block: _Block) -> np.ndarray:
    inner = (np.tile(_chances(body), repeats) for body, _, repeats in block.inner if body.count)
    return np.concatenate([block.chances, *inner])


def _unrolled(errors: Any, name: str, only_gauges: bool = False) -> tuple[Matrix, Matrix, np.ndarray]:
    block = _block_of(iter(TAG_OR_COMMENT.sub("", str(errors)).split("\n")), only_gauges)
    require_within(name, block.count, 2 * MAX_FAULTS, "errors")
    require_within(name, block.entries, MAX_ENTRIES, "targets")
    require_within(name, max(block.shift, errors.num_detectors), MAX_CHECKS, "detectors")
    require_within(name, errors.num_observables, MAX_CHECKS, "observables")
    detectors = _matrix(block, "D", errors.num_detectors, name)
    return detectors, _matrix(block, "L", errors.num_observables, name), _chances(block)


def unrolled_errors(errors: Any, name: str, gauges: Any = None) -> tuple[Matrix, Matrix, np.ndarray]:
    """The detectors and the observables, with a column for each error that can occur, and its probability.

    The parts of an error are one column, and entries count modulo 2. `gauges` is a model of the same size,
    whose errors of probability 0.5 are free.
    """
    detectors, observables, chances = _unrolled(errors, name)
    if gauges is None:
        return detectors, observables, chances
    count = detectors.shape[0]
    free = modulo_two(sparse.vstack(_unrolled(gauges, name, only_gauges=True)[:2]))
    fixed = gauge_fixing(free, count, name) @ sparse.vstack([detectors, observables], format="csr")
    return fixed[:count], fixed[count:], chances


def model_of_errors(errors: Any, name: str, gauges: Any = None) -> ErrorModel:
    """Errors with the same symptoms are one fault."""
    detectors, observables, _ = unrolled_errors(errors, name, gauges)
    if errors.num_observables == 0:
        raise InputError(
            f"{name}: the model has no observable; add a target such as L0 to the errors that flip it"
        )
    if not np.any(observables.data % 2):
        raise InputError(f"{name}: no fault flips an observable; add noise where the observable is measured")
    return merged(detectors, observables, name)[0]
