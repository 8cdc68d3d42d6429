"""Small codes, files made from them, and damage to those files."""

import io
import json
import random
import re
import zipfile
from functools import cache

import numpy as np
from scipy import sparse

from verify.codes.css import CssCode
from verify.codes.lift import Lift
from verify.codes.matrix import rows_of
from verify.formats import CODE_FORMATS, MATRIX_FORMATS, Reading
from verify.formats.assemble import code_of, parse_files
from verify.formats.writers.export import encode

FORMATS = [*MATRIX_FORMATS, *CODE_FORMATS]
LAYOUTS = ["csr", "csc", "coo", "bsr", "dia"]


def shor() -> CssCode:
    """Its sides differ in shape, so a transposition or a swap shows."""
    pairs = np.array([[1, 1, 0], [0, 1, 1]])
    return CssCode(np.kron(pairs, np.ones((1, 3), int)), np.kron(np.eye(3, dtype=int), pairs), "shor")


def small_lift() -> Lift:
    base = CssCode(np.ones((1, 2)), np.ones((1, 2)))
    return Lift(base, 5, {"X": np.array([0, 1]), "Z": np.array([3, 4])})


def supports(code: CssCode) -> tuple:
    return code.n, rows_of(code.hx), rows_of(code.hz)


def read(*contents: bytes | str, alist="auto", remarks=None, **options) -> CssCode:
    """The code in files named `a` and `b` with these contents."""
    files = zip("ab", (part.encode() if isinstance(part, str) else part for part in contents), strict=False)
    return code_of(parse_files(files, Reading(alist, **options), [] if remarks is None else remarks))


def saved(save, *args, **options) -> bytes:
    save(file := io.BytesIO(), *args, **options)
    return file.getvalue()


def npy_header(descr: str, shape: tuple) -> bytes:
    return saved(
        np.lib.format.write_array_header_1_0, {"descr": descr, "fortran_order": False, "shape": shape}
    )


def zipped(members: dict[str, bytes], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return file.getvalue()


def board(**changes) -> str:
    _, x_rows, z_rows = supports(shor())
    side = {"value": 3, "confidence": "exact", "witness": [0, 1, 2]}
    distance = {"d": 3, "X": side, "Z": side | {"witness": [0, 3, 6]}}
    document = {
        "code_type": "CSS",
        "n": 9,
        "k": 1,
        "checks": {"X": x_rows, "Z": z_rows},
        "distance": distance,
    }
    return json.dumps(document | changes)


def author_certificate(**changes) -> str:
    sides = {side: {"support": [at, 7], "separating_support": [7, 8 + at]} for at, side in enumerate("XZ")}
    return json.dumps({"matrix_sha256": {"X": "AB" * 32, "Z": "cd" * 32}, "sides": sides} | changes)


@cache
def corpus() -> list[list[bytes]]:
    """Valid input for every reader."""
    code = shor()
    hx, hz = code.hx.toarray(), code.hz.toarray()
    market = "%%MatrixMarket matrix {}\n".format
    return [
        *(encode(code, format) for format in FORMATS),
        encode(small_lift().expand(), "labels"),
        encode(CssCode(np.zeros((0, 3)), [[1, 1, 0]]), "labels"),
        [board().encode()],
        [saved(np.savez, hx=hx, hz=hz)],
        *(
            [saved(sparse.save_npz, side.asformat(layout)) for side in (code.hx, code.hz)]
            for layout in LAYOUTS
        ),
        [saved(np.savetxt, side, header="a title", comments="") for side in (hx, hz)],
        [b",0,1,2\n0,1,1,0\n1,0,1,1\n", b"1 3\n111\n"],
        [(market("array real symmetric") + "2 2\n1\n1.0\n1\n").encode()] * 2,
        [(market("coordinate pattern symmetric") + "2 2 2\n1 1\n2 1\n").encode()] * 2,
    ]


_TOKENS = [
    *b"0 1 2 3 -1 9 10 1.0 1.5 1e12 1e999 1,000 nan inf true null".split(),
    *b"[] {} [[ ]] ( ) () , ; # % \\ // ``` - + .".split(),
    *b"X Y Z I _ HX HZ side complex array pattern symmetric '' \" ' 1048576 2097153 4294967296".split(),
    *b"{ } & | * ^ ^T = : ... Hx Hz X1 Z_2 x y A Z(2) orders".split(),
    *b"O |O <U3 |S0 >i2 <f2 <c8 |b1 <u8 V4 True (0,) (2,2) [('a','i1')] csr csc coo bsr dia".split(),
    *[b"", b" ", b"\t", b"\n", b"\r", b"\0", b"\xff", b"\xff\xfe", b"9" * 19, b"9" * 5000],
    *(char.encode() for char in "²٣ßİ\u2028\x0b\x1c\x85"),
]


def _damaged_array(data: bytes, rng: random.Random) -> bytes:
    """A well-formed npy with other values, another shape or another type."""
    array = np.load(io.BytesIO(data))
    if array.dtype.kind in "iu" and array.size and rng.random() < 0.6:
        array = array.astype(np.int64)
        array.flat[rng.randrange(array.size)] = rng.choice([0, 1, 2, 9, -1, 2**31, 2**47, 2**62, -(2**63)])
    elif array.dtype.kind in "iu" and rng.random() < 0.5:
        array = array.astype(rng.choice(["?", "i1", ">u8", "f2", "c8", "U2", "g"]))
    else:
        array = rng.choice([array.ravel()[1:], array.ravel()[:0], array[None], array.T, array[None][..., :0]])
    return saved(np.save, array)


def damaged(data: bytes, rng: random.Random) -> bytes:
    """`data` with up to four changes. Archives are mostly changed inside, so that their checksums hold."""
    if data.startswith(b"PK") and rng.random() < 0.7:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        for name in rng.sample(sorted(members), rng.randint(1, 2)):
            members[name] = rng.choice([damaged, _damaged_array, _damaged_array])(members[name], rng)
        return zipped(members)
    for _ in range(rng.choice([1, 1, 2, 4])):
        pieces = re.findall(rng.choice([rb"(?s).", rb"(?s)\w+|.", rb"[^\n]*\n?"]), data) or [b""]
        at, other = rng.randrange(len(pieces)), rng.choice(pieces)
        token = rng.choice([rng.choice(_TOKENS), rng.choice(_TOKENS), rng.randbytes(1), other, b""])
        end = rng.choice([at, at + 1, at + 1, at + 1, at + 2, len(pieces)])
        data = b"".join([*pieces[:at], token, *pieces[end:]])
    return data
