import copy
import functools
import json
import os
import subprocess
import sys

import numpy as np
import pytest

from tests.checkers.distance.tree import reference
from tests.checkers.distance.tree.fuzzing import fuzz
from tests.checkers.distance.tree.proofs import Proof, check, searched, symmetries_of
from tests.families import bivariate_bicycle, steane, surface, toric
from tests.support import ROOT
from verify.checkers.distance.logical import side_problem
from verify.checkers.distance.tree import lemmas as tree_lemmas
from verify.checkers.distance.tree import recorded
from verify.codes import gf2
from verify.errors import Rejected

CODE = bivariate_bicycle(90)


@functools.cache
def in_format_1(line):
    return Proof(json.loads(line), []).recorded(CODE)


@pytest.fixture(params=[1, 2])
def proof(request, fine_steps, tmp_path):
    """Through weight 8, and so 9. The distance is 10."""
    found = Proof.of(searched(CODE, tmp_path, 9))
    found = found if request.param == 2 else in_format_1(bytes(found))
    assert check(CODE, found, tmp_path, 9) == 9
    return copy.deepcopy(found)


@pytest.mark.parametrize("proof", [1], indirect=True)
def test_every_pruned_or_padded_tree_is_rejected(proof, tmp_path):
    filled = [index for index, branches in enumerate(proof.trees) if branches]
    assert len(filled) > 5
    for index in filled[:: len(filled) // 5]:
        whole = proof.trees[index]
        for edited, fault in (
            (whole[:-1], "neither closed"),
            (b"", "neither closed"),
            (whole + b"\0", "left over"),
            (b"\xff" + whole[1:], "no odd check"),
        ):
            proof.trees[index] = edited
            with pytest.raises(Rejected, match=f"step {index}: .*{fault}"):
                check(CODE, proof, tmp_path, 8)
        proof.trees[index] = whole


@pytest.mark.parametrize("proof", [1], indirect=True)
def test_a_dropped_step_is_rejected(proof, tmp_path):
    for index in (0, len(proof.trees) - 1):
        pruned = copy.deepcopy(proof)
        del pruned.trees[index], pruned.header["steps"][index]
        with pytest.raises(Rejected):
            check(CODE, pruned, tmp_path, 8)


def test_a_step_cannot_use_its_own_lemma_or_a_later_one(tmp_path):
    code = steane()
    forged = Proof.forge(
        code, 3, symmetries_of(code).automorphisms, 3, [([0], [1]), ([0], [1]), ([], [*range(7)])]
    )
    forged.trees = [b""] * 3
    with pytest.raises(Rejected, match="step 0"):
        check(code, forged, tmp_path, 3)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"format": 4}, "format 4 is unknown"),
        ({"weight": 10}, "step|logical"),
        ({"weight": 91}, "outside"),
        ({"mapped": 4}, "outside"),
        ({"side": "Z"}, "step|duality"),
        ({"symmetries": []}, "no step rules out"),
        ({"symmetries": [[*range(1, 90), 0]]}, "symmetry 0 does not map"),
        ({"symmetries": [[0] * 90]}, "no permutation"),
        ({"steps": []}, "no step rules out qubit 0"),
        ({"steps": [{"prefix": [0], "lasts": [0]}]}, "repeated"),
        ({"steps": [{"prefix": [0, 0], "lasts": [1]}]}, "repeated"),
        ({"steps": [{"prefix": [], "lasts": [90]}]}, "0..89"),
        ({"steps": [{"prefix": [-1], "lasts": [0]}]}, "0..89"),
        ({"steps": [{"prefix": [*range(9)], "lasts": [20]}]}, "more than 8"),
    ],
)
def test_an_edited_header_is_rejected(proof, change, fault, tmp_path):
    with pytest.raises(Rejected, match=fault):
        check(CODE, Proof(proof.header | change, proof.trees), tmp_path, 8)


def test_a_damaged_file_is_rejected(proof, tmp_path):
    whole = bytes(proof)
    line = whole[: whole.index(b"\n") + 1]
    for content in (
        b"",
        b"[]\n",
        b"\xff\n",
        b"[" * 10**5 + b"\n",
        line if proof.trees else line * 2,
        line + b"\xff" * 9,
        whole[:-1],
        whole + b"\0",
    ):
        with pytest.raises(Rejected):
            check(CODE, content, tmp_path, 8)


def test_parity_adds_one_weight_and_only_where_it_holds(proof, tmp_path):
    for through in 10, 11:
        with pytest.raises(Rejected, match="through 8"):
            check(CODE, proof, tmp_path, through)
    with pytest.raises(Rejected, match="through 2, not 3"):
        check(steane(), Proof.of(searched(steane(), tmp_path)), tmp_path, 3)
    odd = Proof.forge(toric(4), 3, [], 1, [([], [*range(32)])])
    assert side_problem(toric(4), "X").all_even
    with pytest.raises(Rejected, match="through 3, not 4"):
        check(toric(4), odd, tmp_path, 4)


def test_the_other_side_needs_a_true_duality(proof, tmp_path):
    assert check(CODE, proof, tmp_path, 9, "Z", duality=symmetries_of(CODE).duality) == 9
    code = surface(5, 3)
    x_proof = Proof.of(searched(code, tmp_path))
    for data in {}, {"duality": [*range(code.n)]}:
        with pytest.raises(Rejected, match="duality"):
            check(code, x_proof, tmp_path, 4, "Z", **data)


@pytest.mark.parametrize("dense_bits", [0, 1 << 24])
def test_a_logical_does_not_pass_for_a_stabilizer(dense_bits, monkeypatch, tmp_path):
    monkeypatch.setattr(gf2, "MAX_DENSE_BITS", dense_bits)
    with pytest.raises(Rejected, match="a leaf is a logical"):
        check(CODE, Proof.plan(10, [], 1, [([], [*range(90)])]), tmp_path, 10)
    with pytest.raises(Rejected, match="a leaf is a logical"):
        check(toric(4), Proof.forge(toric(4), 4, [], 1, [([], [*range(32)])]), tmp_path, 4)


def test_the_room_for_leaves_is_bounded(monkeypatch, tmp_path):
    code = toric(9)
    honest = Proof.of(searched(code, tmp_path)).recorded(code)
    assert reference.accepts(code, honest)
    monkeypatch.setattr(recorded, "MAX_STEP_WORDS", 8)
    with pytest.raises(Rejected, match="too many leaves"):
        check(code, honest, tmp_path, 8)


def test_images_past_their_limit_are_dropped_on_both_sides(fine_steps, monkeypatch, tmp_path):
    full = Proof.of(searched(CODE, tmp_path, 9))
    monkeypatch.setattr(tree_lemmas, "MAX_IMAGES", 50)
    limited = Proof.of(searched(CODE, tmp_path, 9))
    assert limited != full
    assert check(CODE, limited, tmp_path, 9) == 9


def test_fuzzed_proofs_show_only_true_bounds(tmp_path):
    counts = fuzz(np.random.default_rng(0), 15, tmp_path)
    assert min(counts[key] for key in ("accepted", "rejected", "false bounds rejected")) > 20


def test_fuzzed_proofs_index_within_bounds(tmp_path):
    """Numba's cache does not tell checked code from unchecked, so this run has a cache of its own."""
    settings = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-m", "tests.checkers.distance.tree.fuzzing", "4"]
    done = subprocess.run(command, env=os.environ | settings, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "false bounds rejected" in done.stdout
