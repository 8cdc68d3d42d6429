"""The problems of each kind of code, against the definition of its distance."""

import hashlib
import itertools
import json

import numpy as np
import pytest

from tests.families import steane, surface
from tests.pauli import (
    FIVE,
    bacon_shor,
    brute_force,
    golay,
    is_pauli_logical,
    random_pauli_code,
    rotated_xzzx,
    rows,
    scrambled,
    xzzx,
)
from tests.support import code_of, judge
from verify.checkers.distance.gauge import centre
from verify.checkers.distance.spelling import spelled
from verify.checkers.distance.subjects import problems_of
from verify.checkers.distance.symmetry import require_duality, verified_orbits
from verify.checkers.finding import Context
from verify.checkers.structure.ranks import dimension
from verify.codes.classical import ClassicalCode
from verify.codes.gf2 import rank
from verify.codes.matrix import binary_matrix, odd_overlap, rows_of
from verify.codes.stabilizer import StabilizerCode, SubsystemCode, as_css, generators_of, pauli_strings
from verify.distance.witnesses.separation import is_logical, separating_vector
from verify.errors import InputError, Rejected

FIVE_QUBITS = StabilizerCode(rows(FIVE))


def problems(code):
    return list(problems_of(Context(code)).values())


def lightest(found):
    for weight, problem in itertools.product(range(1, 9), found):
        for columns in map(list, itertools.combinations(range(problem.n), weight)):
            if not (problem.checks.toarray()[:, columns].sum(axis=1) % 2).any() and is_logical(
                problem, columns
            ):
                return weight, spelled(problem, columns)


def samples():
    rng = np.random.default_rng(0)
    yield from (FIVE_QUBITS, xzzx(3, 3), xzzx(2, 4), rotated_xzzx(3), bacon_shor(2, 3), bacon_shor(3, 3))
    yield from (scrambled(rng, code) for code in (bacon_shor(3, 2), rotated_xzzx(3), FIVE_QUBITS))
    yield SubsystemCode(rows([*FIVE, "ZIIII"][1:]))
    yield SubsystemCode(rows([word + "II" for word in FIVE] + ["IIIIIXX", "IIIIIZI", "IIIIIZZ"]))
    yield from (
        StabilizerCode(rows(words)) for words in (["YYI", "IYY"], ["XI"], ["III"], ["XXX", "YYI", "ZZX"])
    )
    for _ in range(14):
        yield random_pauli_code(rng, int(rng.integers(4, 8)), int(rng.integers(1, 3)), int(rng.integers(3)))


@pytest.mark.parametrize("code", list(samples()))
def test_the_problems_have_the_logicals_of_the_code(code):
    found = problems(code)
    assert not any(odd_overlap(problem.checks, problem.trivial) for problem in found)
    assert sum(p.n - rank(p.checks) - rank(p.trivial) for p in found) == 2 * dimension(Context(code))
    weight, word = lightest(found)
    assert weight == brute_force(code) == code.n - word.count("I") and is_pauli_logical(code, word)
    rng = np.random.default_rng(1)
    for problem in found:
        for columns in (np.flatnonzero(bits).tolist() for bits in rng.integers(2, size=(30, problem.n))):
            assert is_logical(problem, columns) == is_pauli_logical(code, spelled(problem, columns))


def test_stored_proofs_would_find_the_same_columns_and_checks():
    """Never regenerate this value."""
    described = [
        [p.name, rows_of(p.checks), rows_of(p.trivial), p.paulis.tolist()]
        for code in (
            FIVE_QUBITS,
            rotated_xzzx(3),
            bacon_shor(3, 4),
            StabilizerCode(rows(["YYI", "ZZI"])),
            WHEEL,
        )
        for p in problems(code)
    ]
    assert (
        hashlib.sha256(json.dumps(described).encode()).hexdigest()
        == "5b833a3493e990928ac3b6df8bd64d1386fabd8726786fdc9502644a5c5320c3"
    )


WHEEL = SubsystemCode(rows([word + "II" for word in FIVE] + ["XZZXIXX", "IIIIIZI", "IXZZXIZ", "XYIYXZZ"]))


def test_a_css_code_in_disguise_is_split_and_equal_columns_are_merged():
    rng = np.random.default_rng(0)
    assert [p.n for p in problems(scrambled(rng, rotated_xzzx(5)))] == [25, 25]
    assert [p.n for p in problems(xzzx(3, 4))] == [36]
    sides = problems(scrambled(rng, bacon_shor(4, 6)))
    assert sorted(p.n for p in sides) == [4, 6] and {len(r) for p in sides for r in rows_of(p.checks)} == {2}


def test_the_centre_of_bacon_shor_is_its_pairs_of_lines():
    code = bacon_shor(3, 3)
    found = pauli_strings(centre(code.generators, code.exchanged))
    assert (
        len(found) == 4
        and {word.count("I") for word in found} == {3}
        and rank(StabilizerCode(rows(found)).generators) == 4
    )


def test_a_classical_code_has_no_trivial_word():
    (problem,) = problems(golay())
    assert (problem.n, problem.trivial.shape[0], spelled(problem, [1, 2])) == (23, 0, [1, 2])


def test_a_symmetry_may_permute_the_paulis_of_a_qubit():
    (problem,) = problems(StabilizerCode(rows(["XXXX", "ZZZZ", "YYYY"])))
    turn = [3 * (column // 3) + (column + 1) % 3 for column in range(12)]
    assert verified_orbits(problem, [turn]) == [[3 * q, 3 * q + 1, 3 * q + 2] for q in range(4)]
    with pytest.raises(Rejected, match="symmetry 0"):
        verified_orbits(problem, [turn[:3] + list(range(3, 12))])


def test_sides_of_unequal_size_have_no_duality():
    for source, target in itertools.permutations(problems(bacon_shor(2, 3))):
        with pytest.raises(Rejected, match="as many columns"):
            require_duality(source, target, list(range(source.n)))


def test_claims_on_the_other_kinds():
    broken = StabilizerCode(rows([*FIVE[:2], "XIIII", "ZIIII"]))
    assert judge(FIVE_QUBITS, "commuting").verdict == "proved"
    refuted = judge(broken, "commuting")
    assert (refuted.verdict, refuted.result) == ("refuted", {"counterexample": [0, 3]})
    assert not problems(broken) and judge(broken, "distance", {"at_least": 1}).verdict == "undecided"
    for code, n, k in ((FIVE_QUBITS, 5, 1), (bacon_shor(3, 4), 12, 1), (golay(), 23, 12)):
        verdicts = [judge(code, "dimension", {"n": n, "k": k + off}).verdict for off in (-1, 0, 1)]
        assert verdicts == ["refuted", "proved", "refuted"]
    for more, gauge_more in itertools.product((-1, 0, 1), repeat=2):
        found = judge(bacon_shor(3, 4), "gauge", {"stabilizers": 5 + more, "gauge_qubits": 6 + gauge_more})
        assert (found.verdict == "proved") == (more == gauge_more == 0)


@pytest.mark.parametrize(
    ("code", "kind"),
    [
        *(
            (FIVE_QUBITS, kind)
            for kind in ("orthogonality", "rank", "girth", "gauge", "logical", "distance", "fer-run")
        ),
        (golay(), "orthogonality"),
        (bacon_shor(2, 2), "commuting"),
        (steane(), "commuting"),
    ],
)
def test_a_claim_about_another_kind_of_code_is_rejected(code, kind):
    with pytest.raises(Rejected, match="does not apply"):
        judge(code, kind, {"side": "X", "at_least": 1, "rank": 1})


def test_a_refutation_spells_its_witness():
    for code, word in (
        (FIVE_QUBITS, "logical is XXXXX"),
        (ClassicalCode(np.ones((0, 5))), "bits [0, 1, 2, 3, 4]"),
    ):
        (problem,) = problems(code)
        support = list(range(0, problem.n, problem.n // 5))
        witness = {"support": support, "separating_support": separating_vector(problem.trivial, support)}
        assert word in judge(code, "distance", {"at_least": 6}, {"all": {"witness": witness}}).detail


def test_a_lower_bound_needs_both_sides_of_a_split_code():
    with pytest.raises(Rejected, match=r"data\.B"):
        judge(rotated_xzzx(3), "distance", {"at_least": 1}, {"A": {}})


def test_mixed_generators_of_a_css_code_are_recognised():
    code = surface(3)
    plain = generators_of(code).toarray()
    mixed = StabilizerCode(np.vstack([plain[0] ^ plain[-1], plain[1:]]))
    assert dimension(Context(as_css(mixed))) == 1 and as_css(StabilizerCode(plain)).key == code.key
    assert as_css(FIVE_QUBITS) is None and as_css(StabilizerCode(rows(["YY"]))) is None
    assert as_css(StabilizerCode(rows(["XZ", "IZ", "IX"]))) is None
    assert as_css(StabilizerCode(rows(["XI", "ZI"]))).key == code_of([[0]], [[0]], 2).key
    for columns in (0, 3):
        with pytest.raises(InputError, match="two columns for each qubit"):
            StabilizerCode(np.ones((1, columns)))


def test_no_row_of_a_centre_gets_lighter_by_adding_another():
    rng = np.random.default_rng(0)
    for _ in range(20):
        found = centre(
            binary_matrix(rng.integers(2, size=(7, 16)), "rows"), binary_matrix(np.zeros((0, 16)), "none")
        )
        assert all((a ^ b).sum() >= a.sum() for a, b in itertools.permutations(found.toarray(), 2))


def test_a_code_too_long_for_three_columns_is_refused(monkeypatch):
    monkeypatch.setattr("verify.system.limits.MAX_QUBITS", 14)
    with pytest.raises(InputError, match="three columns"):
        problems(FIVE_QUBITS)
