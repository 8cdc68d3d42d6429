"""The encoders against the truth, and the checker against damaged records."""

import copy
import gzip
import io
import itertools

import numpy as np
import pytest
from pysat.solvers import Cadical195

from tests.checkers.distance.patterns.test_walk import embedded
from tests.families import brute_force_distance, random_css, steane, surface
from tests.support import built_in, code_of, planted
from verify.checkers.claims import Claim
from verify.checkers.distance.logical import side_problem
from verify.checkers.distance.patterns.catalogue import admissible_patterns
from verify.checkers.distance.sat import queries as sat
from verify.checkers.distance.sat.direct import DirectFormula
from verify.checkers.distance.sat.formula import TRUE, Formula
from verify.checkers.distance.sat.pattern import PatternFormula
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.checkers.structure.grid import grids_of
from verify.codes.matrix import rows_of
from verify.distance.bounds import Bounds, Interval
from verify.distance.methods.patterns import ordered
from verify.distance.methods.table import search
from verify.distance.witnesses.separation import is_logical
from verify.errors import InputError, Rejected
from verify.jobs.job import Job
from verify.lifts.sampling import sample_lift


def pattern_formula(code, side, *arguments):
    return sat.pattern_query(side_problem(code, side), *arguments).formula


def clauses_of(formula):
    flat = formula.literals().tolist()
    ends = [-1, *(at for at, literal in enumerate(flat) if literal == 0)]
    return [flat[before + 1 : end] for before, end in itertools.pairwise(ends)]


def allowed_assignments(formula, variables):
    with Cadical195(bootstrap_with=clauses_of(formula)) as solver:
        choices = itertools.product((0, 1), repeat=len(variables))
        return {
            c
            for c in choices
            if solver.solve([v if bit else -v for v, bit in zip(variables, c, strict=True)])
        }


@pytest.mark.parametrize("size", [0, 1, 2, 4, 5, 7])
def test_parity_and_counters_allow_exactly_what_they_should(size):
    everything = set(itertools.product((0, 1), repeat=size))
    for most in (None, 0, 1, 2, size):
        formula = Formula()
        variables = formula.fresh(size).tolist()
        formula.add_parity(variables) if most is None else formula.add_at_most(variables, most)
        wanted = {c for c in everything if (sum(c) % 2 == 0 if most is None else sum(c) <= most)}
        assert allowed_assignments(formula, variables) == wanted
        assert [clause for clause in clauses_of(formula) if len(clause) < 2] == [[TRUE]]


def test_constants_and_the_empty_clause():
    formula = Formula()
    a, b = formula.fresh(2).tolist()
    for clause in ([a, TRUE], [a, -a], [b, b, -TRUE]):
        formula.add(clause)
    twin = formula.copy()
    twin.add([-TRUE])
    assert allowed_assignments(formula, [a, b]) == {(0, 1), (1, 1)} and not allowed_assignments(twin, [a, b])


@pytest.mark.parametrize("seed", range(12))
def test_the_direct_formula_admits_exactly_the_logicals_that_obey_the_half_rule(seed):
    code, side, weight = random_css(np.random.default_rng(seed), 8), "XZ"[seed % 2], 1 + seed % 4
    orbits, wanted = [[0, 5], [1], [2, 3, 4], [6, 7]], set()
    for choice in itertools.product((0, 1), repeat=8):
        word = np.flatnonzero(choice).tolist()
        halves = all(2 * len(set(row) & set(word)) <= len(row) for row in rows_of(code.matrix(side)))
        wanted |= (
            {choice}
            if len(word) <= weight and halves and is_logical(side_problem(code, side), word)
            else set()
        )
    formula = DirectFormula(side_problem(code, side), weight)
    for index, orbit in enumerate(orbits):
        case = {
            c for c in wanted if c[orbit[0]] and not any(c[q] for earlier in orbits[:index] for q in earlier)
        }
        assert allowed_assignments(formula.rooted(orbits, index), formula.qubit.tolist()) == case
    assert allowed_assignments(formula, formula.qubit.tolist()) == wanted


def embeddings(mate, grid, code, side, word):
    """Each way to read `word` as this pattern, as a grid point for each vertex."""
    point = {q: int(np.flatnonzero(grid.columns == q // grid.order)[0]) for q in word}
    pairs = [
        set(row) & set(word)
        for row in rows_of(code.detecting(side)[:, :][np.unique(code.detecting(side)[:, word].nonzero()[0])])
    ]
    across = {
        (((point[a] ^ point[b]).bit_length() - 1) // 3, a): b
        for p in pairs
        for a, b in itertools.permutations(p, 2)
    }
    for root in word:
        qubit, todo, fits = {0: root}, [0], True
        for v in todo:
            for colour, w in enumerate(mate[:, v].tolist()):
                todo += [w] * (w not in qubit)
                fits &= qubit.setdefault(w, across[colour, qubit[v]]) == across[colour, qubit[v]]
        if fits:
            yield [point[qubit[v]] for v in range(len(word))]


@pytest.mark.parametrize(
    ("weight", "side", "order"), [(8, "X", 3), (12, "Z", 32), (14, "X", 7), (16, "Z", 24), (18, "X", 70)]
)
def test_a_planted_logical_satisfies_its_pattern_formula(weight, side, order):
    lift, word, _ = planted(weight, side, order)
    code = lift.expand()
    grid = grids_of(code)[side]
    index, points = next(
        (i, p)
        for i, m in enumerate(admissible_patterns(weight))
        for p in embeddings(m, grid, code, side, word)
    )
    formula = PatternFormula(grid, admissible_patterns(weight)[index])
    coordinates = {formula.face[a][v]: point >> 3 * a & 7 for a in range(3) for v, point in enumerate(points)}
    coordinates = [coordinates[face] for face in range(len(coordinates))]
    assumptions = [int(formula.value[face, x]) for face, x in enumerate(coordinates)]
    with Cadical195(bootstrap_with=clauses_of(formula)) as solver:
        assert solver.solve(assumptions)
        assert formula.coordinates(set(solver.get_model())) == coordinates
    assert (
        is_logical(side_problem(code, side), formula.word(coordinates))
        and len(formula.word(coordinates)) == weight
    )
    with pytest.raises(Rejected, match="excluded assignment is a logical"):
        pattern_formula(code, side, weight, index, [coordinates])


def test_every_logical_cube_is_a_model_and_every_model_a_logical():
    """All 8^6 assignments of the weight-8 pattern, against the matrices."""
    code = sample_lift(7, 3).expand()
    grid = grids_of(code)["X"]
    formula = PatternFormula(grid, admissible_patterns(8)[0])
    words = embedded(ordered(admissible_patterns(8)), grid)
    truth, models = {tuple(qubit // 7 for qubit in word) for _, word in words}, []
    with Cadical195(bootstrap_with=clauses_of(formula)) as solver:
        while solver.solve():
            models.append(formula.coordinates(set(solver.get_model())))
            solver.add_clause([-int(formula.value[face, x]) for face, x in enumerate(models[-1])])
    assert len(models) == 8 * len(truth) > 0
    assert all(is_logical(side_problem(code, "X"), formula.word(model)) for model in models[::16])


def test_excluding_a_stabilizer_removes_only_that_assignment():
    code = built_in("base").code
    plain, cube = pattern_formula(code, "X", 8, 0, []), [0, 1] * 3
    assert clauses_of(pattern_formula(code, "X", 8, 0, [cube]))[-2] == [
        -plain.value[f, x] for f, x in enumerate(cube)
    ]
    for length in (1, 7):
        with pytest.raises(Rejected, match="one coordinate to each face"):
            pattern_formula(code, "X", 8, 0, [[0] * length])


@pytest.mark.parametrize("seed", range(15))
def test_sat_agrees_with_brute_force(no_workers, job, seed):
    code = random_css(np.random.default_rng(seed), 8 + seed, 1 + seed % 2)
    search(bounds := Bounds(code, job), "sat")
    for side, found in bounds.sides.items():
        assert found.lower == found.upper == brute_force_distance(code, side)


def kept_evidence(folder, code, weight):
    job = Job(folder, keep_proofs=True)
    search(Bounds(code, job, weight - 1, {"X": Interval()}), "sat")
    search(Bounds(code, job, weight, {"Z": Interval()}), "sat")
    others = set(job.context(code).receipts)
    search(bounds := Bounds(code, job, weight, {"X": Interval()}), "sat")
    return code, folder, bounds.sides["X"].proof, bounds.context.receipts, others


@pytest.fixture(scope="module", params=["direct", "patterns"])
def kept(request, tmp_path_factory):
    code, weight = (surface(4), 3) if request.param == "direct" else (built_in("p32").code, 12)
    return kept_evidence(tmp_path_factory.mktemp("proofs"), code, weight)


def check(kept, change=lambda _: None, side="X", code=None, **options):
    lower = copy.deepcopy(kept[2])
    change(lower)
    claim = Claim("d", "", "distance", {"side": side, "at_least": lower["through"] + 1})

    def side_file(name):
        if not (kept[1] / name).exists():
            raise Rejected(f"{name} is missing")
        return kept[1] / name

    return claim.check(Context(code or kept[0], side_file, **options), {side: {"lower": lower}})


def without_files(lower):
    for query in lower["queries"]:
        del query["proof"], query["cnf"]


def test_kept_proofs_replay_and_dropped_ones_are_only_attested(kept):
    finding = check(kept)
    assert (finding.verdict, finding.evidence, finding.replayed) == ("proved", "proof", True)
    assert not check(kept, without_files).replayed
    assert not check(kept, lambda lower: lower["queries"][0].pop("proof")).replayed


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"cnf_sha256": "not a hash"}, "expected a SHA-256"),
        ({"cnf_sha256": "0" * 64}, "another formula"),
        ({"cnf": "absent"}, "missing"),
        ({"proof": "absent"}, "missing"),
    ],
)
def test_an_attested_record_is_validated(kept, change, cause):
    with pytest.raises(Rejected, match=cause):
        check(kept, lambda lower: (without_files(lower), lower["queries"][-1].update(change)))


def test_a_dimacs_copy_is_tested_even_with_no_proof(kept):
    def borrow(lower):
        other = lower["queries"][1]["cnf"]
        without_files(lower)
        lower["queries"][0]["cnf"] = other

    with pytest.raises(Rejected, match="DIMACS"):
        check(kept, borrow, hurried=True)


@pytest.mark.parametrize("name", ["cnf", "proof"])
def test_side_files_are_tested_before_any_formula_is_built(kept, monkeypatch, name):
    monkeypatch.setattr(Formula, "__init__", None)
    with pytest.raises(Rejected, match="missing"):
        check(kept, lambda lower: lower["queries"][-1].update({name: "absent"}))


def test_receipts_stand_for_dropped_proofs_and_for_nothing_else(kept, monkeypatch):
    receipts = kept[3]
    assert check(kept, without_files, receipts=receipts).replayed
    assert not check(kept, without_files, receipts=kept[4]).replayed
    with pytest.raises(Rejected, match="proof line"):
        check(
            kept,
            lambda lower: lower["queries"][0].update(proof=lower["queries"][1]["proof"]),
            receipts=receipts,
        )
    with pytest.raises(Rejected, match="cnf"):
        check(kept, lambda lower: lower["queries"][0].pop("cnf"), receipts=receipts)
    monkeypatch.setattr(Formula, "__init__", None)
    assert not check(kept, without_files, hurried=True).replayed


def test_a_query_gives_no_receipt_for_a_false_proof():
    query = sat.DirectQueries(side_problem(steane(), "X"), 3, []).query(0)
    with pytest.raises(Rejected):
        query.accept(io.BytesIO(b"9999 0 1 0\n"))


def test_every_query_is_demanded(kept):
    for at in range(len(kept[2]["queries"])):
        with pytest.raises(Rejected, match="no proof for"):
            check(kept, lambda lower, at=at: (without_files(lower), lower["queries"].pop(at)))
    with pytest.raises(Rejected):
        check(kept, lambda lower: (without_files(lower), lower.update(through=lower["through"] + 1)))


@pytest.mark.parametrize(
    ("key", "cause"), [("proof", "proof line"), ("cnf", "DIMACS"), ("cnf_sha256", "another formula")]
)
def test_files_of_another_query_are_rejected(kept, key, cause):
    with pytest.raises(Rejected, match=cause):
        check(kept, lambda lower: lower["queries"][0].update({key: lower["queries"][1][key]}))


@pytest.mark.parametrize("digit", "0f")
def test_a_wrong_formula_digest_is_rejected(kept, digit):
    with pytest.raises(Rejected, match="another formula"):
        check(kept, lambda lower: lower["queries"][0].update(cnf_sha256=digit * 64))


def test_a_dimacs_copy_must_be_exact(kept):
    text = gzip.decompress((kept[1] / kept[2]["queries"][0]["cnf"]).read_bytes())
    edits = text + b"0\n", text.replace(b"cnf", b"anf"), text.replace(b"cnf", b"dnf")
    for content in (*(gzip.compress(edit, 1) for edit in edits), b"no archive"):
        (kept[1] / "other").write_bytes(content)
        with pytest.raises(Rejected, match="DIMACS"):
            check(kept, lambda lower: lower["queries"][0].update(cnf="other"))


def test_proofs_do_not_carry_over_to_another_side_or_code(kept):
    with pytest.raises(Rejected):
        check(kept, side="Z")
    with pytest.raises(Rejected):
        check(kept, without_files, code=steane())


def test_a_false_symmetry_cannot_merge_orbits(tmp_path):
    kept = kept_evidence(tmp_path, surface(3), 2)
    with pytest.raises(Rejected, match="symmetry"):
        check(kept, lambda lower: lower.update(automorphisms=[[*range(1, 13), 0]]))
    with pytest.raises(Rejected, match="through"):
        check(kept, lambda lower: lower.update(through=3))


def test_only_even_weights_imply_the_next():
    code = built_in("base").code
    assert [sat.implied_weight(side_problem(code, "X"), weight) for weight in (5, 6, 7)] == [5, 7, 7]


def test_a_huge_formula_is_refused_before_it_is_built():
    with pytest.raises(InputError, match="variables"):
        Formula().fresh(10**6, 10**6)
    with pytest.raises(Rejected, match="20,000 columns"):
        sat.DirectQueries(side_problem(code_of([], [], 20_001), "X"), 1, [])


@pytest.mark.parametrize("bit", [1, 2, 4])
def test_the_half_rule_allows_four_qubits_of_a_stabilizer_and_no_more(bit):
    formula = pattern_formula(built_in("base").code, "X", 8, 0, [])
    with Cadical195(bootstrap_with=clauses_of(formula)) as solver:
        for cube, allowed in (([0, bit, 0, bit, 0, 7], True), ([0, bit] * 3, False)):
            assert solver.solve([int(formula.value[face, x]) for face, x in enumerate(cube)]) == allowed


def test_dimacs_text_is_the_formula():
    formula = pattern_formula(built_in("p32").code, "X", 8, 0, [])
    header, *lines = b"".join(formula.dimacs()).decode().splitlines()
    assert header == f"p cnf {formula.variables} {len(lines)}"
    assert [list(map(int, line.split())) for line in lines] == [
        [*clause, 0] for clause in clauses_of(formula)
    ]


def test_weights_with_no_pattern_are_excluded_only_on_a_lift():
    evidence = Fields({"through": 7, "queries": []})
    with pytest.raises(Rejected, match="lift of the paper's base"):
        sat.check_pattern_queries(Context(steane()), side_problem(steane(), "X"), evidence)
