"""Whole commands on stabilizer, subsystem and classical codes, beside the CSS code [[144,12,12]].

python -m benchmarks.kinds [--catalogue FILE.jsonl] [--codes 'PATTERN'...] [--seconds 30]

The catalogue lists perturbed bicycle codes as qiskit-community/qcode-discovery does. Its distances are
withheld, and printed beside ours.
"""

import argparse
import fnmatch
import json
import re
import tempfile
from pathlib import Path

from benchmarks.commands import measure
from tests.families import bivariate_bicycle
from tests.pauli import FIVE, bacon_shor, golay, perturbed_bicycle, rotated_xzzx, rows, xzzx
from verify.codes.kinds import AnyCode
from verify.codes.stabilizer import StabilizerCode
from verify.formats.export import export

OPTIONS = {"subsystem": ["--gauge"], "classical": ["--classical"]}


def listed_codes(path: Path) -> dict[str, AnyCode]:
    codes = {}
    for row in map(json.loads, path.read_text().splitlines()):
        label = f"{row['id']}, listed {'=' if row['status'] == 'exact' else '<='} {row['d']}"
        codes[label] = perturbed_bicycle((row["ell"], row["m"]), *(row[f"{name}_terms"] for name in "ABCD"))
    return codes


def settle(code: AnyCode, folder: Path, seconds: float) -> tuple[float, str]:
    (path,) = export(code, "dense" if code.kind == "classical" else "pauli", folder / "code").paths
    arguments = ["code", str(path), *OPTIONS.get(code.kind, []), "--time-limit", str(seconds)]
    taken, memory, _, result = measure(["-m", "verify", *arguments], folder)
    return taken, f"{memory / 1e6:5.0f} MB  {re.sub('^code: ', '', result)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--catalogue", type=Path)
    parser.add_argument("--codes", nargs="+", default=["*"], help="shell patterns of labels")
    parser.add_argument("--seconds", type=float, default=30)
    args = parser.parse_args()
    codes: dict[str, AnyCode] = {
        "five-qubit code": StabilizerCode(rows(FIVE)),
        "XZZX, rotated, d = 11": rotated_xzzx(11),
        "XZZX, 9 x 9 torus": xzzx(9, 9),
        "Bacon-Shor 9 x 9": bacon_shor(9, 9),
        "Golay": golay(),
        **(listed_codes(args.catalogue) if args.catalogue else {}),
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "scratch").mkdir()
        # The first two runs compile the kernels.
        floor = [settle(bivariate_bicycle(size), folder, 60)[0] for size in (288, 288, 144)][-1]
        print(f"[[144,12,12]]: {floor:.2f} s")
        for label, code in codes.items():
            if any(fnmatch.fnmatch(label, pattern) for pattern in args.codes):
                taken, line = settle(code, folder, args.seconds)
                print(f"{label:32} {taken:7.2f} s {taken / floor:6.1f}x {line}", flush=True)


if __name__ == "__main__":
    main()
