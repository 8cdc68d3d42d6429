"""How each kind of file in a batch is loaded and certified."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from verify.batch.subjects import Subject
from verify.distance.certify import certify_source
from verify.distance.outcome import Outcome
from verify.formats import Reading
from verify.formats.circuits.sources import circuit_from
from verify.formats.shared.wrong_files import CIRCUIT_SUFFIXES
from verify.formats.sources import load_source, source_from
from verify.jobs.issuer import Settings

# Takes a loaded subject. Returns what was found, and the remarks of reading. Raises `VerifyError`.
Certifier = Callable[[Subject, Reading, Settings], tuple[Outcome, Sequence[str]]]


def _code(subject: Subject, reading: Reading, settings: Settings) -> tuple[Outcome, Sequence[str]]:
    if not subject.paths:
        source = load_source([subject.label], reading)
    elif subject.number is None:
        source = source_from(list(zip(map(str, subject.paths), subject.contents, strict=True)), reading)
    else:
        source = source_from([(subject.label, subject.contents[0])], reading)
        source = replace(source, code=replace(source.code, name=subject.folder))
    return certify_source(source, settings), source.remarks


def _circuit(subject: Subject, reading: Reading, settings: Settings) -> tuple[Outcome, Sequence[str]]:
    source = circuit_from(str(subject.paths[0]), subject.contents[0], gauge=reading.gauge)
    return certify_source(source, settings), source.remarks


# By the file's suffix, in lower case and without that of its compression. "" stands for any other.
CERTIFIERS: dict[str, Certifier] = {"": _code, **dict.fromkeys(CIRCUIT_SUFFIXES, _circuit)}


def certifier_of(subject: Subject) -> Certifier:
    return CERTIFIERS.get(subject.suffix, CERTIFIERS[""])
