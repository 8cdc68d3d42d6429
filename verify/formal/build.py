"""Check the proofs with Coq, extract the checker and compile it, into the user's cache.

`python -m verify.formal.build` does so afresh, and prints what the theorems assume.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from verify.errors import VerifyError
from verify.system.files import locked, write_atomic

SOURCES = Path(__file__).with_name("coq")
INSTALL = "apt-get install coq libcoq-core-ocaml-dev ocaml-findlib"
_TOOLS = "coqc", "coqdep", "ocamlfind"
_LIBRARY = "-Q", ".", "Formal"
_NO_AXIOM = "Closed under the global context"
_COMPILE = (
    "ocamlfind ocamlopt -w -a -inline 200 -package unix -linkpkg "
    "machine.ml checker.mli checker.ml driver.ml -o checker"
)


def _source_files() -> list[Path]:
    return sorted([*SOURCES.rglob("*.v"), *SOURCES.rglob("*.ml")])


def sources_sha256() -> str:
    digest = hashlib.sha256()
    for path in _source_files():
        digest.update(path.name.encode() + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


def _output(folder: Path, *command: str) -> str:
    done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        last_words = " ".join(done.stderr.split())[-600:]
        raise VerifyError(
            f"cannot build the formal checker: {command[0]} says: {last_words}. "
            f"It is tested with Coq 8.16, as installed on Debian 12 by: {INSTALL}"
        )
    return done.stdout


def _require_no_axiom(asked: str, printed: str) -> None:
    if printed.split("\n") != [_NO_AXIOM] * asked.count("Print Assumptions") + [""]:
        raise VerifyError(f"the formal checker's theorems rest on assumptions: {' '.join(printed.split())}")


def _build(target: Path) -> str:
    """Returns what Coq printed of the assumptions. Nothing reaches `target` unless every proof holds."""
    if missing := [tool for tool in _TOOLS if shutil.which(tool) is None]:
        raise VerifyError(f"the formal checker needs {' and '.join(missing)}; install them with: {INSTALL}")
    with tempfile.TemporaryDirectory(prefix="qldpc-verify-") as scratch:
        folder = Path(scratch)
        for path in _source_files():
            shutil.copy(path, folder)
        names = sorted(path.name for path in folder.glob("*.v"))
        in_order = _output(folder, "coqdep", *_LIBRARY, "-sort", *names).split()
        printed = {Path(name).stem: _output(folder, "coqc", "-q", *_LIBRARY, name) for name in in_order}
        _require_no_axiom((folder / "Assumptions.v").read_text(), printed["Assumptions"])
        _output(folder, *_COMPILE.split())
        write_atomic(target, (folder / "checker").read_bytes(), mode=0o755)
    return printed["Assumptions"]


def _cached() -> Path:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    return cache / "qldpc-verify" / "formal" / sources_sha256()[:32] / "checker"


def built_checker(say: Callable[[str], object]) -> Path:
    """The program for these sources. The first call builds it, and says so."""
    target = _cached()
    if not target.exists():
        with locked(target.with_name(".lock")):
            if not target.exists():
                if all(map(shutil.which, _TOOLS)):
                    say(f"building the formal checker into {target.parent}; later runs reuse it")
                _build(target)
    return target


def main() -> int:
    try:
        printed = _build(_cached())
    except VerifyError as error:
        print(error, file=sys.stderr)
        return error.exit_status
    lines = (SOURCES / "Assumptions.v").read_text().splitlines()
    questions = (line for line in lines if line.startswith("Print Assumptions"))
    for question, answer in zip(questions, printed.splitlines(), strict=True):
        print(question, answer)
    return 0


if __name__ == "__main__":
    sys.exit(main())
