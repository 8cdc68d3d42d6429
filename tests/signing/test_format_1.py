"""What release 0.1.0 stored must open in every later release. Never regenerate these values."""

import hashlib
import shutil
from pathlib import Path

import pytest

from tests.families import bivariate_bicycle
from tests.support import built_in
from verify import check
from verify.checkers.claims import Claim
from verify.checkers.distance.logical import side_problem
from verify.checkers.distance.sat.queries import pattern_query
from verify.distance.bounds import Bounds
from verify.distance.methods import clusters, patterns, sat
from verify.distance.methods.table import search
from verify.fer.points import read_points
from verify.jobs.checkpoints import Checkpoints
from verify.jobs.job import Job
from verify.paper.pinned import pinned

HERE = Path(__file__).parent
PROGRESS = HERE / "format-1-progress"


def test_stored_proofs_replay():
    audit = check(HERE / "format-1")
    assert len(audit.entries) == 18 and {entry.status for entry in audit.entries} == {"replayed"}


def test_pattern_formulas_are_the_ones_that_kept_proofs_refute():
    """Those proofs are too large to commit, so the digests of their formulas stand in for them."""
    problem = side_problem(built_in("p32").code, "Z")
    digests = [
        pattern_query(problem, w, index, []).formula.digest()
        for w, index in ((8, 0), (12, 2), (16, 10), (18, 5))
    ]
    assert (
        hashlib.sha256("".join(digests).encode()).hexdigest()
        == "1e9619567c110e3fd0942a0dd5b8e360cb91fdd054d32aa47484c582910c23c2"
    )


def test_a_stored_checkpoint_loads(tmp_path):
    (tmp_path / "1e57cab8af4373f6344060ed2afe0cefdd92c17188b8f2398c80800b88ceed1e.log").write_text(
        '\n5058dddeec08cc6514bf18c6f22f723f5d3c7fe079e13067d886abc755c9dc1c ["3",{"count":5}]'
    )
    assert Checkpoints(tmp_path, b"secret").load(["topic", 1]) == {"3": {"count": 5}}


@pytest.mark.parametrize("name", ["patterns", "sat-patterns", "sat-direct", "unrecorded-tree"])
def test_what_was_attested_is_proved_again(name):
    audit = check(HERE / "format-1-attested" / name, strict=True)
    # The base has no pattern below its distance, so SAT had no proof to drop.
    last = "replayed" if name == "sat-patterns" else "rerun"
    assert [entry.status for entry in audit.entries] == ["replayed"] * 6 + [last] * 2
    assert audit.exit_status == 0 and audit.sections[0].checked["d"].exact == (8 if "patterns" in name else 6)


def test_the_papers_folder_opens_whole_with_the_pinned_digests(no_time):
    audit = check(HERE / "format-1-paper", trust=HERE / "format-1-paper/signer.pub", time_limit=no_time)
    digests = {entry.row.id: entry.row.digest for entry in audit.entries if "." in entry.row.id}
    assert audit.attested == 10
    assert audit.accepted and len(audit.entries) == 40 and pinned()["claims"].items() <= digests.items()


def resumed(name, method, code, weight, tmp_path):
    """The lower bound that the checker finds after a search that starts from the stored checkpoints."""
    stored = Checkpoints(shutil.copytree(PROGRESS / name, tmp_path / "checkpoints"), b"fixture")
    search(bounds := Bounds(code, Job(tmp_path, checkpoints=stored), weight), method)
    finding = Claim("d", "", "distance", {"at_least": 1}).check(bounds.context, bounds.evidence())
    assert all(bound.replayed for bound in finding.bounds)
    return min(bound.value for bound in finding.bounds)


@pytest.mark.parametrize("name", ["tree", "unrecorded-tree"])
def test_a_search_goes_on_from_stored_tree_steps_and_leaves_them_whole(name, monkeypatch, tmp_path):
    monkeypatch.setattr(clusters, "CHECKPOINT_NODES", 0)
    assert resumed(name, "clusters", bivariate_bicycle(72), 5, tmp_path) == 6
    for log in (PROGRESS / name).iterdir():
        assert (tmp_path / "checkpoints" / log.name).read_bytes() == log.read_bytes()


def test_stored_tree_steps_give_their_logicals(tmp_path):
    stored = Checkpoints(shutil.copytree(PROGRESS / "tree-logical", tmp_path / "checkpoints"), b"fixture")
    (stored.folder / "torn.log").write_text('\nmac ["0",[1,"",[[999],[0],"x"],true]]\nmac ["1",[1,"')
    search(bounds := Bounds(bivariate_bicycle(72), Job(tmp_path, checkpoints=stored), 2), "clusters")
    assert [(found.lower, found.upper) for found in bounds.sides.values()] == [(3, 6)] * 2


def test_stored_sat_queries_open_and_are_put_to_todays_checker(monkeypatch, tmp_path):
    real, asked = sat.solve, tmp_path / "asked"
    monkeypatch.setattr(sat, "solve", lambda *query, **more: asked.touch() or real(*query, **more))
    assert resumed("sat-direct", "sat", bivariate_bicycle(72), 4, tmp_path / "a") == 6
    assert resumed("sat-patterns", "sat", built_in("p8-d16").code, 8, tmp_path / "b") == 10
    assert asked.exists()


def test_stored_pattern_shards_give_their_logicals_and_nothing_else(monkeypatch, tmp_path):
    real, walked = patterns.walk, []
    monkeypatch.setattr(patterns, "walk", lambda *part: walked.append(part[1]) or real(*part))
    assert resumed("patterns", "patterns", built_in("base").code, 8, tmp_path) == 8 and walked == [2, 4, 6]


def test_stored_error_counts_open_and_are_resumed(cli):
    direct, rare = sorted(read_points(PROGRESS / "fer.csv"), key=lambda point: point.unseen is not None)
    assert (direct.tally.shots, direct.tally.errors, rare.tally.shots) == (600, 54, 1000)
    shutil.copy(PROGRESS / "fer.csv", "fer.csv")
    done = cli("fer", "base", "-p", 0.04, "--shots", 600, "--csv", "fer.csv", "--json")
    assert done.json["points"][0]["errors"] == 54
    assert Path("fer.csv").read_bytes() == (PROGRESS / "fer.csv").read_bytes()
