"""From what the user names, a built-in code or files, to a code."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from verify.codes.base import affine_base
from verify.codes.kinds import AnyCode
from verify.codes.lift import Lift
from verify.errors import InputError
from verify.formats import Reading
from verify.formats.assemble import assemble, code_of, parse_files
from verify.formats.constructions.labels import read_labels
from verify.formats.shared.compression import plain_name
from verify.formats.shared.stated import Stated, StatedCode, StatedSide
from verify.formats.shared.wrong_files import CIRCUIT, CIRCUIT_SUFFIXES
from verify.system.files import read_bytes

__all__ = ["Source", "Stated", "StatedSide", "built_in_names", "load_source", "oddities", "source_from"]

LIFTS = Path(__file__).parent.parent / "paper" / "lifts"


@dataclass(frozen=True)
class Source:
    """A code and what came with it.

    `note` says where a built-in lift is from, and goes wherever results appear. `stated` holds the
    file's claims. `remarks` tell the user what was skipped or inferred in reading.
    """

    code: AnyCode
    lift: Lift | None = None
    note: str = ""
    stated: Stated | None = None
    remarks: tuple[str, ...] = ()


def built_in_names() -> list[str]:
    return ["base", *sorted(path.stem for path in LIFTS.glob("*.csv"))]


def _built_in(name: str) -> Source:
    remarks = (f"{name} is the built-in code; for the file, write ./{name}",) if os.path.isfile(name) else ()
    if name == "base":
        return Source(affine_base(), remarks=remarks)
    origin = "a lift found by `verify lift search`"
    if name == "p32":
        origin = "our reconstruction from the facts that the paper prints"
    lift = read_labels(LIFTS / f"{name}.csv")
    return Source(lift.expand(name), lift, f"{name} is {origin}, not the authors' data.", remarks=remarks)


def _looks_swapped(stems: list[str]) -> bool:
    """Whether two names differ only in that the first has z where the second has x."""
    if len(stems) != 2 or len(stems[0]) != len(stems[1]):
        return False
    return {pair for pair in zip(*map(str.lower, stems), strict=False) if pair[0] != pair[1]} == {("z", "x")}


def oddities(code: AnyCode) -> list[str]:
    """A warning of what more often shows a slip than a wish: a single column, or a qubit in no check."""
    if code.n == 1 and any(matrix.shape[0] > 1 for matrix in code.matrices.values()):
        return [f"{code.name}: read as several checks on a single column; if that is one check, transpose it"]
    used = np.concatenate([matrix.indices % code.n for matrix in code.matrices.values()])
    unused = np.flatnonzero(np.bincount(used, minlength=code.n) == 0).tolist()
    noun = "bit" if code.kind == "classical" else "qubit"
    listed = ", ".join(map(str, unused[:5])) + f" and {len(unused) - 5:,} more" * (len(unused) > 5)
    return [f"{code.name}: no check acts on {noun} {listed} of {code.n} (counted from 0)"] if unused else []


def source_from(files: Sequence[tuple[str, bytes]], reading: Reading) -> Source:
    """The code in one file or two, each given as its name and bytes."""
    names = [name for name, _ in files]
    for name in names:
        if plain_name(name).suffix.lower() in CIRCUIT_SUFFIXES:
            raise InputError(f"{name}: {CIRCUIT}")
    stems, remarks = [plain_name(name).stem for name in names], list[str]()
    found = parse_files(files, reading, remarks)
    code = code_of(found)
    remarks += oddities(code)
    if _looks_swapped(stems):
        remarks.append(f"took {names[0]} as H_X and {names[1]} as H_Z, though their names suggest otherwise")
    # The name goes into certificates and reports, which must be valid Unicode whatever the file is called.
    given = found.name[:200] if isinstance(found, StatedCode) else ""
    name = re.sub("[\ud800-\udfff]", "?", given or "+".join(dict.fromkeys(stems)))
    return Source(
        replace(code, name=name),
        lift=found if isinstance(found, Lift) else None,
        stated=found.stated if isinstance(found, StatedCode) else None,
        remarks=tuple(remarks),
    )


def load_source(paths: Sequence[str | os.PathLike[str]], reading: Reading | None = None) -> Source:
    """Load a built-in name, one file that holds a whole code, or two files HX HZ.

    Formats are told by content.
    """
    reading = reading or Reading()
    paths = [paths] if isinstance(paths, str | os.PathLike) else paths
    names = [os.fspath(path) for path in paths]
    if len(names) not in (1, 2):
        raise InputError(f"expected a built-in name, one file, or two files HX HZ; found {len(names)} names")
    if any("\0" in name for name in names):
        raise InputError("a file name cannot hold a zero byte")
    if len(names) == 1:
        exists = os.path.lexists(names[0])
        if names[0] in built_in_names() and (isinstance(paths[0], str) or not exists):
            source = _built_in(names[0])
            code = code_of(assemble([(names[0], source.code)], reading, []))
            return source if code is source.code else replace(source, code=code, lift=None)
        if not exists:
            raise InputError(f"{names[0]}: no such file, nor a built-in code ({', '.join(built_in_names())})")
    return source_from([(name, read_bytes(Path(name))) for name in names], reading)
