"""What a file that holds no code looks like, and what to give instead."""

import re

from verify.errors import InputError
from verify.formats.shared.text import Text

CIRCUIT_SUFFIXES = (".stim", ".dem")
CIRCUIT = "a Stim circuit or detector error model, not a code; use `verify circuit`"
_BINARY = (
    (
        rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!|(?s:.{257})ustar",
        "an archive or a compressed file; unpack it first",
    ),
    (rb"\x80[\x02-\x05]", "a pickle, which is never loaded; save the matrix as npy or npz"),
    (
        rb"MATLAB 7\.3|\x89HDF",
        "an HDF5 file; in MATLAB save it with -v7, or else as MatrixMarket, npy or CSV",
    ),
    (rb"\xd0\xcf\x11\xe0", "a spreadsheet; save it as CSV"),
    (rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8", "a PDF or an image; give the matrix as text"),
    (rb"version https://git-lfs", "a Git LFS pointer; run `git lfs pull` to get the file"),
    (rb"\s{0,99}<(?i:!doctype|html)", "a web page; download the raw file"),
)
_TABLEAU = (
    "a Stim tableau, which does not say which of its outputs are stabilizers; "
    "give those generators as Pauli strings, such as tableau.z_output(i) for each ancilla i"
)
# A reader would take these for a code, so they are looked for first.
_MISLEADING = (
    (r"^[ \t]*\+-xz-|stim\.Tableau", _TABLEAU),
    (r"\A\s*+\S{1,200}#circuit=", "a link to a circuit, not a code; use `verify circuit`"),
    (r"^[ \t]*(?:DETECTOR|OBSERVABLE_INCLUDE)\b.*rec\[|^[ \t]*error\(.{1,40}\) [DL]\d", CIRCUIT),
)
_UNREAD = (
    (r"^[ \t]*(?:C[XZ]|CNOT|MR?[XZ]?|MPP|QUBIT_COORDS\(.*\)|DEPOLARIZE[12]\(.*\)) +[XYZ]?\d", CIRCUIT),
    (r"^[ \t]*OPENQASM", "an OpenQASM circuit; convert it to Stim's format, and use `verify circuit`"),
    (r"^p w?cnf ", "a DIMACS formula, not a code"),
    (r"^-----BEGIN .*KEY", "a key, not a code; keys go with --key or --trust"),
    (r"[\u2801-\u28ff]{3}", "Julia's sketch of a sparse matrix; print Matrix(H) in full, or use findnz"),
    (
        r"^[ \t]*\w+ *= *\"?(?:1 *\+ *)?[xyz]\^\d",
        "polynomials; write them as a recipe, with `orders`, `hx` and `hz`",
    ),
    (
        r"^[ \t]*(?:def |function |for .*:$|\w+ *:?= *[\w.]+\(.*[A-Za-z])",
        "a program, and nothing is evaluated; run it, and save or print the matrices",
    ),
)
_HEAD = 1 << 16
_ELLIPSIS = re.compile(r"\.\.\.|[…⋮⋯⋱]|\\[cvdl]?dots|<<\d+>>|^[ \t]*:[ \t]+:[ \t]*$", re.MULTILINE)


def refuse_binary(name: str, data: bytes) -> None:
    for magic, kind in _BINARY:
        if re.match(magic, data):
            raise InputError(f"{name}: {kind}")


def _refuse(text: Text, kinds: tuple[tuple[str, str], ...]) -> None:
    head = "\n".join(line for line in text.content[:_HEAD].split("\n") if not line.lstrip().startswith("#"))
    for mark, kind in kinds:
        if re.search(mark, head, re.MULTILINE):
            raise InputError(f"{text.name}: looks like {kind}")


def refuse_misleading(text: Text) -> None:
    _refuse(text, _MISLEADING)


def refuse_unread(text: Text) -> None:
    """For a text that no reader took."""
    _refuse(text, _UNREAD)


def require_uncut(text: Text, start: int) -> None:
    """For numbers from line `start` on, among which dots stand for what was left out."""
    for line, content in text.lines(start):
        if cut := _ELLIPSIS.search(content.partition("#")[0]):
            raise InputError(
                f"{text.at(line)}: the print is cut short by {cut[0].strip()!r}; "
                "save the whole matrix, for instance with numpy.savetxt"
            )
