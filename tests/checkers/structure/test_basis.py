"""A basis of logical operators: the finder's, and false ones."""

import numpy as np
import pytest

from tests import pauli
from tests.families import bivariate_bicycle, random_css, rotated_surface, toric
from tests.support import code_of
from verify import CssCode
from verify.checkers.claims import Claim
from verify.checkers.finding import Context
from verify.checkers.structure import basis
from verify.codes.stabilizer import StabilizerCode, generators_of
from verify.distance.basis import find_basis
from verify.distance.bounds import Bounds
from verify.errors import Rejected


def rows_of_basis(code, logicals):
    if not isinstance(code, CssCode):
        return pauli.rows(logicals["X"] + logicals["Z"])
    qubits = [*logicals["X"], *([code.n + qubit for qubit in word] for word in logicals["Z"])]
    return np.array([np.isin(np.arange(2 * code.n), word) for word in qubits], int)


def judged(code, rows, tmp_path, k=None):
    (tmp_path / "basis").write_bytes(np.packbits(np.array(rows, np.uint8), axis=1).tobytes())
    claim = Claim("logicals", "", "logical-basis", {"k": k or len(rows) // 2})
    return claim.check(Context(code, tmp_path.joinpath), {"file": "basis"})


def test_the_basis_of_random_codes_pairs_up(job):
    rng = np.random.default_rng(0)
    codes = [random_css(rng, 12, k) for k in (1, 2, 5, 12)]
    codes += [pauli.random_pauli_code(rng, 8, k, gauge) for k, gauge in [(1, 0), (3, 0), (2, 2), (1, 3)]]
    for code in codes:
        (claim, evidence), logicals = find_basis(Bounds(code, job))
        rows, k = rows_of_basis(code, logicals), claim.expected["k"]
        exchanged = np.roll(rows, code.n, axis=1)
        assert np.array_equal(rows @ exchanged.T % 2, np.roll(np.eye(2 * k), k, axis=1))
        assert not np.any(generators_of(code) @ exchanged.T % 2)
        assert claim.check(job.context(code), evidence).verdict == "proved"


@pytest.mark.parametrize(
    ("code", "mean"), [(rotated_surface(7), 7), (toric(6), 6), (bivariate_bicycle(72), 8)]
)
def test_the_basis_is_light(code, mean, job):
    assert rows_of_basis(code, find_basis(Bounds(code, job))[1]).sum(axis=1).mean() <= mean


def test_a_false_basis_is_rejected(tmp_path, monkeypatch):
    monkeypatch.setattr(basis, "_BLOCK", 1)
    code = code_of([range(4)], [range(4)], 4)
    good = ["XXII", "XIXI", "ZIZI", "ZZII"]
    assert judged(code, pauli.rows(good), tmp_path).detail == "their weights are 2 to 2"
    for message, words in [
        ("pair up", ["XXII", "XIXI", "ZZII", "ZIZI"]),
        ("pair up", ["XXII", "XIXI", "ZIZI", "IZZI"]),
        ("pair up", ["XXII", "XXXX", "ZIZI", "ZZII"]),
        ("commute", ["XIII", "IXII", "ZIII", "IZII"]),
        ("commute", ["XXII", "XIXI", "ZIZI", "IIZI"]),
        ("commute", ["XIII", *good[1:]]),
        ("all X or all Z", ["YYZZ", *good[1:]]),
        ("all X or all Z", [*good[:3], "YYXX"]),
        ("must have 4 rows", good[:2]),
        ("must have 4 rows", good * 2),
    ]:
        with pytest.raises(Rejected, match=message):
            judged(code, pauli.rows(words), tmp_path, 2)
    assert judged(code, pauli.rows(["XXII", "ZIZI"]), tmp_path).verdict == "refuted"
    assert judged(code_of([[0]], [[0]], 2), pauli.rows(["IX", "IZ"]), tmp_path).verdict == "refuted"
    mixed = StabilizerCode(generators_of(code))
    assert judged(mixed, pauli.rows(["YYZZ", *good[1:]]), tmp_path).verdict == "proved"
    with pytest.raises(Rejected, match="pair up"):
        judged(mixed, pauli.rows(["YYII", *good[1:]]), tmp_path)
    assert (
        judged(StabilizerCode(pauli.rows(["II"])), pauli.rows(["YI", "YY", "ZZ", "IZ"]), tmp_path).verdict
        == "proved"
    )
    monkeypatch.setattr(basis, "MAX_CELLS", 7)
    with pytest.raises(Rejected, match="at most 7"):
        judged(code, pauli.rows(good), tmp_path)


def test_the_command_gives_a_basis_as_it_gives_witnesses(cli, tmp_path):
    (tmp_path / "five.txt").write_text("\n".join(pauli.FIVE))
    logicals = cli("code", "five.txt", "--logicals", "--json", "--workers", 1).json["logicals"]
    assert [len(word.replace("I", "")) for word in logicals["X"] + logicals["Z"]] == [3, 3]
    assert "pair up as X and Z do" in cli("check", "verify-out").out
    np.save("golay.npy", pauli.golay().checks.toarray())
    assert "needs a quantum one" in cli("code", "golay.npy", "--classical", "--logicals").err
