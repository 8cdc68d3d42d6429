"""Damaged, oversized and large input."""

import io
import json
import os
import random
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats.samples import author_certificate, board, corpus, damaged, npy_header, read, saved, zipped
from verify.codes.css import CssCode
from verify.codes.lift import Lift
from verify.errors import InputError
from verify.formats.constructions.authors_certificate import read_author_certificate
from verify.formats.writers.export import encode

MARKET = "%%MatrixMarket matrix coordinate integer general\n"
LABELS = "side,base_row,base_col,shift_mod_"
HUGE = 10**12

CAPPED = """
import json, resource, sys
from verify.formats.sources import load_source
from verify.errors import InputError

with open("/proc/self/statm") as status:
    cap = int(status.read().split()[0]) * resource.getpagesize() + (int(sys.argv[1]) << 20)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
outcomes = []
for path in sys.argv[2:]:
    try:
        outcomes.append(load_source([path]).code.n)
    except InputError as error:
        outcomes.append(str(error))
assert "numba" not in sys.modules
print(json.dumps(outcomes))
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="caps the address space as Linux does")


def load_capped(folder, contents, megabytes):
    """n or the error for each file, with this much memory beyond what the imports take."""
    paths = [folder / str(at) for at in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    command = [sys.executable, "-c", CAPPED, str(megabytes), *paths]
    done = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def bomb(header: bytes, megabytes: int) -> bytes:
    with (
        zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.npy", "w") as member,
    ):
        for block in (header, *[bytes(1 << 20)] * megabytes):
            member.write(block)
    return file.getvalue()


def declaring(archive: bytes, size: int) -> bytes:
    """The archive, with `size` as the unpacked size of its last member."""
    at = archive.rindex(b"PK\1\2") + 24
    return archive[:at] + size.to_bytes(4, "little") + archive[at + 4 :]


@linux_only
def test_huge_claims_are_refused_without_allocating(tmp_path):
    zeros = bomb(npy_header("|u1", (2, 2)), 96)
    parts = {
        name: saved(np.save, value)
        for name, value in {"format": b"csr", "shape": [2, 2], "data": [1]}.items()
    }
    parts["indptr"] = npy_header("<i8", (30_000_000,))
    cases = [
        (MARKET + f"{HUGE} 5 1\n1 1 1\n", "1,000,000,000,000 rows"),
        (MARKET + f"5 5 {HUGE}\n", "1,000,000,000,000 nonzero entries"),
        (MARKET + "5 5 " + "9" * 100_000, "out of range"),
        (MARKET.replace("coordinate", "array") + "1000000 1000000\n1\n", "too short"),
        (f"{HUGE} 5\n1 1\n1 1 1\n", "1,000,000,000,000 rows"),
        ("1000000 1000000\n9 9\n1 1 1\n", "ends before the weights"),
        (f"{HUGE} 3\n101\n", "1,000,000,000,000 rows"),
        ("X" * (2**20 + 1), "1,048,577 columns"),
        (f"{LABELS}{HUGE}\nHX,0,0,0\nHZ,0,0,0\n", f"P = {HUGE}"),
        (f"{LABELS}2\nHX,{HUGE},0,0\nHZ,0,0,0\n", "2,000,000,000,002 rows"),
        (f"# base shape: HX rows {HUGE} HZ rows 1 columns 1\n{LABELS}1\n", "1,000,000,000,000 rows"),
        (board(n=HUGE), "1,000,000,000,000 columns"),
        (board(checks={"X": [[10**30]], "Z": []}), "out of range"),
        ('{"n": ' + "9" * 1_000_000 + "}", "thousands of digits"),
        ('{"checks": ' + "[" * 1_000_000, "nested too deeply"),
        ('{"checks": [' + "[]," * 7_000_000 + "[]]}", "more JSON values"),
        (npy_header("|u1", (HUGE, 5)), "1,000,000,000,000 rows"),
        (npy_header("<f8", (10**6, 10**6)), "ends before"),
        (b"\x93NUMPY\2\0\xff\xff\xff\xff{", "header is damaged"),
        (saved(np.savez, format=b"coo", shape=[HUGE, 5]), "1,000,000,000,000 rows"),
        (zipped({f"{name}.npy": part for name, part in parts.items()}), "at most 3 values"),
        (zeros, "more data follows"),
        (declaring(zeros, 4_000_000_000), "unpacks to 4,000,000,000 bytes"),
        (declaring(zeros, 132), "Bad CRC"),
    ]
    outcomes = load_capped(tmp_path, [content for content, _ in cases], 64)
    for outcome, (_, message) in zip(outcomes, cases, strict=True):
        assert message in str(outcome) and len(outcome) < len(str(tmp_path)) + 200


@linux_only
def test_200_000_qubits_load_under_a_memory_cap(tmp_path):
    shifts = {"X": np.array([0, 1]), "Z": np.array([3, 4])}
    lift = Lift(CssCode(np.ones((1, 2)), np.ones((1, 2))), 100_000, shifts)
    contents = [encode(lift.expand(), format, lift)[0] for format in ("labels", "mtx-complex")]
    assert load_capped(tmp_path, contents, 256) == [200_000] * 2


@pytest.mark.filterwarnings("error")
@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32), st.sampled_from(["auto", "rows", "columns"]))
def test_damaged_files_load_or_raise_input_error(seed, alist):
    rng = random.Random(seed)
    for files in map(list, corpus()):
        at = rng.randrange(len(files))
        files[at] = damaged(files[at], rng)
        try:
            assert read(*files, alist=alist).n > 0
        except InputError as error:
            assert str(error).startswith(("a:", "b:", "a and b:"))


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(seed=st.integers(0, 2**32))
def test_damaged_author_certificates_load_or_raise_input_error(tmp_path_factory, seed):
    path = tmp_path_factory.getbasetemp() / "damaged.json"
    path.write_bytes(damaged(author_certificate().encode(), random.Random(seed)))
    try:
        assert len(read_author_certificate(path).matrix_sha256["Z"]) == 64
    except InputError as error:
        assert str(error).startswith(f"{path}:")
