"""The names that people give to the matrices of a code."""

import re
from collections.abc import Collection

from verify.codes.css import SIDES, Side
from verify.errors import InputError
from verify.formats.shared.text import shown

_NOUN = "(?:h|s|pcm|(?:parity)?checks?|stab(?:ili[sz]er)?s?|generators?)?(?:mat|matrix)?"
_SIDE = re.compile(f"(?:code)?{_NOUN}([xz])(?:type)?{_NOUN}")
_WHOLE = re.compile(f"{_NOUN}|paulis?|paulistrings")
_LOGICAL = re.compile(r"[xz]?(?:logical|destab).*|(?:bar|overline)[xz]\d*|[xz]bar\d*|l[xz]?\d*|[xz]l\d*")


def _bare(name: str) -> str:
    return re.sub(r"\\(?:math\w+|text|rm)|[\W_]", "", name[:80].lower())


def side_of(name: str) -> Side | None:
    """X for `Hx`, `H_X`, `x_checks`, `X-type stabilizers` and the like."""
    found = _SIDE.fullmatch(_bare(name))
    return None if found is None else "X" if found[1] == "x" else "Z"


def is_logical(name: str) -> bool:
    return "\u0304" in name or "\u0305" in name or bool(_LOGICAL.fullmatch(_bare(name)))


def chosen(names: Collection[str], where: str) -> list[str]:
    """The names of H_X and H_Z, or else that of the one matrix of a code, or else none."""
    # Beside `hx` and `hz`, any other usual name is taken to be that of something derived.
    for wanted in ("hx", "hz"), ():
        pool = [name for name in names if not wanted or _bare(name) in wanted]
        sides = [[name for name in pool if side_of(name) == side] for side in SIDES]
        if all(sides):
            break
    else:
        sides = [[name for name in names if _bare(name) and _WHOLE.fullmatch(_bare(name))]]
    for found in sides:
        if len(found) > 1:
            raise InputError(f"{where}: has both {shown(found[0])} and {shown(found[1])}; keep one")
    return [found[0] for found in sides if found]
