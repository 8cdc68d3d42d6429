"""Files from other projects, where a folder `shared` beside the checkout has them."""

import csv
import json

import pytest

from tests.support import SHARED
from verify.checkers.finding import Context
from verify.checkers.structure.ranks import dimension
from verify.codes.css import SIDES
from verify.codes.matrix import syndrome
from verify.errors import InputError
from verify.formats.constructions.authors_certificate import read_author_certificate
from verify.formats.constructions.labels import labels_text
from verify.formats.sources import load_source

REFUSED = {"mtxe-gf7": r"GF\(7\).*only binary codes"}
pytestmark = pytest.mark.skipif(not SHARED.is_dir(), reason="the public files are absent")


def parameters(code):
    return code.n, dimension(Context(code))


def test_manifest():
    entries = list(csv.DictReader((SHARED / "codes/manifest.tsv").read_text().splitlines(), delimiter="\t"))
    assert entries
    for entry in entries:
        paths = [SHARED / "codes" / name for name in entry["files"].split(",")]
        if entry["format"] in REFUSED:
            with pytest.raises(InputError, match=REFUSED[entry["format"]]):
                load_source(paths)
        else:
            assert parameters(load_source(paths).code) == (int(entry["n"]), int(entry["k"])), entry["files"]


def test_board():
    paths = sorted(SHARED.glob("board/*.json"))
    assert paths
    for path in paths:
        source = load_source([path])
        stated = source.stated
        assert parameters(source.code) == (stated.n, stated.k), path.name
        assert path.name.startswith(f"{stated.n}-{stated.k}-{stated.d}")
        assert all(len(side.witness) == side.value for side in stated.sides.values())


def test_lifts():
    expected = json.loads((SHARED / "lifts/expected.json").read_text())
    assert expected
    for name, facts in expected.items():
        source = load_source([SHARED / "lifts" / name])
        assert (source.code.digests, source.lift.order) == (facts["matrix_sha256"], facts["P"])
        assert labels_text(source.lift) == (SHARED / "lifts" / name).read_text()


def test_author_certificate():
    certificate = read_author_certificate(SHARED / "lifts/p32_printed_certificate.json")
    code = load_source([SHARED / "lifts/p32_printed.csv"]).code
    assert certificate.matrix_sha256 == code.digests
    for side in SIDES:
        assert len(certificate.support[side]) == 32
        assert not syndrome(code.detecting(side), certificate.support[side])
        assert not syndrome(code.matrix(side), certificate.separating_support[side])
