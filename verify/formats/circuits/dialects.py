"""Circuits that are not in Stim's own format: Crumble's links, which are read, and others, which are not."""

import re
from urllib.parse import unquote

from verify.errors import InputError

_LINK = re.compile(r"\s*(?:\w+://\S*?|[\w./-]*crumble[\w./-]*)#circuit=(.*)", re.DOTALL)
_QUIRK = re.compile(r"\s*\{")
_SHORT_NAMES = {"Q": "QUBIT_COORDS", "DT": "DETECTOR", "OI": "OBSERVABLE_INCLUDE"}
_DRAWING = re.compile(r"(?:POLYGON|(?:REV)?MARK[XYZ]?)\b")
_NEEDED = "a Stim circuit with detectors and observables is needed"
_NOT_CLIFFORD = "only Clifford circuits are modelled; replace these gates, for instance T by S"
# What starts a line, what that shows, and what to do.
_DIALECTS = (
    (
        r"(?:LEAKAGE|HERALD_LEAKAGE_EVENT|RELAX|RL)\b",
        "Deltakit's dialect of Stim",
        "leakage is not modelled; remove those instructions, or write them as HERALDED_ERASE",
    ),
    (r"(?:OPENQASM|qreg)\b", "OpenQASM", _NEEDED),
    (r"DECLARE \w+ BIT", "Quil", _NEEDED),
    (r'"cirq_type"', "Cirq's JSON", f"{_NEEDED}; stimcirq converts it"),
    (
        r"(?:T|T_DAG|R_[XYZ]|U3|CC[XZ])[ (]",
        "a non-Clifford dialect of Stim, as in Tsim or Clifft",
        _NOT_CLIFFORD,
    ),
    # Stim itself would read these as S and I.
    (r"S(?:_DAG)?\[T\]|I\[(?:R_[XYZ]|U3)\(", "Tsim's dialect of Stim", _NOT_CLIFFORD),
)
_ANY_DIALECT = re.compile(r"\n[ \t]*(?:" + "|".join(f"({start})" for start, _, _ in _DIALECTS) + ")")


def is_link(text: str) -> bool:
    return _LINK.match(text) is not None


def refuse_dialects(text: str, name: str) -> None:
    if found := _ANY_DIALECT.search("\n" + text):
        _, dialect, advice = _DIALECTS[(found.lastindex or 1) - 1]
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"{name}:{line}: this is {dialect}, and {advice}")


def _gate_names() -> re.Pattern[str]:
    """A link writes spaces as underscores, so the longest name that fits is taken."""
    import stim

    names = {
        "REPEAT",
        *_SHORT_NAMES,
        *(alias for gate in stim.gate_data().values() for alias in gate.aliases),
    }
    longest_first = "|".join(sorted(names, key=len, reverse=True))
    return re.compile(rf"({longest_first})(?![A-Z0-9])(\[[^\]]*\])?(\([^)]*\))?(.*)")


def without_link(text: str, name: str) -> str:
    """The circuit in a Crumble link, with an instruction a line. Any other text stays as it is."""
    if not (link := _LINK.match(text)):
        return text
    body = unquote(link[1].strip())
    if _QUIRK.match(body):
        raise InputError(f"{name}: this is a Quirk link, and {_NEEDED}")
    if "\n" in link[1].strip():
        raise InputError(f"{name}: the link is broken over several lines, or other text follows it")
    gate_names, lines = _gate_names(), []
    for number, item in enumerate(re.split("[;\n]", body), 1):
        item = item.strip("_ ")
        if re.match(r"ERR(?![A-Z])", item):
            raise InputError(f"{name}:{number}: Crumble has put ERR in place of an operation that it lost")
        if found := gate_names.fullmatch(item):
            gate, tag, arguments, targets = found.groups("")
            lines.append(_SHORT_NAMES.get(gate, gate) + f"{tag}{arguments} {targets}".replace("_", " "))
        else:
            lines.append("" if _DRAWING.match(item) else item.replace("_", " "))
    return "\n".join(lines) + "\n"
