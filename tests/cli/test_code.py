"""`verify code`, `verify lift` and the Python API."""

import csv
import json

import numpy as np
import pytest
from scipy import sparse

import verify
from tests.families import bivariate_bicycle, steane, surface
from tests.support import REFERENCE_LIFTS, code_of, needs_reference
from verify.codes.matrix import rows_of
from verify.formats.sources import built_in_names

PUBLIC_CODES = REFERENCE_LIFTS.parent / "codes"


@pytest.fixture
def files(tmp_path):
    for side in "XZ":
        np.save(tmp_path / f"h{side.lower()}.npy", surface(3, 4).matrix(side).toarray())
    return "hx.npy", "hz.npy"


@pytest.mark.parametrize(
    ("expect", "status"),
    [
        ("[[18,1,3]]", 0),
        ("[[18, 1]]", 0),
        ("18,1,≥2", 0),
        ("[[18,1,2<=d<=3]]", 0),
        ("[[18,1,d<=3]]", 0),
        ("[[18,1,4]]", 1),
        ("[[18,1,2]]", 1),
        ("[[18,2,3]]", 1),
        ("[[18,1,2<d<3]]", 2),
        ("[[18]]", 2),
        ("", 2),
    ],
)
def test_expectations(cli, files, expect, status):
    assert cli("code", *files, "--expect", expect).status == status


@pytest.mark.parametrize("method", ["auto", "sat", "clusters"])
def test_json_keys_and_replay(cli, files, method):
    found = cli("code", *files, "--method", method, "--keep-proofs", "--json").json
    assert (found["n"], found["k"], found["matrix_sha256"]) == (18, 1, surface(3, 4).digests)
    assert [(d["lower"], d["upper"], len(d["witness"])) for d in found["distance"].values()] == [
        (3, 3, 3),
        (4, 4, 4),
    ]
    assert all({"id", "verdict", "evidence", "digest"} <= claim.keys() for claim in found["claims"])
    replayed = cli("check", "verify-out", "--json").json["certificates"]
    assert [(c["digest"], "replayed") for c in found["claims"]] == [
        (c["digest"], c["status"]) for c in replayed
    ]


def test_a_weight_limit_leaves_an_expectation_undecided(cli, files):
    done = cli("code", *files, "--method", "sat", "--max-weight", 1, "--expect", "[[18,1,3]]")
    assert done.status == 3 and "d_X >= 2" in done.out


@pytest.mark.parametrize(
    "arguments",
    [
        ("code", "nowhere"),
        ("code", "hx.npy", "hz.npy", "--method", "patterns"),
        ("code", "base", "--workers", 0),
        ("code", "base", "--key", "hx.npy"),
        ("code", "base", "--out", "hx.npy"),
        ("code", "base", "--time-limit", "nan"),
        ("code", "base", "--encoding", "direct"),
        ("check", "."),
        ("check", "nowhere"),
        ("report", "nowhere"),
        ("lift", "sample", "-P", 0, "-o", "x"),
        ("lift", "sample", "-P", 8, "--paper-witnesses", "-o", "x"),
        ("lift", "sample", "-P", 2, "--basis", "1,2", "-o", "x"),
        ("fuzz", "--replay", "hx.npy"),
    ],
)
def test_bad_input_exits_2(cli, files, arguments):
    done = cli(*arguments)
    assert done.status == 2 and done.err and not done.out


@pytest.mark.parametrize("method", ["auto", "sat"])
def test_awkward_codes(method):
    rows = rows_of(steane().hx)
    redundant = verify.certify(
        code_of([*rows, [], rows[0], sorted(set(rows[0]) ^ set(rows[1]))], rows, 7), method=method
    )
    assert (redundant.k, redundant.d) == (1, 3)
    assert verify.certify(code_of(rows, rows, 8), method=method).distance["Z"].witness == [7]
    assert verify.certify(code_of([], [[0, 1], [1, 2]], 3), method=method).distance["X"].upper == 3
    empty = verify.certify(code_of([[0, 1]], [[0, 1]], 2), method=method, expect=(2, 0))
    assert (empty.k, empty.d, empty.distance["X"].lower, empty.exit_status) == (0, None, None, 0)
    broken = verify.certify(code_of([[0, 1], [2]], [[0, 1], [1, 0, 2]], 3), method=method)
    assert (
        broken.k is None
        and broken.exit_status == 1
        and "X row 1 and Z row 1" in broken.certificates[0].finding.detail
    )


def test_the_api_takes_numpy_and_scipy_matrices(files, tmp_path):
    dense = steane().hx.toarray()
    for matrix in (
        dense.astype(bool),
        dense.astype(float),
        dense.tolist(),
        sparse.csc_matrix(dense),
        sparse.coo_array(dense),
    ):
        assert verify.certify(matrix, matrix, expect=(7, 1, 3)).exit_status == 0
    assert verify.certify(verify.load(*(tmp_path / name for name in files))).d == 3
    for hx, hz in (
        (2 * dense, dense),
        (dense, dense[:, 1:]),
        (dense, None),
        (dense[0], dense),
        ([[1], [1, 0]], dense),
    ):
        with pytest.raises(verify.InputError):
            verify.certify(hx, hz)


def test_the_direct_encoding_settles_a_bicycle_code():
    assert verify.certify(bivariate_bicycle(72), method="sat").d == 6


def test_claims_in_a_board_file_are_checked(cli, tmp_path):
    def run(k=1, value=3, witness=None):
        rows, word = rows_of(steane().hx), witness or verify.certify(steane()).distance["X"].witness
        distance = {"d": 3, "X": {"value": value, "confidence": "exact", "witness": word}}
        (tmp_path / "c.json").write_text(
            json.dumps({"n": 7, "k": k, "checks": {"X": rows, "Z": rows}, "distance": distance})
        )
        return [c["id"] for c in cli("code", "c.json", "--json").json["claims"] if c["verdict"] != "proved"]

    assert run() == [] and run(k=2) == ["stated.dimension"]
    assert run(value=4) == ["stated.distance.X", "stated.witness.X"]
    assert run(witness=[0, 1, 99]) == run(witness=[-1, 0, 0]) == ["stated.witness.X"]


@needs_reference
def test_public_files_give_their_parameters_or_a_refusal(cli):
    with open(PUBLIC_CODES / "manifest.tsv") as file:
        for entry in csv.DictReader(file, delimiter="\t"):
            paths = (PUBLIC_CODES / name for name in entry["files"].split(","))
            done = cli("code", *paths, "--expect", "[[{n},{k},{d}]]".format(**entry))
            assert done.status == (2 if "GF(7)" in entry["note"] else 0), entry["files"]


def test_lift_search_writes_labels_and_certificates_whatever_the_workers(cli, tmp_path):
    runs = [
        cli("lift", "search", "-P", 8, "--target", 12, "-o", f"{n}.csv", "--workers", n, "--json")
        for n in (1, 2)
    ]
    assert (tmp_path / "1.csv").read_text() == (tmp_path / "2.csv").read_text()
    assert all(side["lower"] >= 12 for side in runs[1].json["distance"].values())
    assert runs[1].json["matrix_sha256"] == verify.load(tmp_path / "2.csv").digests
    assert cli("check", "verify-out").status == 0


@pytest.mark.parametrize("name", built_in_names()[1:])
def test_built_in_lifts_are_labelled_and_have_no_light_logical(cli, name, no_girth):
    done = cli("code", name, "--method", "patterns", "--max-weight", 14)
    assert done.status == 0 and "not the authors' data" in done.out and "d_X >= 16, d_Z >= 16" in done.out
