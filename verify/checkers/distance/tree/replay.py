"""The compiled replay of one step of a tree proof. See docs/tree-proofs.md for the rules.

The proof's bytes are never used as indices: a byte only selects among the checks that are odd.

`touch[q]` counts the odd checks on qubit q, less BARRED once q is not free. `trail` lists the barred
qubits in order, so that backtracking frees them. `odd[:count]` lists the odd checks, and `slot[c]` is
the place of check c in that list plus one, or 0. `room[g]` is how many more qubits the half rule
allows in generator g.
"""

from typing import Any, NamedTuple

import numpy as np

from verify.codes.matrix import Matrix
from verify.kernels.jit import kernel

UNIT = 720720
BARRED = 1 << 30
MODULUS = 251
SHORT, NOT_ODD, LONG, CROWDED = -1, -2, -3, -4
u32: Any = np.uint32
i64: Any = np.int64
Csr = tuple[np.ndarray, np.ndarray]


class Rules(NamedTuple):
    """Pairs (starts, entries): the qubits of each check and generator, and the reverse."""

    check_qubits: Csr
    qubit_checks: Csr
    generator_qubits: Csr
    qubit_generators: Csr
    implications: Csr
    shares: np.ndarray


class State(NamedTuple):
    touch: np.ndarray
    load: np.ndarray
    inside: np.ndarray
    trail: np.ndarray
    odd: np.ndarray
    slot: np.ndarray
    room: np.ndarray


def rules_for(checks: Matrix, generators: Matrix, implications: Csr) -> Rules:
    matrices = checks, checks.T.tocsr(), generators, generators.T.tocsr()
    a, b, c, d = ((m.indptr.astype(np.uint32), m.indices.astype(np.uint32)) for m in matrices)
    # An odd check with no free qubit stays odd, so its share is above every budget.
    shares = np.append(1 << 41, UNIT // np.arange(1, np.diff(b[0]).max() + 1, dtype=np.int64))
    return Rules(a, b, c, d, implications, shares)


def fresh_state(rules: Rules, barred: np.ndarray) -> State:
    """The empty support. `barred` has a flag for each qubit."""
    n, m = len(barred), len(rules.check_qubits[0])
    room = np.diff(rules.generator_qubits[0]).astype(np.int32) // 2
    touch, load, inside = barred * np.int32(-BARRED), np.zeros(n, np.int64), np.zeros(n, np.bool_)
    trail, odd, slot = (np.zeros(size, np.uint32) for size in (n + 1, m, m))
    return State(touch, load, inside, trail, odd, slot, room)


@kernel
def _bar(touch: np.ndarray, trail: np.ndarray, top: int, qubit: int, wanted: bool) -> int:
    change = wanted & (touch[qubit] >= 0)
    touch[qubit] -= BARRED * change
    trail[u32(top)] = qubit
    return top + change


@kernel
def _flip(rules: Rules, state: State, count: int, qubit: int) -> int:
    """Move `qubit` into or out of the support, and return the new number of odd checks."""
    (starts, qubits), (first, checks) = rules.check_qubits, rules.qubit_checks
    for at in range(first[qubit], first[qubit + 1]):
        check = checks[at]
        change = -1 if state.slot[check] else 1
        if state.slot[check]:
            moved = state.odd[count - 1]
            state.odd[state.slot[check] - 1], state.slot[moved] = moved, state.slot[check]
            state.slot[check] = 0
        else:
            state.odd[count], state.slot[check] = check, count + 1
        count += change
        for member in range(starts[check], starts[check + 1]):
            state.touch[qubits[member]] += change
    state.inside[qubit] ^= True
    first, generators = rules.qubit_generators
    for at in range(first[qubit], first[qubit + 1]):
        state.room[generators[at]] += -1 if state.inside[qubit] else 1
    return count


@kernel
def _propagate(rules: Rules, state: State, top: int, qubit: int, step: int) -> int:
    """Bar what the half rule and the earlier lemmas forbid, now that `qubit` is in the support."""
    (starts, qubits), (first, generators) = rules.generator_qubits, rules.qubit_generators
    for at in range(first[qubit], first[qubit + 1]):
        generator = generators[at]
        if state.room[generator] <= 0:
            for member in range(starts[generator], starts[generator + 1]):
                top = _bar(state.touch, state.trail, top, qubits[member], True)
    first, table = rules.implications
    for at in range(first[qubit], first[qubit + 1]):
        if table[at, 0] >= step:
            break
        if state.inside[table[at, 1]]:
            top = _bar(state.touch, state.trail, top, table[at, 2], True)
    return top


@kernel
def _share(rules: Rules, state: State, check: int) -> int:
    starts, qubits = rules.check_qubits
    most = 0
    for member in range(starts[check], starts[check + 1]):
        most = max(most, state.touch[qubits[member]])
    return rules.shares[most]


@kernel
def _bound(rules: Rules, state: State, count: int, top: int, left: int) -> int:
    """-1 if `left` more qubits cannot reach every odd check. Else bar those that reach too few."""
    starts, qubits = rules.check_qubits
    slack = left * UNIT
    for index in range(count):
        slack -= _share(rules, state, state.odd[index])
    if slack < 0 or left <= 0:
        return -1
    if slack < UNIT:
        for index in range(count):
            check = state.odd[index]
            for member in range(starts[check], starts[check + 1]):
                state.load[qubits[member]] = 0
        for index in range(count):
            check = state.odd[index]
            share = _share(rules, state, check)
            for member in range(starts[check], starts[check + 1]):
                state.load[qubits[member]] += share
        for index in range(count):
            check = state.odd[index]
            for member in range(starts[check], starts[check + 1]):
                qubit = qubits[member]
                top = _bar(state.touch, state.trail, top, qubit, state.load[qubit] + slack < UNIT)
    return top


@kernel
def _named_check(odd: np.ndarray, count: int, byte: int) -> int:
    check = BARRED
    for index in range(count):
        if odd[index] % MODULUS == byte:
            check = min(check, odd[index])
    return check


@kernel
def replay_step(
    rules: Rules, state: State, frames: np.ndarray, step: int, weight: int,
    prefix: np.ndarray, lasts: np.ndarray, branches: np.ndarray, words: np.ndarray,
) -> int:  # fmt: skip
    """Walk the trees under `prefix + [last]`; return the length written to `words`, or a negative fault.

    Leaves of zero syndrome go to `words`, each followed by -1; the caller must show that they are
    stabilizers. `frames[d]` is (next, end, qubit, trail length) of the branching at depth d <= weight.
    The caller has tested that the qubits are distinct and in range, and that len(prefix) <= weight.
    """
    starts, qubits = rules.check_qubits
    count = top = read = written = depth = i64(0)
    for at in range(len(prefix)):
        qubit = frames[depth, 2] = prefix[at]
        if state.touch[qubit] < 0:
            return LONG if len(branches) else 0
        count = _flip(rules, state, count, qubit)
        top = _propagate(rules, state, _bar(state.touch, state.trail, top, qubit, True), qubit, step)
        depth += 1
    frames[depth, 0], frames[depth, 1] = 0, len(lasts)
    while True:
        at = frames[depth, 0]
        if at < frames[depth, 1]:
            frames[depth, 0] += 1
            qubit = lasts[at] if depth == len(prefix) else qubits[at]
            if state.touch[qubit] < 0:
                continue
            # This bar outlasts the child: its later siblings cover only supports without it.
            top = _bar(state.touch, state.trail, top, qubit, True)
            frames[depth, 2], frames[depth, 3] = qubit, top
            count = _flip(rules, state, count, qubit)
            top = _propagate(rules, state, top, qubit, step)
            bounded = _bound(rules, state, count, top, weight - depth - 1)
            if count == 0:
                if written + depth + 2 > len(words):
                    return CROWDED
                for level in range(depth + 2):
                    words[written + level] = frames[level, 2] if level <= depth else -1
                written += depth + 2
            elif bounded >= 0:
                if read == len(branches):
                    return SHORT
                check = _named_check(state.odd, count, branches[read])
                if check == BARRED:
                    return NOT_ODD
                top, read, depth = bounded, read + 1, depth + 1
                frames[depth, 0], frames[depth, 1] = starts[check], starts[check + 1]
                continue
        elif depth == len(prefix):
            return written if read == len(branches) else LONG
        else:
            depth -= 1
        count = _flip(rules, state, count, u32(frames[depth, 2]))
        while top > frames[depth, 3]:
            top -= 1
            state.touch[state.trail[top]] += BARRED
