"""Work that a broken checker accepted must not outlive the fix."""

import pytest

import verify
from tests.families import bivariate_bicycle
from verify.checkers import sources
from verify.checkers.distance import problem
from verify.checkers.distance.tree.walker import Walker
from verify.distance.methods import clusters
from verify.distance.schedule import level_tasks


@pytest.fixture
def run(monkeypatch, tmp_path):
    monkeypatch.setattr(clusters, "CHECKPOINT_NODES", 0)

    def certify(digest, **options):
        for module in problem, level_tasks:
            monkeypatch.setattr(module, "sources_digest", lambda: digest)
        return verify.certify(
            bivariate_bicycle(72), method="clusters", out=tmp_path, workers=1, **options
        ).interval

    return certify


def test_a_mended_checker_walks_again(run, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(Walker, "_counterexample", lambda *_: None)
        assert run("broken", max_weight=6).lower == 7
    assert run("broken", max_weight=6).lower == 7
    assert run("mended", max_weight=6).exact == 6


def test_older_checkpoints_give_their_witnesses(run):
    assert run("older").exact == 6
    found = run("newer", max_weight=2)
    assert (found.lower, found.upper) == (3, 6)


def test_an_edit_to_any_trusted_file_changes_the_digest(monkeypatch, tmp_path):
    monkeypatch.setattr(sources, "_PACKAGE", tmp_path)
    digests = {sources.sources_digest.__wrapped__()}
    for name in "checkers/distance/walk.py", "codes/gf2.py", "kernels/lanes.py":
        (tmp_path / name).parent.mkdir(parents=True)
        for text in "broken", "mended":
            (tmp_path / name).write_text(text)
            digests.add(sources.sources_digest.__wrapped__())
    assert len(digests) == 7
