"""The fuzzer passes sound checkers, and finds each bug that is seeded into them."""

import dataclasses
import shlex

import numpy as np
import pytest

from verify.audit import examiner, opening
from verify.checkers.distance.patterns import walk
from verify.checkers.distance.sat.pattern import PatternFormula
from verify.checkers.structure import circulant, girth, grid, ranks
from verify.codes import gf2
from verify.formats.constructions.labels import read_labels
from verify.fuzz import campaign
from verify.signing import folder


def test_sound_checkers_pass(cli, no_workers):
    done = cli("fuzz", "-P", 3, "--examples", 2, "--json")
    assert done.status == 0
    assert [(row["passed"], row["failure"]) for row in done.json["properties"]] == [(2, None)] * 5


def ignore_late_rows(patch):
    real = circulant.broken_congruence
    patch.setattr(
        circulant, "broken_congruence", lambda lift: pair if (pair := real(lift)) and pair[0] > 8 else None
    )


def forget_a_dependency(patch):
    patch.setattr(ranks, "rank", lambda matrix: gf2.rank(matrix[:-64]))


def stop_the_girth_search_early(patch):
    real = girth._closed_walk
    patch.setattr(
        girth, "_closed_walk", lambda neighbours, root, limit: real(neighbours, root, min(limit, 8))
    )


def trust_the_stated_verdict(patch):
    patch.setattr(examiner, "_require_same", lambda stated, found: None)


def skip_the_manifest(patch):
    patch.setattr(
        opening, "_open_folder", lambda f, limit: [opening._open(f, name, limit) for name in f.names()]
    )
    patch.setattr(folder.Folder, "side_file", lambda self, name: self.inside(f"files/{name}", 10**9))


def negate_one_colour(patch):
    real = grid._grid
    patch.setattr(
        grid, "_grid", lambda *a: dataclasses.replace(g := real(*a), labels=g.labels * [[1], [1], [-1]])
    )


def read_only_the_first_sheets(patch):
    patch.setattr(ranks, "rank", lambda matrix: gf2.rank(matrix[::7]))


def overconstrain_the_formula(patch):
    real = PatternFormula._add_half_rule
    patch.setattr(PatternFormula, "_add_half_rule", lambda self: (real(self), self.add([]))[0])


def lose_every_word(patch):
    patch.setattr(walk, "words_on", lambda *_: iter(()))


@pytest.mark.parametrize(
    ("bug", "name"),
    [
        (ignore_late_rows, "congruences"),
        (forget_a_dependency, "structure"),
        (stop_the_girth_search_early, "structure"),
        (trust_the_stated_verdict, "certificates"),
        (skip_the_manifest, "certificates"),
        (negate_one_colour, "planted"),
        (read_only_the_first_sheets, "gauge"),
        (overconstrain_the_formula, "planted"),
        (lose_every_word, "planted"),
    ],
)
def test_a_seeded_bug_is_found(no_workers, job, monkeypatch, bug, name):
    with monkeypatch.context() as patch:
        bug(patch)
        trial = campaign.run_property(name, [7], 100, dataclasses.replace(job, deadline=0, seed=2))
    assert trial.cause and not campaign.failure(name, trial.case, job)


def test_a_failure_is_shrunk_saved_and_replayed(cli, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr(circulant, "broken_congruence", lambda lift: None)
        found = cli("fuzz", "-P", 3, "--property", "congruences", "--json")
        (row,) = found.json["properties"]
        command = shlex.split(row["replay"])[1:]
        assert found.status == 1 and cli(*command).status == 1
    assert sum(map(np.count_nonzero, read_labels(tmp_path / row["labels"]).shifts.values())) == 1
    assert cli(*command).status == 0
