"""machine.ml is trusted, so each operation is compared with its definition."""

import itertools
import shutil
import subprocess

from verify.formal.build import SOURCES

LARGEST = 2**62 - 1
NUMBERS = 0, 1, 2, 61, 62, 63, 64, 2**31 - 1, 2**31, 2**61, LARGEST
OPERATIONS = {
    "add": lambda a, b: a + b if a + b <= LARGEST else "limit",
    "mul": lambda a, b: a * b if max(a, b) < 2**31 else "limit",
    "sub": lambda a, b: max(a - b, 0),
    "div": lambda a, b: a // b if b else 0,
    "max": max,
    "min": min,
    "xor": lambda a, b: a ^ b,
}
TESTS = {
    "equal": lambda a, b: a == b,
    "less": lambda a, b: a < b,
    "at_most": lambda a, b: a <= b,
    "testbit": lambda a, b: a >> b & 1,
}
OTHERS = {
    f"succ {LARGEST}": "limit",
    "case (fun () -> 7) (fun n -> n) 0": 7,
    "case (fun () -> 7) (fun n -> n) 3": 2,
    "Bool.to_int (even 6) + 2 * Bool.to_int (even 7)": 1,
    "List.nth (seq 5 3) 2 + List.length (seq 5 3)": 10,
    "get (put (make 3 4) 1 9) 1": 9,
    "get (put (make 3 4) 1 9) 2": 4,
    "List.hd (get (set (make 3 []) 2 [8]) 2)": 8,
    "get (make 3 4) 3": "limit",
    "get (put (make 3 4) 3 9) 0": "limit",
    "let old = make 3 4 in ignore (put old 1 9); get old 0": "limit",
    "let old = make 3 4 in ignore (set old 1 9); get (put old 0 5) 0": "limit",
}


def test_each_operation_is_exact_or_stops(program, tmp_path):
    pairs = list(itertools.product(NUMBERS, repeat=2))
    cases = {f"{name} {a} {b}": exact(a, b) for name, exact in OPERATIONS.items() for a, b in pairs}
    cases |= {
        f"Bool.to_int ({name} {a} {b})": int(exact(a, b)) for name, exact in TESTS.items() for a, b in pairs
    }
    cases |= OTHERS
    show = 'let show f = print_endline (try string_of_int (f ()) with Limit -> "limit")'
    lines = ["open Machine", show, *(f"let () = show (fun () -> {case})" for case in cases)]
    (tmp_path / "cases.ml").write_text("\n".join(lines))
    shutil.copy(SOURCES / "machine.ml", tmp_path)
    subprocess.run(
        ["ocamlfind", "ocamlopt", "machine.ml", "cases.ml", "-o", "cases"], cwd=tmp_path, check=True
    )
    printed = subprocess.run([tmp_path / "cases"], capture_output=True, text=True, check=True).stdout.split()
    assert dict(zip(cases, printed, strict=True)) == {case: str(value) for case, value in cases.items()}
