"""Whole commands on codes of every kind and for every method, beside the CSS code [[144,12,12]].

python -m benchmarks.kinds [--tables FILE] [--codes 'PATTERN'...] [--seconds 30]

The tables are blocks of `n,k,d` and rows [X|Z]. Their distances are withheld, and printed beside ours.
"""

import argparse
import fnmatch
import re
import tempfile
from pathlib import Path

import galois
import numpy as np

from benchmarks.commands import measure
from tests.families import bivariate_bicycle, quadratic_residue, surface, toric
from tests.pauli import FIVE, bacon_shor, golay, rotated_xzzx, rows, xzzx
from verify.codes.css import CssCode
from verify.codes.kinds import AnyCode
from verify.codes.stabilizer import StabilizerCode
from verify.formats import Reading
from verify.formats.assemble import code_of, parse_files
from verify.formats.writers.export import export

OPTIONS = {"subsystem": ["--gauge"], "classical": ["--classical"]}


def bch(n: int, k: int) -> CssCode:
    checks = np.array(galois.BCH(n, k).H)
    return CssCode(checks, checks)


def tabled_codes(path: Path, longest: int) -> dict[str, AnyCode]:
    blocks = path.read_bytes().replace(b"\r", b"").strip().split(b"\n\n")
    codes = {
        f"table {block.split()[0].decode()}": code_of(parse_files([("", block)], Reading(), []))
        for block in blocks
    }
    return {label: code for label, code in codes.items() if code.n <= longest}


def settle(code: AnyCode, folder: Path, seconds: float) -> tuple[float, str]:
    (path,) = export(code, "mtx" if code.kind == "classical" else "mtx-complex", folder / "code").paths
    arguments = ["code", str(path), *OPTIONS.get(code.kind, []), "--time-limit", str(seconds)]
    taken, memory, _, result = measure(["-m", "verify", *arguments], folder)
    return taken, f"{memory / 1e6:5.0f} MB  {re.sub('^code: ', '', result)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=Path)
    parser.add_argument("--longest", type=int, default=57, help="of the codes in --tables")
    parser.add_argument("--codes", nargs="+", default=["*"], help="shell patterns of labels")
    parser.add_argument("--seconds", type=float, default=30)
    args = parser.parse_args()
    codes: dict[str, AnyCode] = {
        "five-qubit code": StabilizerCode(rows(FIVE)),
        "XZZX, rotated, d = 11": rotated_xzzx(11),
        "XZZX, 9 x 9 torus": xzzx(9, 9),
        "Bacon-Shor 9 x 9": bacon_shor(9, 9),
        "Golay": golay(),
        **{f"surface, d = {d}": surface(d) for d in (25, 101)},
        "toric, d = 101": toric(101),
        **{f"quadratic residue {p}": quadratic_residue(p) for p in (47, 79, 103)},
        "BCH 127": bch(127, 99),
        **(tabled_codes(args.tables, args.longest) if args.tables else {}),
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "scratch").mkdir()
        # These runs compile the kernels.
        for warming in (bivariate_bicycle(288), quadratic_residue(47), surface(25)):
            settle(warming, folder, 60)
        floor = settle(bivariate_bicycle(144), folder, 60)[0]
        print(f"[[144,12,12]]: {floor:.2f} s")
        for label, code in codes.items():
            if any(fnmatch.fnmatch(label, pattern) for pattern in args.codes):
                taken, line = settle(code, folder, args.seconds)
                print(f"{label:32} {taken:7.2f} s {taken / floor:6.1f}x {line}", flush=True)


if __name__ == "__main__":
    main()
