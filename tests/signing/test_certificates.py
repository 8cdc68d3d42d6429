"""A sound folder, and each way in which a stranger's may be wrong."""

import base64
import hashlib
import json
import os
import shutil
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from securesystemslib.dsse import Envelope
from securesystemslib.signer import SSlibKey

from tests.families import surface
from tests.support import built_in, forge, resign
from verify import certify, check
from verify.checkers.distance.logical import side_problem
from verify.checkers.distance.sat.queries import DirectQueries
from verify.codes.matrix import matrix_json
from verify.errors import InputError
from verify.signing import envelope, keys


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("issued")
    certify(surface(3, 4), expect="[[18,1,3]]", method="sat", out=folder, keep_proofs=True)
    shutil.rmtree(folder / "checkpoints")
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")


def causes(*paths, **options):
    return {e.path.name: e.cause for e in check(*paths, **options).entries if e.status == "rejected"}


def payload_of(path):
    return base64.b64decode(json.loads(path.read_text())["payload"])


def edit(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


def test_a_sound_folder_replays_and_so_does_one_file(folder):
    audit = check(folder, folder / "rank.X.dsse.json", trust=folder / "signer.pub")
    assert audit.exit_status == 0 and audit.trusted and len(audit.entries) == 11
    assert {entry.status for entry in audit.entries} == {"replayed"}


def test_another_library_verifies_the_envelope(folder):
    document = json.loads((folder / "rank.X.dsse.json").read_text())
    key = SSlibKey.from_crypto(keys.read_public(folder / "signer.pub")[0], document["signatures"][0]["keyid"])
    assert Envelope.from_dict(document).verify([key], 1)
    statement = json.loads(payload_of(folder / "rank.X.dsse.json"))
    assert statement["_type"] == "https://in-toto.io/Statement/v1"
    assert (
        statement["subject"][0]["digest"]["sha256"]
        == hashlib.sha256(matrix_json(surface(3, 4).hx)).hexdigest()
    )


def test_readers_take_either_alphabet_unknown_fields_and_any_keyid(folder):
    def respell(document):
        for holder, name in ((document, "payload"), (document["signatures"][0], "sig")):
            holder[name] = holder[name].translate(str.maketrans("+/", "-_")).rstrip("=")
        document["signatures"][0]["keyid"], document["comment"] = "", 1

    for path in folder.glob("*.json"):
        edit(path, respell)
    assert not causes(folder)


def test_every_changed_byte_outside_the_hint_is_rejected(folder):
    content, key = (folder / "rank.X.dsse.json").read_bytes(), keys.read_public(folder / "signer.pub")[0]
    hint = range(content.index(b'"keyid"') + 1, content.index(b'",\n   "sig"'))
    for at in set(range(len(content))) - set(hint):
        with pytest.raises(envelope.Rejected):
            envelope.unseal(content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :], [key])


def test_a_changed_payload_names_the_signature(folder):
    path = folder / "rank.X.dsse.json"
    changed = base64.b64encode(payload_of(path).replace(b"proved", b"proven")).decode()
    edit(path, lambda document: document.update(payload=changed))
    assert list(causes(folder)) == [path.name] and "bad signature" in causes(folder)[path.name]


def test_swapped_matrices_are_rejected(folder):
    x, z = (folder / "files" / f"{digest}.json" for digest in surface(3, 4).digests.values())
    shutil.copy(z, x)
    assert (
        "matrix H_X" in causes(folder)["rank.Z.dsse.json"] and "swapped" in causes(folder)["rank.Z.dsse.json"]
    )


def test_missing_extra_and_renamed_files_are_rejected(folder, tmp_path):
    (folder / "rank.X.dsse.json").rename(folder / "rank.Y.dsse.json")
    certify(surface(3), method="sat", out=tmp_path / "other")
    shutil.copytree(tmp_path / "other" / "files", folder / "files", dirs_exist_ok=True)
    shutil.copy(tmp_path / "other" / "girth.X.dsse.json", folder)
    found = causes(folder)
    assert "missing certificate" in found["rank.X.dsse.json"] and "not its name" in found["rank.Y.dsse.json"]
    assert "another run" in found["girth.X.dsse.json"]
    (folder / "manifest.json").unlink()
    assert "manifest.json is missing" in causes(folder)["manifest.json"]
    (folder / "signer.pub").unlink()
    assert "no key" in causes(folder)["rank.Z.dsse.json"]


def test_an_untrusted_signer_is_rejected(folder, tmp_path):
    keys.generate(tmp_path / "referee")
    found = causes(folder, trust=tmp_path / "referee.pub")
    assert len(found) == 11 and all("untrusted signer" in cause for cause in found.values())
    assert not causes(folder, trust=[tmp_path / "referee.pub", folder / "signer.pub"])


def expecting(**values):
    return lambda predicate: predicate["claim"]["expected"].update(values)


@pytest.mark.parametrize(
    ("claim", "change", "cause"),
    [
        ("rank.X", expecting(rank=3), "false claim"),
        ("rank.X", lambda p: (expecting(rank=3)(p), p["result"].update(rank=3)), "false claim"),
        ("rank.X", lambda p: p["result"].update(rank=3), "false claim"),
        ("rank.X", lambda p: p.update(verdict="refuted"), "false claim"),
        ("rank.X", lambda p: p.update(evidence="proof"), "false claim"),
        ("rank.X", lambda p: p["claim"].update(statement="d >= 100"), "words differ"),
        ("rank.X", lambda p: p.update(digest="0" * 64), "digest"),
        ("rank.X", lambda p: p.update(format=2), "version 2"),
        ("rank.X", lambda p: p["claim"].update(kind="novel"), "unknown kind"),
        ("dimension", lambda p: p["code"].update(n=19), "false claim"),
        ("dimension", lambda p: p["code"].update(n=17), "outside 0..16"),
        ("dimension", lambda p: p["code"].update(n=10**12), "outside"),
        ("expect.distance", expecting(at_least=4, at_most=4), "false claim"),
        ("expect.distance", lambda p: p["data"]["X"].update(lower=None), "false claim"),
        (
            "expect.distance",
            lambda p: p["data"]["X"]["lower"]["queries"][0].update(cnf="../signer.pub"),
            "side file",
        ),
    ],
)
def test_a_validly_signed_falsehood_is_rejected(folder, claim, change, cause):
    forge(folder, claim, change)
    assert list(causes(folder)) == [f"{claim}.dsse.json"] and cause in causes(folder)[f"{claim}.dsse.json"]


def overstate(predicate):
    """Claim one more weight, with records that only a signature backs."""
    given = predicate["data"]["X"]
    given["witness"], given["lower"]["weight"], given["lower"]["through"] = None, 4, 4
    queries = DirectQueries(side_problem(surface(3, 4), "X"), 4, given["lower"]["automorphisms"])
    for query in given["lower"]["queries"]:
        del query["proof"], query["cnf"]
        query["cnf_sha256"] = queries.query(query["index"]).formula.digest()
    predicate["claim"]["expected"].update(at_least=5, at_most=None)


def test_an_attested_falsehood_falls_to_a_witness_or_a_rerun(folder, no_time):
    forge(folder, "distance.X", overstate)
    alone = folder / "distance.X.dsse.json"
    assert [entry.status for entry in check(alone, time_limit=no_time).entries] == ["attested"]
    assert "another certificate shows" in causes(folder, time_limit=no_time)[alone.name]
    assert "false claim" in causes(alone)[alone.name]


def test_rerun_regenerates_missing_and_attested_evidence(folder, no_time, tmp_path):
    next(folder.glob("files/*.lrat.gz")).unlink()
    assert all("is missing" in cause for cause in causes(folder).values()) and causes(folder)
    assert not causes(folder, rerun=True)
    certify(built_in("base").code, method="patterns", out=tmp_path / "base")
    for limit, status in ((no_time, "attested"), (None, "rerun")):
        assert [entry.status for entry in check(tmp_path / "base", time_limit=limit).entries][-2:] == [
            status
        ] * 2


@pytest.mark.parametrize("victim", ["rank.X.dsse.json", "manifest.json", "signer.pub", "files"])
def test_links_out_of_the_folder_are_not_followed(folder, tmp_path, victim):
    (folder / victim).rename(tmp_path / "outside")
    (folder / victim).symlink_to(tmp_path / "outside")
    assert any("leads out of the folder" in cause for cause in causes(folder).values())


def test_a_pipe_or_a_huge_file_is_not_read(folder):
    os.mkfifo(folder / "pipe.dsse.json")
    with open(folder / "huge.dsse.json", "wb") as file:
        file.truncate(1 << 27)
    assert ["not a regular file" in cause for cause in causes(folder).values()] == [True, True]


def with_matrix(folder, content):
    digest, statement = (
        hashlib.sha256(content).hexdigest(),
        json.loads(payload_of(folder / "rank.X.dsse.json")),
    )
    (folder / "files" / f"{digest}.json").write_bytes(content)
    statement["subject"][0]["digest"]["sha256"] = digest
    resign(folder, "rank.X.dsse.json", envelope.canonical(statement), keys.signing_key())
    forge(folder, "rank.X", lambda _: None)


@pytest.mark.parametrize(
    "content",
    [
        b"[[1,0]]",
        b"[[0,0]]",
        b"[[99]]",
        b"[[-1]]",
        b"[[true]]",
        b"[[0.5]]",
        b"[1]",
        b"7",
        b"[" * 10**5,
        b"[[" + b"9" * 5000 + b"]]",
    ],
    ids=len,
)
def test_a_signed_but_malformed_matrix_is_rejected(folder, content):
    with_matrix(folder, content)
    assert "matrix" in causes(folder)["rank.X.dsse.json"]


def test_a_matrix_of_endless_rows_is_refused_under_a_memory_cap(folder):
    with_matrix(folder, b"[" + b"[]," * 20_000_000 + b"[]]")
    script = (
        "import resource, sys; from verify.cli import main; import verify.api;"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize();"
        "resource.setrlimit(resource.RLIMIT_AS, (used + 2**28,) * 2); sys.exit(main(sys.argv[1:]))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "check", folder / "rank.X.dsse.json"], capture_output=True, text=True
    )
    assert done.returncode == 1 and "size limits" in done.stdout


@pytest.mark.parametrize(
    "payload",
    [
        b"",
        b"[]",
        b"\xff",
        b'{"a":1,"a":2}',
        b'{"a":NaN}',
        b'{"a":1e999}',
        b'{"a":' + b"[" * 500 + b"]" * 500 + b"}",
    ],
    ids=len,
)
def test_a_signed_payload_that_is_no_statement_is_rejected(folder, payload):
    resign(folder, "rank.X.dsse.json", payload, keys.signing_key())
    assert "statement" in causes(folder)["rank.X.dsse.json"]


def places(value, path=()):
    children = (
        value.items() if isinstance(value, dict) else enumerate(value[:2]) if isinstance(value, list) else ()
    )
    return [path] * bool(path) + [place for key, child in children for place in places(child, (*path, key))]


ODD_VALUES = st.sampled_from(
    [None, True, -1, 0, 1, 2, 17, 10**6, 10**30, 0.5, "", "Z", "\ud800", "../x", [], [[]], [0], {}]
)


@settings(max_examples=100)
@given(st.sampled_from(["distance.X", "expect.distance", "girth.X", "dimension"]), ODD_VALUES, st.data())
def test_any_signed_edit_is_rejected_or_still_true(
    original, in_process, tmp_path_factory, claim, value, data
):
    folder = shutil.copytree(original, tmp_path_factory.mktemp("edit") / "f", copy_function=os.link)
    path = folder / f"{claim}.dsse.json"
    statement = holder = json.loads(payload_of(path))
    *parents, last = data.draw(st.sampled_from(places(statement)))
    for key in parents:
        holder = holder[key]
    holder[last] = value
    path.unlink()
    path.write_bytes(envelope.seal(envelope.canonical(statement), keys.signing_key()))
    (entry,) = check(path).entries
    assert entry.status == "rejected" or entry.certificate.digest == statement["predicate"]["digest"]
    for bound, _ in entry.bounds:
        true = {"X": 3, "Z": 4}[bound.side]
        assert bound.value <= true if bound.end == "lower" else bound.value >= true


def test_keys_are_private_openssh_files_and_never_overwritten(cli, tmp_path):
    assert cli("keygen", "-o", "key").status == 0
    assert (tmp_path / "key").stat().st_mode & 0o777 == 0o600
    assert (tmp_path / "key.pub").read_text().startswith("ssh-ed25519 ")
    before, again = (tmp_path / "key").read_bytes(), cli("keygen", "-o", "key")
    assert again.status == 2 and "already exists" in again.err and (tmp_path / "key").read_bytes() == before
    for reader, name in ((keys.read_private, "key.pub"), (keys.read_public, "key")):
        with pytest.raises(InputError, match="expected an OpenSSH Ed25519"):
            reader(tmp_path / name)


def test_an_unwritable_home_signs_with_a_one_time_key(cli, tmp_path, monkeypatch):
    (tmp_path / "home").write_text("a file, so that nothing can be made under it")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "home"))
    done = cli("code", "base", "--max-weight", 0, "--method", "patterns")
    assert done.status == 0 and "one-time key" in done.err and cli("check", "verify-out").status == 0
