"""Carry every detector and observable backwards through a circuit, and find the symptoms of each fault.

Each symptom has a *key* of 128 bits, and a set of symptoms is held as the sum of their keys. `flips[w, 0]`
is that sum for an X on wire w at the current step, and `flips[w, 1]` for a Z. docs/trust.md has the lemma.
"""

import secrets
from typing import NamedTuple

import numpy as np
from scipy import sparse

from verify.checkers.circuits.steps import FIRST, RULE, SECOND, Steps
from verify.codes.circuits.gauges import gauge_fixing
from verify.codes.error_model import ErrorModel
from verify.codes.matrix import Matrix
from verify.kernels.jit import inner, kernel

# In place of a fault of the model: the outcome flips nothing, or the model lacks it.
SILENT, MISSING = -1, -2
_KEY_BITS = 128


class _Rules(NamedTuple):
    """By rule. The outcomes of rule r are `faults[starts[r]:starts[r + 1]]`."""

    images: np.ndarray
    harmless: np.ndarray
    starts: np.ndarray
    faults: np.ndarray


class _Lookup(NamedTuple):
    """`keys[f]` is the key of the model's fault f. `slots` is a hash table of faults, or MISSING."""

    keys: np.ndarray
    slots: np.ndarray


class Symptoms(NamedTuple):
    """`faults` has the model's fault for each outcome of each step, in order.

    `random` has, for each reset, the key of the symptoms that it leaves to chance.
    """

    faults: np.ndarray
    random: np.ndarray


@inner
def _slot(lookup: _Lookup, low: int, high: int) -> int:
    """Where this key is in the table, or would go."""
    last = len(lookup.slots) - 1
    slot = low & last
    while lookup.slots[slot] != MISSING:
        fault = lookup.slots[slot]
        if lookup.keys[fault, 0] == low and lookup.keys[fault, 1] == high:
            break
        slot = (slot + 1) & last
    return slot


@kernel
def _fill(lookup: _Lookup) -> None:
    for fault in range(len(lookup.keys)):
        lookup.slots[_slot(lookup, lookup.keys[fault, 0], lookup.keys[fault, 1])] = fault


@kernel
def _add_keys(starts: np.ndarray, columns: np.ndarray, row_keys: np.ndarray, sums: np.ndarray) -> None:
    """Add the key of each row to those of its columns."""
    for row in range(len(row_keys)):
        for at in range(starts[row], starts[row + 1]):
            sums[columns[at], 0] ^= row_keys[row, 0]
            sums[columns[at], 1] ^= row_keys[row, 1]


@inner
def _key_of(pauli: int, after: np.ndarray) -> tuple[int, int]:
    low = high = 0
    for bit in range(4):
        if pauli >> bit & 1:
            low ^= after[bit, 0]
            high ^= after[bit, 1]
    return low, high


@kernel
def _walk_back(
    table: np.ndarray, rules: _Rules, lookup: _Lookup, flips: np.ndarray, after: np.ndarray, found: Symptoms
) -> None:
    outcome, reset = len(found.faults), len(found.random)
    for step in range(len(table) - 1, -1, -1):
        rule, wires = table[step, RULE], (table[step, FIRST], table[step, SECOND])
        for bit in range(4):
            for half in range(2):
                after[bit, half] = flips[wires[bit // 2], bit % 2, half]
        for at in range(rules.starts[rule + 1] - 1, rules.starts[rule] - 1, -1):
            low, high = _key_of(rules.faults[at], after)
            outcome -= 1
            found.faults[outcome] = lookup.slots[_slot(lookup, low, high)] if low or high else SILENT
        if rules.harmless[rule]:
            reset -= 1
            found.random[reset, 0], found.random[reset, 1] = _key_of(rules.harmless[rule], after)
        # An error before the step flips what its image after the step does.
        for bit in range(4):
            low, high = _key_of(rules.images[rule, bit], after)
            flips[wires[bit // 2], bit % 2, 0] = low
            flips[wires[bit // 2], bit % 2, 1] = high


def _keys_of_columns(matrix: Matrix, row_keys: np.ndarray) -> np.ndarray:
    sums = np.zeros((matrix.shape[1], 2), np.int64)
    _add_keys(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False), row_keys, sums)
    return sums


def _propagated(steps: Steps, symptom_keys: np.ndarray, fault_keys: np.ndarray) -> Symptoms:
    counts = np.array([len(rule.faults) for rule in steps.rules])
    rules = _Rules(
        images=np.array([rule.images for rule in steps.rules], np.int64),
        harmless=np.array([rule.harmless for rule in steps.rules], np.int64),
        starts=np.cumsum([0, *counts]),
        faults=np.array([bits for rule in steps.rules for bits in rule.fault_bits], np.int64),
    )
    # At least half of the slots stay empty.
    lookup = _Lookup(fault_keys, np.full(2 << len(fault_keys).bit_length(), MISSING, np.int32))
    _fill(lookup)
    uses = np.bincount(steps.table[:, RULE], minlength=len(counts))
    found = Symptoms(
        np.empty(uses @ counts, np.int32), np.empty((uses[rules.harmless > 0].sum(), 2), np.int64)
    )
    flips = np.zeros((steps.wires, 2, 2), np.int64)
    flips[steps.symptoms, 0] = symptom_keys
    _walk_back(steps.table, rules, lookup, flips, np.empty((4, 2), np.int64), found)
    return found


def gauges_of(steps: Steps) -> Matrix:
    """A column for each reset, with the symptoms that it leaves to chance. Here each key is a single bit."""
    count, blocks = len(steps.symptoms), []
    for first in range(0, count, _KEY_BITS):
        bits = np.eye(count, _KEY_BITS, -first, np.uint8)
        random = _propagated(
            steps, np.packbits(bits, axis=1).view(np.int64), np.empty((0, 2), np.int64)
        ).random
        blocks.append(sparse.csr_array(np.unpackbits(random.view(np.uint8), axis=1)).T)
    return sparse.vstack(blocks, format="csr")[:count]


def fixing_of(steps: Steps, detectors: int, gauge: bool) -> Matrix:
    """The symptoms of the model as sums of those of the circuit. Without gauges they are the same."""
    if not gauge:
        return sparse.eye_array(len(steps.symptoms), dtype=np.int32, format="csr")
    return gauge_fixing(gauges_of(steps), detectors, "the circuit")


def symptoms_of(steps: Steps, fixing: Matrix, model: ErrorModel) -> Symptoms:
    """The keys are drawn afresh, so that no circuit and no model can be made to fit them."""
    count = model.detectors.shape[0]
    keys = np.frombuffer(bytearray(secrets.token_bytes(_KEY_BITS // 8 * fixing.shape[0])), np.int64).reshape(
        -1, 2
    )
    fault_keys = _keys_of_columns(model.detectors, keys[:count]) ^ _keys_of_columns(
        model.observables, keys[count:]
    )
    return _propagated(steps, _keys_of_columns(fixing, keys), fault_keys)
