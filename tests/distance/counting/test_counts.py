"""`--count`, `--list`, `--observable` and `--logicals`, from the command to `verify check`."""

import importlib
import itertools
import math
from collections import defaultdict

import numpy as np
import pytest
import scipy.io
import stim
from scipy import sparse

from tests import circuits, pauli
from tests.counting import lightest_of_side, lightest_paulis, lightest_sets
from tests.families import bivariate_bicycle, colour, concatenated_steane, rotated_surface, steane, toric
from tests.support import ROOT, forge, planted
from verify import InputError, check, load
from verify.checkers.circuits import ranking
from verify.checkers.distance.counting import orbits
from verify.distance.certify import certify_source
from verify.distance.counting import list_file, small_sectors, workers
from verify.distance.counts import Count, Extras, Listed
from verify.distance.methods import clusters
from verify.formats.circuits.sources import load_circuit
from verify.formats.sources import Source
from verify.jobs.issuer import Settings

pytestmark = pytest.mark.usefixtures("in_process")
TWO_OBSERVABLES = "\n".join(
    f"error(0.1) {targets}"
    for targets in ["L0", "D0 L1", "D0 D1", "D0 D1 L0", "D1 D2", "D2", "D1 D2 D3", "D2 D3"]
)


def run(subject, out=None, method="auto", max_weight=None, **extras):
    source = load_circuit(subject) if type(subject).__module__.startswith("stim") else Source(subject)
    extras = Extras(**{"count": True, **extras})
    return certify_source(
        source, Settings(out, workers=1), method=method, max_weight=max_weight, extras=extras
    )


@pytest.mark.parametrize(
    ("code", "weight", "number"),
    [
        (bivariate_bicycle(144), 12, 1884),
        (rotated_surface(11), 11, 7768),
        (colour(9), 9, 464),
        (concatenated_steane(3), 27, 7**13),
    ],
    ids=str,
)
def test_known_counts(code, weight, number):
    assert run(code).count == dict.fromkeys("XZ", Count(weight, number))


def test_the_command_certifies_a_count_and_check_rejects_a_false_one(cli, tmp_path):
    np.savez("code.npz", hx=colour(5).hx.toarray(), hz=colour(5).hz.toarray())
    found = cli("code", "code.npz", "--count", "--json", "--workers", 1).json
    assert found["count"] == {side: {"weight": 5, "number": 36} for side in "XZ"}
    assert "X logicals have weight 5, and there are exactly 36" in cli("check", "verify-out").out
    assert "count" not in cli("code", "code.npz", "--json", "--max-weight", 0, "--out", "plain").json
    for number in (35, 37):

        def change(predicate, number=number):
            predicate["claim"]["expected"]["number"] = predicate["result"]["number"] = number

        forge(tmp_path / "verify-out", "count.Z", change)
        checked = cli("check", "verify-out")
        assert checked.status == 1 and "counted 36" in checked.out + checked.err


def test_a_count_by_patterns_is_attested_until_it_is_redone(tmp_path, no_girth, no_time):
    lift, _, _ = planted(8, order=2)
    outcome = run(lift.expand(), tmp_path, "patterns", 8)
    assert outcome.count["X"].weight == 8

    def standing(**options):
        return next(
            e.standing for e in check(tmp_path, workers=1, **options).entries if e.row.id == "count.X"
        )

    assert (standing(time_limit=no_time), standing()) == ("attested", "proved")


def test_an_unfinished_count_is_only_a_lower_bound(monkeypatch, cli):
    whole = workers.Workers.run
    monkeypatch.setattr(workers.Workers, "run", lambda *arguments: whole(*arguments)[:-1])
    np.savez("code.npz", hx=colour(7).hx.toarray(), hz=colour(7).hz.toarray())
    found = cli("code", "code.npz", "--list", "some.txt", "--json", "--workers", 1).json
    assert found["count"] == {"X": None, "Z": None} and 1 < found["count_at_least"]["X"]["number"] <= 140
    assert found["listed"]["X"]["holds"] == "some"
    assert not [claim for claim in found["claims"] if claim["id"].startswith("count")]
    out = cli("code", "code.npz", "--count", "--max-weight", 2, "--workers", 1).out
    assert "at least 1; the distance is open" in out and "exactly" not in out


def test_the_trellis_takes_over_where_a_list_lacks_memory(monkeypatch):
    monkeypatch.setattr(orbits, "MAX_ENTRIES", 10)
    outcome = run(colour(5))
    assert (
        outcome.count["X"] == Count(5, 36)
        and outcome.certificates[-1].data["parts"][0]["method"] == "trellis"
    )


READERS = {
    "txt": np.loadtxt,
    "csv": lambda path: np.loadtxt(path, delimiter=","),
    "npy": np.load,
    "npz": lambda path: sparse.load_npz(path).toarray(),
    "mtx": lambda path: scipy.io.mmread(path).toarray(),
}


@pytest.mark.parametrize("suffix", READERS)
def test_numpy_and_our_readers_take_the_list(suffix, tmp_path):
    code, path = toric(3), tmp_path / f"list.{suffix}"
    assert run(code, method="cycles", list_file=path).listed == dict.fromkeys("XZ", Listed(6, "all"))
    rows = READERS[suffix](path)
    for side, half in zip("XZ", np.hsplit(rows, 2), strict=True):
        assert {tuple(np.flatnonzero(row)) for row in half if row.any()} == lightest_of_side(code, side)
    assert np.array_equal(load(path, classical=True).checks.toarray(), rows)


def test_a_list_holds_the_other_side_and_pauli_operators(tmp_path):
    run(code := bivariate_bicycle(72), list_file=(path := tmp_path / "list.npy"))
    z_words = np.load(path)[84:, 72:]
    assert len(np.unique(z_words, axis=0)) == 84 and not (code.hx @ z_words.T % 2).any()
    run(code := pauli.bacon_shor(3, 3), list_file=path)
    x_part, z_part = np.hsplit(np.load(path).astype(int), 2)
    words = {tuple(3 * q + row[q] - 1 for q in np.flatnonzero(row)) for row in x_part + 2 * z_part}
    assert words == lightest_paulis(code)


def test_a_long_list_has_a_word_for_each_orbit_or_says_that_it_is_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(list_file, "MAX_ROWS", 20)
    listed = run(bivariate_bicycle(72), list_file=tmp_path / "list.txt").listed["X"]
    assert listed.holds == "orbits" and listed.rows < 5
    assert run(rotated_surface(5), method="cycles", list_file=tmp_path / "list.txt").listed["X"] == Listed(
        20, "some"
    )
    assert "only some" in (tmp_path / "list.txt").read_text()
    with pytest.raises(InputError, match="is a folder"):
        Extras(list_file=tmp_path)


def symptoms(error):
    return frozenset(str(target) for target in error.targets_copy())


def test_a_circuit_is_counted_ranked_and_weighed_as_stim_would_have_it(monkeypatch):
    monkeypatch.setattr(ranking, "MOST_CULPRITS", 3)
    circuit = circuits.generated("surface_code:rotated_memory_z", 3, 2).flattened()
    model, errors = load_circuit(circuit).code, circuit.detector_error_model()
    names = [f"D{at}" for at in range(errors.num_detectors)] + ["L0"]
    stacked = sparse.vstack([model.detectors, model.observables]).toarray()
    faults = [frozenset(itertools.compress(names, column)) for column in stacked.T]
    words = [{faults[at] for at in word} for word in lightest_sets(model.detectors, model.observables)]
    chances = {symptoms(error): error.args_copy()[0] for error in errors.flattened() if error.type == "error"}
    causes = defaultdict(set)
    for explained in circuit.explain_detector_error_model_errors():
        fault = frozenset(str(term.dem_target) for term in explained.dem_error_terms)
        for place in explained.circuit_error_locations:
            causes[place.stack_frames[0].instruction_offset + 1].add(fault)
    uses = {position: sum(bool(word & own) for word in words) for position, own in causes.items()}
    expected = sum(math.prod(map(chances.get, word)) for word in words)
    outcome = run(circuit)
    assert outcome.count == {"all": Count(3, len(words))}
    assert [culprit.errors for culprit in outcome.ranking] == sorted(uses.values())[::-1][:3]
    assert all(uses[culprit.position[0]] == culprit.errors for culprit in outcome.ranking)
    assert outcome.probability_estimate == pytest.approx(expected, rel=2e-3)
    assert run(errors).probability_estimate == pytest.approx(expected, rel=1e-4)


def test_the_count_of_a_sector_is_the_published_one():
    """tqec/tqec, issue 999, counts the same graph."""
    outcome = run(circuits.generated("surface_code:rotated_memory_z", 5, 5))
    assert outcome.sector_counts == [620] and outcome.count["all"].number > 620


@pytest.mark.parametrize("rounds", [2, 6])
def test_a_circuit_that_is_no_graph_agrees_with_brute_force(rounds):
    circuit = circuits.memory(steane(), rounds)
    model = load_circuit(circuit).code
    assert run(circuit).count["all"].number == len(lightest_sets(model.detectors, model.observables))


def test_the_example_ranks_schedules(monkeypatch):
    monkeypatch.syspath_prepend(folder := ROOT / "examples/bicycle")
    example, published = (
        importlib.import_module("rank_schedules"),
        importlib.import_module("circuit").SCHEDULE,
    )
    valid = list(example.schedules())
    assert len(valid) == 936 and published in valid
    hooked = {"X": (None, 3, 0, 4, 1, 5, 2), "Z": (5, 2, 4, 1, 3, 0, None)}
    model = load_circuit(example.memory(folder / "bb-72.toml", 1, "Z", hooked, one_sector=True)).code
    words = lightest_sets(model.detectors, model.observables)
    assert example.score(folder / "bb-72.toml", 1, "Z", hooked) == (3, len(words))
    direct = example.score(folder / "bb-72.toml", 3, "Z", published)
    monkeypatch.setattr(small_sectors, "_MOST_FAULTS", 0)
    assert example.score(folder / "bb-72.toml", 3, "Z", published) == direct and direct[0] == 6


def test_the_output_and_the_report_rank_the_instructions(cli, tmp_path):
    circuits.generated("repetition_code:memory", 3, 4).to_file("memory.stim")
    out = cli("circuit", "memory.stim", "--count", "--workers", 1).out
    first = out.split("instructions that most of them use:\n")[1].splitlines()[0]
    assert "an estimate" in out and "use DEPOLARIZE2(0.001)" in first
    (ranked,) = (
        entry.row.finding.ranking for entry in check("verify-out").entries if entry.row.id == "count"
    )
    assert str(ranked[0]) == first.strip()


def test_the_distance_of_an_observable_never_passes_for_the_circuits(cli, tmp_path):
    (tmp_path / "two.dem").write_text(TWO_OBSERVABLES)
    found = cli("circuit", "two.dem", "--observable", 1, "--count", "--expect", 4, "--json").json
    assert (found["observable"], found["d"]) == ([1], {"lower": 4, "upper": 4})
    assert found["count"] == {"all": {"weight": 4, "number": 4}}
    assert all(
        "L1" in claim["statement"] for claim in found["claims"] if claim["id"] not in ("counts", "witness")
    )
    audit = check("verify-out")
    assert {entry.status for entry in audit.entries} == {"replayed"} and not audit.sections[0].checked
    assert (
        found["matrix_sha256"] == cli("circuit", "two.dem", "--json", "--out", "plain").json["matrix_sha256"]
    )
    assert (
        "with d(L0 or L1) = 1"
        in cli("circuit", "two.dem", "--observable", 1, "--observable", 0, "--out", "both").out
    )
    assert cli("circuit", "two.dem", "--observable", 0, "--expect", 4, "--out", "false").status == 1
    assert "no observable 2" in cli("circuit", "two.dem", "--observable", 2).err
    for change in ({"kind": "distance"}, {"expected": {"at_least": 4, "observables": [0]}}):
        forge(tmp_path / "verify-out", "distance", lambda predicate, c=change: predicate["claim"].update(c))
        assert cli("check", "verify-out").status == 1


def test_an_observables_dropped_tree_is_attested_until_it_is_redone(tmp_path, monkeypatch, no_time):
    monkeypatch.setattr(clusters, "MAX_KEPT_NODES", 0)
    code = colour(7)
    lines = [
        f"error(0.1) {' '.join(f'D{at}' for at in column.nonzero()[0])} L0" for column in code.hz.T.toarray()
    ]
    assert (
        run(
            stim.DetectorErrorModel("\n".join([*lines, "error(0.1) L1"])),
            tmp_path,
            observables=(0,),
            count=False,
        ).d
        == 7
    )

    def standing(**options):
        return next(
            e.standing for e in check(tmp_path, workers=1, **options).entries if e.row.id == "distance"
        )

    assert (standing(time_limit=no_time), standing()) == ("attested", "proved")
