"""From files and folders to the subjects of a batch."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from verify.errors import InputError
from verify.formats import Reading
from verify.formats.assemble import is_whole
from verify.formats.detect import parse_file
from verify.formats.records.several_codes import split_codes
from verify.formats.shared.compression import plain_name, unpacked
from verify.formats.shared.wrong_files import CIRCUIT_SUFFIXES
from verify.formats.sources import built_in_names
from verify.system.files import read_bytes

_ABOUT = re.compile(
    r"(?:readme|licen[cs]e|manifest|citation|notes)(?:\.\w+)?|__pycache__|\..*", re.IGNORECASE
)
_LOGICALS = re.compile(r"(?<![a-z])l_?[xz](?![a-z])|logical", re.IGNORECASE)


@dataclass(frozen=True)
class Subject:
    """A built-in name, one file, the files H_X and H_Z, or one code of a file of many.

    `label` names it to the user, and `folder` names its certificates. `contents` has the bytes of each
    file once it is `loaded`. `number` is the place in a file of many.
    """

    label: str
    folder: str
    paths: tuple[Path, ...] = ()
    contents: tuple[bytes, ...] = ()
    number: int | None = None

    @property
    def suffix(self) -> str:
        return plain_name(str(self.paths[0])).suffix.lower() if self.paths else ""

    def loaded(self) -> "Subject":
        return replace(self, contents=self.contents or tuple(map(read_bytes, self.paths)))


def _refuse(error: OSError) -> None:
    raise InputError(f"{error.filename}: cannot read: {error.strerror}")


def _files(folder: Path, out: Path) -> Iterator[Path]:
    """Everything below `folder` but results, hidden files and files about the others."""
    for parent, folders, names in os.walk(folder, onerror=_refuse):
        here = Path(parent)
        if {"signer.pub", "manifest.json"} <= {*names} or (
            here != folder and here.resolve() == out.resolve()
        ):
            folders.clear()
            continue
        own = ("batch", "batch.csv", "checkpoints") if here.resolve() == out.resolve() else ()
        folders[:] = sorted(name for name in folders if not _ABOUT.fullmatch(name) and name not in own)
        for name in sorted(names, key=_natural):
            if not _ABOUT.fullmatch(name) and name not in own:
                yield here / name


def _natural(name: str) -> list[tuple[int, str]]:
    return [(len(part) if part.isdigit() else 0, part) for part in re.split("([0-9]+)", name)]


def _is_half(path: Path, reading: Reading) -> bool:
    """A file that cannot be read counts as half, so that a pair fails as one subject."""
    if plain_name(str(path)).suffix.lower() in CIRCUIT_SUFFIXES:
        return False
    try:
        return not is_whole(parse_file(str(path), unpacked(str(path), read_bytes(path)), reading, []))
    except InputError:
        return True


def _partner(path: Path, others: set[Path], reading: Reading) -> Path | None:
    """The file whose name has a z where this one has an x, if each holds one matrix."""
    name = path.name
    for letter in re.finditer("[xX]", plain_name(name).stem):
        other = path.with_name(
            name[: letter.start()] + ("z" if letter[0] == "x" else "Z") + name[letter.end() :]
        )
        if other in others and _is_half(path, reading) and _is_half(other, reading):
            return other
    return None


def _in_file(path: Path) -> list[Subject]:
    stem = plain_name(path.name).stem
    try:
        records = split_codes(str(path), read_bytes(path))
    except InputError:
        records = []
    many = [
        Subject(f"{path}#{at}", f"{stem}-{at}", (path,), (text,), at) for at, text in enumerate(records, 1)
    ]
    return many or [Subject(str(path), stem, (path,))]


def _with_own_folders(subjects: list[Subject]) -> list[Subject]:
    names = [
        re.sub(r"[^\w.+-]|^[.-]", "_", subject.folder, flags=re.ASCII)[:80] or "_" for subject in subjects
    ]
    uses = Counter(map(str.lower, names))
    marks = (hashlib.sha256(os.fsencode(subject.label)).hexdigest()[:8] for subject in subjects)
    return [
        replace(subject, folder=name if uses[name.lower()] == 1 else f"{name}-{mark}")
        for subject, name, mark in zip(subjects, names, marks, strict=True)
    ]


def find_subjects(
    names: Sequence[str], reading: Reading, out: Path, say: Callable[[str], None]
) -> list[Subject]:
    """`names` are built-in names, files and folders. What is under `out` is never a subject."""
    subjects, found = list[Subject](), list[Path]()
    for name in dict.fromkeys(names):
        if os.path.isdir(name):
            found += _files(Path(name), out)
        elif name in built_in_names() and not os.path.lexists(name):
            subjects.append(Subject(name, name))
        else:
            found.append(Path(name))
    files, pairs = list(dict.fromkeys(found)), dict[Path, Path]()
    single = set(files)
    for path in () if reading.classical else files:
        if path in single and (partner := _partner(path, single, reading)):
            pairs[path] = partner
            single -= {path, partner}
    for path in files:
        if path in single:
            subjects += _in_file(path)
        elif path in pairs and _LOGICALS.search(path.name):
            say(f"skipped {path} and {pairs[path].name}, whose names are those of logical operators")
        elif path in pairs:
            subjects.append(Subject(f"{path} {pairs[path]}", plain_name(path.name).stem, (path, pairs[path])))
    if not subjects:
        raise InputError(f"{', '.join(names)}: found no file to certify")
    return _with_own_folders(subjects)
