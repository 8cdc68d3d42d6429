import functools
import gzip
import io
import itertools
import tempfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.distance.sat import solve
from verify.checkers.distance.sat import lrat
from verify.checkers.distance.sat.formula import Formula
from verify.errors import Rejected

# All four clauses on two variables, and a refutation of them.
FOUR = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
PROOF = b"5 1 0 1 2 0\n5 d 1 2 0\n6 0 5 3 4 0\n"


def accepts(clauses, proof):
    literals = (
        clauses
        if isinstance(clauses, np.ndarray)
        else np.array([x for c in clauses for x in (*c, 0)], np.int32)
    )
    try:
        lrat.check_lrat(literals, io.BytesIO(proof))
    except Rejected:
        return False
    return True


def plain_accepts(clauses, steps):
    """The reference checker, on parsed steps (id, clause or None to delete, hints)."""
    known, last = dict(enumerate(clauses, 1)), len(clauses)
    for identity, clause, hints in steps:
        if clause is None:
            if any(known.pop(hint, None) is None for hint in hints):
                return False
            continue
        false = set(clause)
        for hint in hints:
            if identity <= last or hint not in known or len(left := set(known[hint]) - false) > 1:
                return False
            if not left:
                break
            false.add(-left.pop())
        else:
            return False
        if not clause:
            return True
        known[identity], last = clause, identity
    return False


def pigeons(holes, count):
    formula = Formula()
    sits = formula.fresh(count, holes)
    for choices in sits:
        formula.add(choices)
    for hole in sits.T:
        formula.add_at_most(hole.tolist(), 1)
    return formula.literals()


@functools.cache
def real_proof():
    with tempfile.TemporaryFile() as file:
        assert solve(pigeons(6, 7), file) is None
        file.seek(0)
        return file.read()


@pytest.mark.parametrize("chunk", [7, 300, 1 << 20])
def test_a_solver_proof_is_accepted_in_chunks_of_any_size(monkeypatch, chunk):
    monkeypatch.setattr(lrat, "_CHUNK", chunk)
    assert accepts(pigeons(6, 7), real_proof())
    assert accepts(FOUR, PROOF) and accepts(
        FOUR, b"\n" + PROOF.replace(b"\n", b" \r\n").replace(b" 1", b"\t1")
    )


def test_truncated_reordered_and_edited_proofs_are_rejected():
    formula, lines = pigeons(6, 7), real_proof().splitlines(keepends=True)
    last = next(at for at, line in enumerate(lines) if line.split()[1] == b"0")
    added = [at for at, line in enumerate(lines[:last]) if line.split()[1] != b"d"]
    used = next(at for at in added[::-1] if lines[at].split()[0] in lines[last].split()[2:])
    negated = lines[used].split()
    negated[1] = b"%d" % -int(negated[1])
    for damaged in (
        lines[:last],
        [*lines[:last], lines[last][:-3]],
        lines[: len(lines) // 2],
        lines[::-1],
        [lines[added[1]], lines[added[0]], *lines[added[1] + 1 :]],
        lines[:used] + lines[used + 1 :],
        [*lines[:used], b" ".join(negated) + b"\n", *lines[used + 1 :]],
        [],
    ):
        assert not accepts(formula, b"".join(damaged))


def test_a_proof_of_another_formula_is_rejected():
    assert not accepts(pigeons(7, 7), real_proof())
    for at in range(4):
        assert not accepts([[*c, 3] if i == at else c for i, c in enumerate(FOUR)], PROOF)


@pytest.mark.parametrize(
    ("proof", "cause"),
    [
        (b"5 0 0\n", "no conflict"),
        (b"5 0\n", "not an LRAT step"),
        (b"5 1 0\n", "no conflict"),
        (b"5 0 1 0\n", "not a unit"),
        (b"4 1 0 1 2 0\n", "must increase"),
        (b"5 1 0 1 2 0\n5 2 0 5 3 0\n", "line 2: clause ids"),
        (b"5 3 0 1 2 0\n", "not in the formula"),
        (b"5 -2147483647 0 1 2 0\n", "not in the formula"),
        (b"5 1 0 1 5 0\n", "does not exist"),
        (b"5 1 0 -1 2 0\n", "does not exist"),
        (b"5 1 0 4294967297 2 0\n", "does not exist"),
        (b"4 d 1 0\n5 1 0 0 2 0\n", "does not exist"),
        (b"4 d 1 0\n5 1 0 1 2 0\n", "does not exist"),
        (b"4 d 9 0\n", "does not exist"),
        (b"4 d 1 0 0\n", "does not exist"),
        (b"4294967301 1 0 1 2 0\n", "not an LRAT step"),
        (b"5 1 0 1 2\n", "not an LRAT step"),
        (b"5 1x 0 1 2 0\n", "not in the formula"),
        (b"a\x0a\x02\x00", "not an LRAT step"),
        (b"5 1 0 1 2 0\n", "ends before"),
    ],
)
def test_each_fault_is_named(proof, cause):
    with pytest.raises(Rejected, match=cause):
        lrat.check_lrat(np.array([x for c in FOUR for x in (*c, 0)], np.int32), io.BytesIO(proof))


def test_memory_and_bad_archives_are_bounded(monkeypatch):
    formula = pigeons(6, 7)
    for content in (b"no archive", gzip.compress(real_proof())[:500]):
        with pytest.raises(Rejected, match="cannot be read"):
            lrat.check_lrat(formula, gzip.open(io.BytesIO(content)))  # noqa: SIM115
    with pytest.raises(Rejected, match="longer than"):
        lrat.check_lrat(formula, io.BytesIO(b"1 " * 9_000_000))
    monkeypatch.setattr(lrat, "_MOST_LIVE_WORDS", 100)
    with pytest.raises(Rejected, match="alive"):
        lrat.check_lrat(formula, io.BytesIO(real_proof()))


def test_random_steps_get_the_verdict_of_the_plain_checker():
    random, accepted = np.random.default_rng(0), 0

    def clause():
        return random.choice([1, -1, 2, -2], random.integers(0, 3)).tolist()

    for _ in range(4000):
        clauses = [[1, 2], *(clause() or [1] for _ in range(3))]
        ids = itertools.accumulate(random.choice(3, 3, p=[0.1, 0.8, 0.1]).tolist(), initial=5)
        steps = [
            (
                i,
                None if random.random() < 0.1 else clause(),
                random.integers(1, i, random.integers(1, 4)).tolist(),
            )
            for i in ids
        ]
        lines = ([i, *(["d"] if c is None else [*c, 0]), *hints, 0] for i, c, hints in steps)
        verdict = accepts(clauses, "".join(" ".join(map(str, line)) + "\n" for line in lines).encode())
        assert verdict == plain_accepts(clauses, steps)
        accepted += verdict
    assert accepted > 50


@settings(max_examples=300)
@given(
    st.lists(
        st.sampled_from([*PROOF.split(), b"\n", b"0\n", b"-", b"-2", b"9" * 30, b"2147483647", b"\xff", b""])
    )
)
def test_no_text_refutes_a_satisfiable_formula(words):
    assert not accepts([*FOUR[:3], [1, 2]], b" ".join(words) + b"\n")


@pytest.mark.parametrize(
    "junk",
    [
        b"c",
        b"e",
        b"x",
        b"-",
        b"+1",
        b"/1",
        b":",
        b"\x01",
        b"1-2",
        b"%d" % (2**64 + 1),
        b"%d" % (2**32 + 1),
    ],
)
def test_a_malformed_token_is_refused_wherever_it_stands(junk):
    words = PROOF.replace(b"\n", b" \n").split(b" ")
    for at in range(len(words) - 1):
        kept = b"\n" if words[at].startswith(b"\n") else b""
        assert not accepts(FOUR, b" ".join([*words[:at], kept + junk, *words[at + 1 :]]))
