"""From a Stim circuit or detector error model, as a file or an object, to an error model."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from verify.codes.circuits.analysis import CircuitText, analysed, parsed_circuit
from verify.codes.circuits.instructions import text_of
from verify.codes.circuits.model_text import GAUGE_CHANCE, model_of_errors
from verify.codes.circuits.parsing import parsed
from verify.codes.error_model import ErrorModel
from verify.errors import InputError
from verify.formats.circuits.choices import USUAL_STRENGTH, NoiseName
from verify.formats.circuits.dialects import is_link, refuse_dialects, without_link
from verify.formats.circuits.noise import with_noise
from verify.formats.circuits.objects import faithful_text
from verify.formats.shared.compression import plain_name, unpacked
from verify.formats.shared.text import Text
from verify.formats.shared.wrong_files import CIRCUIT_SUFFIXES, refuse_binary
from verify.system.files import read_bytes

# No instruction of a circuit starts like this.
_MODEL_LINE = re.compile(r"\n[ \t]*(?:error|shift_detectors|logical_observable)\b", re.IGNORECASE)
_UNNAMED = "circuit"


@dataclass(frozen=True)
class CircuitSource:
    """`circuit` is None if only a model was given, and `errors` is then its `stim.DetectorErrorModel`.

    `remarks` say what was passed over in reading.
    """

    code: ErrorModel
    circuit: CircuitText | None = None
    remarks: tuple[str, ...] = ()
    errors: Any = None


@dataclass(frozen=True)
class _Reader:
    """`place` starts each message, and `name` goes into the certificates."""

    place: str
    name: str
    gauge: bool
    noise: NoiseName | None
    strength: float

    def text(self, text: str) -> CircuitSource:
        """The two formats are told apart by content."""
        import stim

        text = without_link(text, self.place)
        if not text.strip():
            raise InputError(f"{self.place}: it is empty")
        if _MODEL_LINE.search("\n" + text):
            return self.model(parsed(stim.DetectorErrorModel, text, self.place))
        refuse_dialects(text, self.place)
        remarks = []
        if found := re.search(r"I_ERROR\[[^\]\n]{0,40}", text, re.IGNORECASE):
            remarks.append(
                f"{self.place}: noise that only a tag describes, as in {found[0]}], is not modelled"
            )
        if self.noise:
            text = text_of(
                with_noise(parsed_circuit(text, self.place)[1], self.noise, self.strength, self.place)
            )
        circuit = CircuitText(text, self.gauge)
        return CircuitSource(analysed(circuit, self.place).model.named(self.name), circuit, tuple(remarks))

    def model(self, errors: Any) -> CircuitSource:
        if self.noise:
            raise InputError(f"{self.place}: this is an error model, and --noise needs a circuit")
        model = model_of_errors(errors, self.place, errors if self.gauge else None)
        remarks = []
        if not self.gauge and f"({GAUGE_CHANCE})" in re.sub(
            "(?:detector|shift_detectors).*", "", str(errors)
        ):
            remarks.append(
                f"{self.place}: errors of probability {GAUGE_CHANCE} count as faults; "
                "if they are gauges, as Stim writes them, add --gauge"
            )
        return CircuitSource(model.named(self.name), None, tuple(remarks), errors)


def is_circuit(given: Any) -> bool:
    """By a file's suffix, or an object's type."""
    if isinstance(given, str | os.PathLike):
        return is_link(os.fspath(given)) or plain_name(os.fspath(given)).suffix.lower() in CIRCUIT_SUFFIXES
    return isinstance(given, ErrorModel) or (
        type(given).__module__.startswith("stim")
        and type(given).__name__ in ("Circuit", "DetectorErrorModel")
    )


def circuit_from(
    place: str,
    content: bytes,
    *,
    gauge: bool = False,
    noise: NoiseName | None = None,
    strength: float = USUAL_STRENGTH,
) -> CircuitSource:
    content = unpacked(place, content)
    refuse_binary(place, content)
    name = re.sub("[\ud800-\udfff]", "?", plain_name(place).stem)
    return _Reader(place, name, gauge, noise, strength).text(Text.decode(place, content).content)


def load_circuit(
    given: Any, *, gauge: bool = False, noise: NoiseName | None = None, strength: float = USUAL_STRENGTH
) -> CircuitSource:
    """A file, a Crumble link, a `stim.Circuit`, a `stim.DetectorErrorModel` or an `ErrorModel`.

    With `gauge`, detectors may be random. `noise` names a model to add, at this `strength`.
    """
    reader = _Reader(_UNNAMED, _UNNAMED, gauge, noise, strength)
    if isinstance(given, str) and is_link(given):
        return reader.text(given)
    if isinstance(given, str | os.PathLike):
        return circuit_from(
            os.fspath(given), read_bytes(Path(given)), gauge=gauge, noise=noise, strength=strength
        )
    if isinstance(given, ErrorModel):
        return CircuitSource(given)
    if not is_circuit(given):
        found = type(given).__name__
        raise InputError(f"expected a file, a stim.Circuit or a stim.DetectorErrorModel, found {found}")
    if type(given).__name__ == "DetectorErrorModel":
        return reader.model(given)
    return reader.text(faithful_text(given))
