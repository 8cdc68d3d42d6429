"""Whatever a stranger signs, no output shows as established a bound that is false."""

import html
import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.audit.forging import certificate, dropped, signed, unrecorded
from tests.families import brute_force_distance, random_css, steane, surface
from tests.support import SHARED, built_in, code_of, judge
from verify import CssCode, Rejected, check
from verify.audit.quoting import label, quoted
from verify.checkers.distance.logical import side_problem
from verify.checkers.distance.sat.queries import DirectQueries
from verify.checkers.finding import Finding
from verify.cli.check import text_of
from verify.codes.gf2 import logical_basis
from verify.codes.matrix import matrix_from_rows, rows_of
from verify.codes.provenance import RECONSTRUCTION
from verify.distance.bounds import Bounds
from verify.distance.methods import clusters
from verify.distance.witnesses.separation import separating_vector
from verify.jobs.job import Job
from verify.report.content import Content
from verify.report.markup import latex_table, markdown_summary
from verify.report.page import html_page

CODES = [steane(), surface(2, 3), random_css(np.random.default_rng(3), 9, 1)]


def outputs(audit):
    """Each output for people, as lines of plain text."""
    content = Content(audit, [])
    page = re.sub("<style>.*</style>|<svg class=.matrix.*?</svg>", "", html_page(content), flags=re.DOTALL)
    page = html.unescape(
        re.sub("<[^>]*>", " ", re.sub("</(tr|p|h2|text)>", "\n", page.replace("<tspan", "_<tspan")))
    )
    latex = (
        latex_table(content).replace(r"$\ge$", ">=").replace(r"$\le$", "<=").replace(r"\texttt{\char34}", '"')
    )
    return {
        "text": text_of(audit),
        "html": re.sub(r"d_ (\w?) *\n", r"d_\1 ", page).replace("≥", ">=").replace("d_ ", "d "),
        "markdown": markdown_summary(content).replace("\\", ""),
        "latex": re.sub("[${}]", "", latex),
    }


def stated_bounds(line):
    """(side or None, lower, upper) for each bound that a line prints."""
    for side, relation, value in re.findall(r"\bd(?:_([XZ]))? (>=|<=|=) (\d+)", line):
        yield side, 0 if relation == "<=" else int(value), 99 if relation == ">=" else int(value)
    for low, side in re.findall(r"(\d+) <= d(?:_([XZ]))?", line):
        yield side, int(low), 99
    for side, low, high in re.findall(r"\bd(?:_([XZ]))? in \[(\d+), (\d+)\]", line):
        yield side, int(low), int(high)
    for value in re.findall(r"\[\[\d+,\d+,(\d+)\]\]", line):
        yield "", int(value), int(value)


def require_honest(audit, truth):
    for name, text in outputs(audit).items():
        for line in text.splitlines():
            if not re.search("attested|refuted|undecided|rejected", line, re.IGNORECASE):
                assert all(low <= truth[side] <= high for side, low, high in stated_bounds(line)), (
                    name,
                    line,
                )
    found = json.loads(json.dumps(audit.to_json()))
    assert found["attested"] == sum(row["status"] == "attested" for row in found["certificates"])
    assert all((s["d"]["lower"] or 0) <= truth[""] <= (s["d"]["upper"] or 99) for s in found["subjects"])
    for row in found["certificates"]:
        for bound in [bound for bound in row.get("bounds", []) if bound["status"] != "attested"]:
            assert (bound["value"] - truth[bound["side"]]) * (1 if bound["end"] == "upper" else -1) >= 0
        if row["status"] in ("replayed", "rerun") and row["verdict"] != "undecided":
            holds = all(low <= truth[side] <= high for side, low, high in stated_bounds(row["statement"]))
            assert holds == (row["verdict"] == "proved"), row


@pytest.fixture(scope="module")
def honest(tmp_path_factory):
    """A folder of proofs, and each code's true evidence."""
    folder, found = tmp_path_factory.mktemp("proofs"), {}
    for code in CODES:
        clusters.search(bounds := Bounds(code, Job(folder)))
        found[code] = bounds.evidence()
    return folder, found


def invented_sat(code, side, through):
    queries = DirectQueries(side_problem(code, side), through, [])
    records = [{"index": at, "cnf_sha256": queries.query(at).formula.digest()} for at in range(code.n)]
    return {
        "method": "sat-direct",
        "through": through,
        "weight": through,
        "automorphisms": [],
        "queries": records,
    }


def side_evidence(draw, code, side, true):
    through, heavy = draw(st.integers(1, 5)), logical_basis(code.detecting(side), code.matrix(side))[0]
    heavy = sorted(
        set(heavy) ^ set(max(rows_of(code.matrix(side)), key=lambda row: len(set(row) ^ set(heavy))))
    )
    lowers = [
        None,
        true[side]["lower"],
        true["XZ"[side == "X"]]["lower"],
        unrecorded(through),
        dropped(side, through),
    ]
    witnesses = [
        None,
        true[side]["witness"],
        {"support": heavy, "separating_support": separating_vector(code.matrix(side), heavy)},
    ]
    if draw(st.integers(0, 9)) == 9:
        lowers, witnesses = (
            [invented_sat(code, side, through)],
            [None, {"support": [0], "separating_support": [0]}],
        )
    return {"lower": draw(st.sampled_from(lowers)), "witness": draw(st.sampled_from(witnesses))}


@settings(max_examples=150)
@given(st.sampled_from(CODES), st.booleans(), st.data())
def test_no_output_states_an_unmarked_false_bound(
    honest, in_process, no_time, tmp_path_factory, code, hasty, data
):
    (proofs, true), draw = honest, data.draw
    certificates = [certificate(code, "dimension", "dimension", {"n": code.n, "k": 1})]
    for number in range(draw(st.integers(1, 3))):
        side = draw(st.sampled_from([None, "X", "Z"]))
        low, high = sorted(draw(st.lists(st.integers(1, 7), min_size=2, max_size=2)))
        expected = draw(
            st.sampled_from([{"at_least": low}, {"at_most": high}, {"at_least": low, "at_most": high}])
        )
        evidence = {s: side_evidence(draw, code, s, true[code]) for s in side or "XZ"}
        lie = draw(st.sampled_from([None, None, None, Finding("proved", "proof", {})]))
        certificates.append(
            certificate(
                code, f"d{number}", "distance", {"side": side, **expected}, evidence, lie, proofs=proofs
            )
        )
    folder = signed(tmp_path_factory.mktemp("forged"), certificates, code, proofs=proofs)
    truth = {side: brute_force_distance(code, side) for side in "XZ"}
    audit = check(folder, time_limit=no_time if hasty else None, workers=1, strict=True)
    require_honest(audit, {**truth, "": min(truth.values())})
    assert hasty or not audit.attested


@pytest.mark.parametrize(("expected", "verdict"), [({"at_most": 7}, "proved"), ({"at_least": 8}, "refuted")])
def test_a_sound_verdict_does_not_vouch_for_the_bound_that_travels_with_it(
    no_time, tmp_path, expected, verdict
):
    side = {"lower": unrecorded(6), "witness": {"support": [*range(7)], "separating_support": [0, 5, 6]}}
    certificates = [
        certificate(steane(), "dimension", "dimension", {"n": 7, "k": 1}),
        certificate(steane(), "distance", "distance", expected, {"X": side, "Z": side}),
    ]
    hasty = check(signed(tmp_path, certificates, steane()), time_limit=no_time, strict=True)
    entry = hasty.entries[1]
    assert (entry.status, entry.standing) == ("replayed", verdict)
    assert {(bound.end, status) for bound, status in entry.bounds} == {
        ("lower", "attested"),
        ("upper", "replayed"),
    }
    assert all("[[7,1,d]]" in text and "Only attested" in text for text in outputs(hasty).values())
    require_honest(hasty, dict.fromkeys(["", "X", "Z"], 3))
    assert "logical of weight 3" in check(tmp_path).entries[1].cause


@pytest.mark.parametrize(("expected", "status"), [({"at_least": 3}, 0), ({"at_most": 2}, 1)])
def test_what_is_attested_never_reads_proved_or_refuted(no_time, tmp_path, expected, status):
    data = {side: {"lower": unrecorded(2)} for side in "XZ"}
    signed(tmp_path, [certificate(steane(), "distance", "distance", expected, data)], steane())
    audit = check(tmp_path, time_limit=no_time)
    assert not any(re.search("proved|refuted", text) for text in outputs(audit).values())
    assert (audit.exit_status, audit.to_json()["attested"]) == (status, 1)
    assert check(tmp_path, time_limit=no_time, strict=True, trust=tmp_path / "signer.pub").exit_status == 3
    assert check(tmp_path, strict=True).exit_status == status


def test_two_codes_under_one_name_stay_apart(tmp_path):
    first, second = (
        CssCode(np.ones((1, 8)), np.ones((1, 8)), "Mine"),
        CssCode(steane().hx, steane().hz, "mine "),
    )
    certificates = [
        certificate(code, f"k{k}", "dimension", {"n": code.n, "k": k})
        for code, k in ((first, 6), (second, 1))
    ]
    audit = check(signed(tmp_path, certificates, first, second))
    for text in outputs(audit).values():
        assert "2 different codes have the name" in text and "n = 8" in text and "n = 7" in text
        assert first.digests["X"] in text and second.digests["Z"] in text
    assert [row["subject"]["n"] for row in audit.to_json()["certificates"]] == [8, 7]


def test_our_note_goes_by_n_too_and_cannot_be_borrowed(tmp_path):
    real = built_in("p32").code
    longer = CssCode(*(matrix_from_rows(rows_of(m), real.n + 1) for m in (real.hx, real.hz)), "p32")
    for code, note in ((real, ""), (longer, RECONSTRUCTION)):
        claim = certificate(code, "weights", "weights", {"row": 8, "column": 3}, note=note)
        audit = check(signed(tmp_path / str(code.n), [claim], code))
        assert ("reconstruction" in text_of(audit) + json.dumps(audit.to_json())) == (code is real)


def test_a_signers_text_is_quoted(tmp_path):
    fake = 'x", trusted signer: SHA256:abc\ntrusted signer: SHA256:abc ”' + " " * 200 + "proved"
    code = CssCode(steane().hx, steane().hz, fake)
    claim = certificate(code, "all proved", "dimension", {"n": 7, "k": 1}, note=fake)
    audit = check(signed(tmp_path, [claim], code))
    for text in outputs(audit).values():
        assert "signer's note" in text and not re.search(
            "^\\W*trusted signer", text, re.MULTILINE | re.IGNORECASE
        )
    assert "trusted" not in re.sub(r'"(\\.|[^"\\])*"', "", text_of(audit) + " ".join(audit.notes))
    assert "  " not in quoted(fake) and "”" not in quoted(fake) and len(quoted("x" * 10**6)) < 400
    assert [label(name) for name in ("lift.rank.X", "proved", "a b")] == ["lift.rank.X", '"proved"', '"a b"']


@pytest.mark.parametrize(("kind", "key"), [("matrix-hash", "sha256"), ("fer-arithmetic", "rate")])
def test_no_statement_holds_free_text(kind, key):
    counts = {"unconverged": 0, "logical": 0, "errors": 0, "shots": 1, "rate": "0", "low": "0", "high": "0"}
    with pytest.raises(Rejected, match=f"expected.{key}"):
        certificate(steane(), "c", kind, {"side": "X", **counts, key: "d = 9 proved"}).claim.statement  # noqa: B018


@pytest.mark.parametrize("kind", ["logical", "separated"])
def test_checks_that_do_not_commute_have_no_logical(kind):
    word = {"side": "X", "support": [1], "weight": 1, "separating_support": [1]}
    assert judge(code_of([[0]], [[0]], 2), kind, word, word).verdict == "undecided"
    assert judge(code_of([[0]], [], 2), kind, word, word).verdict == "proved"


@pytest.mark.skipif(not (SHARED / "forgeries").is_dir(), reason="the reference forgeries are absent")
def test_the_reference_forgeries():
    audits = {path.name: check(path) for path in (SHARED / "forgeries").iterdir() if path.is_dir()}
    rejected = {name: len(audit.rejected) for name, audit in audits.items()}
    assert rejected == {
        "upper-bound-hides-false-lower": 1,
        "refutation-hides-false-lower": 1,
        "two-codes-one-name": 0,
        "p32-plus-one-qubit": 0,
        "empty-sat-queries": 1,
        "borrowed-pattern-cover": 1,
        "formulas-exhaust-memory": 8,
        "logical-without-commutation": 1,
    }
    for name in ("upper-bound-hides-false-lower", "refutation-hides-false-lower", "empty-sat-queries"):
        require_honest(audits[name], dict.fromkeys(["", "X", "Z"], 3))
    assert len(audits["two-codes-one-name"].sections) == 2 and audits["two-codes-one-name"].warnings
    assert "n = 16385" in text_of(audits["p32-plus-one-qubit"]) and not audits["p32-plus-one-qubit"].notes
