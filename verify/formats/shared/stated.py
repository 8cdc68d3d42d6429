"""What a file states about its code. Each statement becomes a claim, or a warning names it."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

from verify.codes.css import SIDES, CssCode, Side
from verify.codes.kinds import AnyCode
from verify.formats.shared.json_fields import Node
from verify.formats.shared.text import shown

# A key that is not read gets a warning, unless it is one of these, which claim nothing.
_DESCRIPTIVE = re.compile(
    r"\$?schema|\w*version|name|id|label|title|family|tracks|tags|origin|construction|"
    r"description|comments?|notes?|source|references?|authors?|date|url|doi|arxiv|licen[cs]e|"
    r"[\w.]*provenance|locality\.(?:coordinates|layers)|circuit\.(?:rounds|stim_version)",
    re.IGNORECASE,
)
_MOST_NAMED = 30
PARAMETERS = re.compile(r"\[\[ ?(\d{1,9}), ?(\d{1,9}), ?(?:d ?)?(?:<=|≤|=)? ?(\d{1,9}) ?\]\]")


@dataclass(frozen=True)
class StatedSide:
    """A stated d_X or d_Z, which is an upper bound unless `exact`. The witness is as the file lists it."""

    value: int | None = None
    exact: bool = False
    witness: list[int] | None = None


@dataclass(frozen=True)
class Stated:
    """What a file claims, unchecked. `d` is an upper bound unless `exact`. `sides` has both keys.

    `about` has the blocks of a board entry other than its name, its checks, n and k.
    """

    n: int | None = None
    k: int | None = None
    d: int | None = None
    exact: bool = False
    sides: dict[Side, StatedSide] = field(default_factory=lambda: dict.fromkeys(SIDES, StatedSide()))
    about: dict[str, Any] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class StatedCode:
    """A code, with what its file states of it, and the name that a recipe gives it."""

    code: AnyCode
    stated: Stated | None
    name: str = ""


def optional_integer(node: Node) -> int | None:
    return node.integer() if node else None


def _term(node: Node) -> str:
    return re.sub("[ -]", "_", node.word())


def _is_exact(confidence: Node) -> bool:
    if confidence and _term(confidence) not in ("exact", "upper_bound"):
        raise confidence.unexpected("'exact' or 'upper_bound'")
    return bool(confidence) and _term(confidence) == "exact"


def _stated_side(node: Node, origin: int) -> StatedSide:
    witness = [qubit - origin for qubit in node.get("witness").integers()] if node.get("witness") else None
    return StatedSide(optional_integer(node.get("value")), _is_exact(node.get("confidence")), witness)


def board_claims(root: Node, origin: int) -> Stated:
    """The keys n and k, and the board's block `distance`, whose witnesses count from `origin`."""
    distance = root.get("distance")
    sides = {side: _stated_side(distance.get(side), origin) for side in SIDES}
    # d is the smaller of the two sides, so one exact side does not make it exact.
    exact = _is_exact(distance.get("confidence")) or all(side.exact for side in sides.values())
    n, k, d = map(optional_integer, (root.get("n"), root.get("k"), distance.get("d") or root.get("d")))
    # A stabilizer entry repeats d in its block P. Its witness is left for the warning.
    whole = distance.get("P")
    if d is not None and whole.get("value").value == d:
        whole.get("value").mark_read()
        exact |= _is_exact(whole.get("confidence"))
    return Stated(n, k, d, exact, sides)


def stated_parameters(root: Node) -> Stated | None:
    """The keys n, k and d of a file that is not the board's. d is exact unless `status` says otherwise."""
    if isinstance(root.get("distance").value, dict):
        return board_claims(root, 0)
    status = str(root.get("status").value or "exact").strip().lower()
    # With any other status d may be a lower bound or a guess, so both keys are left for the warning.
    d = None
    if re.fullmatch("exact|upper(?:[ _-]bound)?", status):
        root.get("status").mark_read()
        d = optional_integer(root.get("d") or root.get("distance"))
    n, k = optional_integer(root.get("n")), optional_integer(root.get("k"))
    return None if n is k is d is None else Stated(n, k, d, status == "exact")


def unchecked(where: str, names: list[str]) -> list[str]:
    """The warning for these parts of a file, if there are any."""
    listed = ", ".join(map(shown, names[:_MOST_NAMED]))
    more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
    return [f"{where}: not checked: {listed}{more}"] if names else []


def applying_to(code: AnyCode, stated: Stated | None, remarks: list[str]) -> Stated | None:
    """Only a CSS code has an X side and a Z side."""
    if stated is None or isinstance(code, CssCode):
        return stated
    given = [f"distance.{side}" for side in SIDES if stated.sides[side] != StatedSide()]
    remarks += unchecked(code.name, given)
    return replace(stated, sides=Stated().sides)


def unchecked_keys(root: Node, stated: Stated | None) -> list[str]:
    """The warning for what no reader took from a document, and for a name that states other parameters."""
    names = [path for path in root.unread() if not _is_descriptive(path)]
    named = PARAMETERS.search(str(root.value.get("name")))
    if named and not (stated and tuple(map(int, named.groups())) == (stated.n, stated.k, stated.d)):
        names.append(f"{named[0]} in the name")
    return unchecked(root.file, names)


def _is_descriptive(path: str) -> bool:
    return any(_DESCRIPTIVE.fullmatch(key.strip()) for key in (path, path.partition(".")[0]))
