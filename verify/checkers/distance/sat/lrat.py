"""A streaming checker for text LRAT proofs (Cruz-Filipe et al., 2017) made of RUP steps.

    <id> <literals> 0 <hints> 0     adds a clause
    <id> d <ids> 0                  deletes clauses

The formula's clauses are 1, 2, 3, ... and added ids increase. With the new clause's literals false, each
hint in turn must have one literal left, which becomes true, until a hint has none. The proof is accepted
at the empty clause. RAT steps (negative hints) are refused. Memory follows the live clauses only.

Memory layout: `arena` holds the records [id, length, literals...], and deletion zeroes the id. `table`
hashes an id to its record's offset by linear probing, with 0 for a free slot. Literal l is kept as
`2*|l| + (l < 0)`, and is false during the step whose id is `false_in[literal]`.
"""

import zlib
from typing import Protocol

import numpy as np

from verify.errors import Rejected
from verify.kernels.jit import inner, jit

_CHUNK = 1 << 20
_LONGEST_LINE = 1 << 24
_MOST_LIVE_WORDS = 1 << 26
_LARGEST_ID = 2**31 - 1
_DELETE, _END_OF_LINE = 1 << 40, 1 << 41
_USED, _RECORDS, _LAST_ID, _LINE = range(4)
_MORE, _ACCEPTED, _SYNTAX, _ORDER, _LITERAL, _UNKNOWN, _NOT_UNIT, _NO_CONFLICT = range(8)
_FAULTS = {
    _SYNTAX: "not an LRAT step",
    _ORDER: "clause ids must increase",
    _LITERAL: "a literal is not in the formula",
    _UNKNOWN: "it names a clause that does not exist",
    _NOT_UNIT: "a hint is not a unit clause",
    _NO_CONFLICT: "the hints reach no conflict",
}
u = np.uint64  # an unsigned index spares Numba the test for a negative one


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


@jit
def _tokenize(text: np.ndarray, tokens: np.ndarray) -> int:
    """Turn whole lines into at most one token a byte. Anything malformed becomes an impossible number."""
    count, at = 0, 0
    while at < len(text):
        byte, at = text[u(at)], at + 1
        if byte == 32 or byte == 13 or byte == 9:
            continue
        value = _END_OF_LINE if byte == 10 else _DELETE if byte == 100 else -_DELETE
        if 48 <= byte <= 57 or (byte == 45 and 49 <= text[u(at)] <= 57):
            value = 0 if byte == 45 else byte - 48
            while 48 <= text[u(at)] <= 57 and value <= _LARGEST_ID:
                value, at = 10 * value + text[u(at)] - 48, at + 1
            value = -_DELETE if value > _LARGEST_ID or text[u(at)] > 32 else -value if byte == 45 else value
        tokens[u(count)], count = value, count + 1
    return count


@inner
def _slot(arena: np.ndarray, table: np.ndarray, identity: int) -> int:
    """The slot that holds this id, or else a free one. The table is never more than half full."""
    slot = (identity * 0x9E3779B1 >> 7) & len(table) - 1
    while table[u(slot)] and arena[u(table[u(slot)])] != identity:
        slot = slot + 1 & len(table) - 1
    return slot


@inner
def _store(
    arena: np.ndarray, table: np.ndarray, state: np.ndarray, identity: int, clause: np.ndarray
) -> None:
    start = state[_USED]
    table[_slot(arena, table, identity)] = start
    arena[start], arena[start + 1] = identity, len(clause)
    for at, literal in enumerate(clause):
        arena[u(start + 2 + at)] = 2 * abs(literal) + (literal < 0)
    state[_USED], state[_RECORDS], state[_LAST_ID] = start + 2 + len(clause), state[_RECORDS] + 1, identity


@jit
def _load(arena: np.ndarray, table: np.ndarray, state: np.ndarray, literals: np.ndarray) -> None:
    start = 0
    for end in range(len(literals)):
        if literals[end] == 0:
            _store(arena, table, state, state[_LAST_ID] + 1, literals[start:end])
            start = end + 1


@jit
def _compact(arena: np.ndarray, state: np.ndarray) -> None:
    source, end, state[_USED], state[_RECORDS] = 1, state[_USED], 1, 0
    while source < end:
        size = 2 + arena[source + 1]
        if arena[source]:
            for at in range(size):
                arena[u(state[_USED] + at)] = arena[u(source + at)]
            state[_USED], state[_RECORDS] = state[_USED] + size, state[_RECORDS] + 1
        source += size


@jit
def _index(arena: np.ndarray, table: np.ndarray, used: int) -> None:
    start = 1
    while start < used:
        table[_slot(arena, table, arena[start])] = start
        start += 2 + arena[start + 1]


@inner
def _propagate(
    arena: np.ndarray, table: np.ndarray, false_in: np.ndarray, step: int, hints: np.ndarray
) -> int:
    for hint in hints:
        start = table[u(_slot(arena, table, hint))] if 0 < hint <= _LARGEST_ID else 0
        if start == 0:
            return _UNKNOWN
        unit = 0
        for at in range(u(start + 2), u(start + 2 + arena[u(start + 1)])):
            if false_in[u(arena[at])] != step:
                if unit and unit != arena[at]:
                    return _NOT_UNIT
                unit = arena[at]
        if unit == 0:
            return _MORE
        false_in[u(unit ^ 1)] = step
    return _NO_CONFLICT


@inner
def _step(
    arena: np.ndarray, table: np.ndarray, false_in: np.ndarray, state: np.ndarray, line: np.ndarray
) -> int:
    if len(line) < 3 or line[-1] != 0 or not 0 <= line[0] <= _LARGEST_ID:
        return _SYNTAX
    if line[1] == _DELETE:
        for identity in line[2:-1]:
            start = table[_slot(arena, table, identity)] if 0 < identity <= _LARGEST_ID else 0
            if start == 0:
                return _UNKNOWN
            arena[start] = 0
        return _MORE
    if line[0] <= state[_LAST_ID]:
        return _ORDER
    end = 1
    while line[end] != 0:
        if 2 * abs(line[end]) >= len(false_in):
            return _LITERAL
        false_in[2 * abs(line[end]) + (line[end] < 0)] = line[0]
        end += 1
    outcome = _propagate(arena, table, false_in, line[0], line[end + 1 : -1])
    if outcome != _MORE:
        return outcome
    _store(arena, table, state, line[0], line[1:end])
    return _ACCEPTED if end == 1 else _MORE


@jit
def _replay(
    arena: np.ndarray, table: np.ndarray, false_in: np.ndarray, state: np.ndarray, tokens: np.ndarray
) -> int:
    start = 0
    for end in range(len(tokens)):
        if tokens[end] == _END_OF_LINE:
            state[_LINE] += 1
            outcome = _step(arena, table, false_in, state, tokens[start:end]) if end > start else _MORE
            if outcome != _MORE:
                return outcome
            start = end + 1
    return _MORE


class _Clauses:
    def __init__(self) -> None:
        self.arena, self.table = np.zeros(1, np.int32), np.zeros(1, np.int32)
        self.state = np.array([1, 0, 0, 0], np.int64)

    def reserve(self, words: int, records: int) -> None:
        """Make room for this much more, so that the kernels need no test of their own."""
        state = self.state
        if state[_USED] + words <= len(self.arena) and 2 * (state[_RECORDS] + records) < len(self.table):
            return
        _compact(self.arena, state)
        if state[_USED] > _MOST_LIVE_WORDS:
            raise Rejected(f"the proof keeps more than {_MOST_LIVE_WORDS:,} literals alive")
        live, self.arena = self.arena[: state[_USED]], np.zeros(2 * (state[_USED] + words), np.int32)
        self.arena[: len(live)] = live
        self.table = np.zeros(1 << int(3 * (state[_RECORDS] + records)).bit_length(), np.int32)
        _index(self.arena, self.table, state[_USED])


def check_lrat(literals: np.ndarray, proof: Readable) -> None:
    """Return only if `proof` refutes the clauses in `literals`, each of which ends with 0."""
    clauses, count = _Clauses(), int(np.count_nonzero(literals == 0))
    clauses.reserve(len(literals) + count, count)
    _load(clauses.arena, clauses.table, clauses.state, literals.astype(np.int64))
    false_in, rest = np.zeros(2 * int(np.abs(literals).max(initial=0)) + 2, np.int32), b""
    while chunk := _read(proof):
        text = rest + chunk
        whole = text.rfind(b"\n") + 1
        if len(rest := text[whole:]) > _LONGEST_LINE:
            raise Rejected(f"proof line {clauses.state[_LINE] + 1} is longer than {_LONGEST_LINE:,} bytes")
        tokens = np.empty(whole, np.int64)
        tokens = tokens[: _tokenize(np.frombuffer(text, np.uint8, whole), tokens)]
        # A stored clause takes fewer words than its line has tokens, and its line has at least four.
        clauses.reserve(len(tokens), len(tokens) // 4)
        outcome = _replay(clauses.arena, clauses.table, false_in, clauses.state, tokens)
        if outcome == _ACCEPTED:
            return
        if outcome != _MORE:
            raise Rejected(f"proof line {clauses.state[_LINE]}: {_FAULTS[outcome]}")
    raise Rejected("the proof ends before the empty clause")


def _read(proof: Readable) -> bytes:
    try:
        return proof.read(_CHUNK)
    except (OSError, EOFError, zlib.error) as error:
        raise Rejected(f"the proof cannot be read: {error}") from None
