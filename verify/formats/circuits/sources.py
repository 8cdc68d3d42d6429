"""From a Stim circuit or detector error model, as a file or an object, to an error model."""

import os
import re
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from verify.codes.error_model import ErrorModel
from verify.codes.stim_models import derived, model_of_errors, parsed
from verify.errors import InputError
from verify.formats.shared.compression import plain_name, unpacked
from verify.formats.shared.text import Text
from verify.formats.shared.wrong_files import CIRCUIT_SUFFIXES, refuse_binary
from verify.system.files import read_bytes

# No instruction of a circuit starts like this.
_MODEL_LINE = re.compile(
    r"^[ \t]*(?:error|shift_detectors|logical_observable)\b", re.MULTILINE | re.IGNORECASE
)


@dataclass(frozen=True)
class CircuitSource:
    """`text` is the circuit, or None if only its model was given. Reading took `seconds`."""

    code: ErrorModel
    text: str | None = None
    seconds: float = 0.0


def is_circuit(given: Any) -> bool:
    """By a file's suffix, or an object's type."""
    if isinstance(given, str | os.PathLike):
        return plain_name(os.fspath(given)).suffix.lower() in CIRCUIT_SUFFIXES
    return isinstance(given, ErrorModel) or (
        type(given).__module__.startswith("stim")
        and type(given).__name__ in ("Circuit", "DetectorErrorModel")
    )


def _of_text(text: str, place: str, name: str) -> CircuitSource:
    """The two formats are told apart by content."""
    import stim

    if not text.strip():
        raise InputError(f"{place}: it is empty")
    start, is_model = time.monotonic(), _MODEL_LINE.search(text)
    model = (
        model_of_errors(parsed(stim.DetectorErrorModel, text, place), place)
        if is_model
        else derived(text, place)[1]
    )
    return CircuitSource(replace(model, name=name), None if is_model else text, time.monotonic() - start)


def circuit_from(place: str, content: bytes) -> CircuitSource:
    content = unpacked(place, content)
    refuse_binary(place, content)
    name = re.sub("[\ud800-\udfff]", "?", plain_name(place).stem)
    return _of_text(Text.decode(place, content).content, place, name)


def load_circuit(given: Any) -> CircuitSource:
    """A file, a `stim.Circuit`, a `stim.DetectorErrorModel` or an `ErrorModel`."""
    if isinstance(given, str | os.PathLike):
        return circuit_from(os.fspath(given), read_bytes(Path(given)))
    if isinstance(given, ErrorModel):
        return CircuitSource(given)
    if not is_circuit(given):
        found = type(given).__name__
        raise InputError(f"expected a file, a stim.Circuit or a stim.DetectorErrorModel, found {found}")
    if type(given).__name__ == "DetectorErrorModel":
        return CircuitSource(model_of_errors(given, "circuit"))
    return _of_text(f"{given}\n", "circuit", "circuit")
