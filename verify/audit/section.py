"""What the accepted certificates about one subject show together, in the words that every output uses."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from verify.audit.confirmed import Confirmed
from verify.audit.entry import Entry, Row
from verify.audit.quoting import label, quoted
from verify.checkers.distance.problem import WHOLE
from verify.checkers.finding import Bound
from verify.codes.code import Key
from verify.codes.css import SIDES
from verify.codes.distance import Distance
from verify.codes.kinds import parameters
from verify.codes.provenance import RECONSTRUCTION, provenance
from verify.signing.certificate import Subject

_KINDS = {"stabilizer": "stabilizer code ", "subsystem": "subsystem code ", "classical": "classical code "}


def _inequality(bound: Bound) -> str:
    name = "d" if bound.side == WHOLE else f"d_{bound.side}"
    return f"{name} {'>=' if bound.end == 'lower' else '<='} {bound.value}"


@dataclass(frozen=True)
class Section:
    subject: Subject
    claims: list[tuple[Row, Entry]]

    @cached_property
    def bounds(self) -> list[Bound]:
        return [bound for row, _ in self.claims for bound in row.finding.bounds]

    def _distances(self, bounds: list[Bound]) -> dict[str, Distance]:
        sides = SIDES if self.subject.kind == "css" else sorted({bound.side for bound in self.bounds})
        ends = defaultdict(list)
        for bound in bounds:
            ends[bound.side, bound.end].append(bound.value)
        found: dict[str, Distance] = {
            side: Distance(max(ends[side, "lower"], default=1), min(ends[side, "upper"], default=None))
            for side in sides
        }
        css_sides = {f"d_{side}": found[side] for side in SIDES if side in found}
        return {"d": Distance.smallest(found.values()), **css_sides}

    @cached_property
    def checked(self) -> dict[str, Distance]:
        """`d`, and for a CSS code `d_X` and `d_Z`, by the bounds that were checked here. Empty if none."""
        return self._distances([bound for bound in self.bounds if bound.replayed]) if self.bounds else {}

    @cached_property
    def attested(self) -> dict[str, int]:
        """The lower bounds that are higher on the signer's word."""
        stated = {name: found.lower or 1 for name, found in self._distances(self.bounds).items()}
        return {name: stated[name] for name, found in self.checked.items() if stated[name] != found.lower}

    @property
    def _confirmed(self) -> Confirmed | None:
        return self.claims[0][1].confirmed

    @cached_property
    def formal(self) -> dict[str, Distance]:
        """As `checked`, by what the formal checker has confirmed. That may be part of a stated bound."""
        if (confirmed := self._confirmed) is None:
            return {}
        sides = {bound.side for bound in self.bounds}
        bounds = [
            Bound(side, "lower", confirmed.lower_on(side)) for side in sides if confirmed.lower_on(side)
        ]
        bounds += [Bound(side, "upper", weight) for side, weight in confirmed.witnessed]
        return self._distances(bounds) if bounds else {}

    @property
    def formal_lines(self) -> list[str]:
        if (confirmed := self._confirmed) is None:
            return []
        facts = [f"{name} {found}" for name, found in self.formal.items()]
        if confirmed.k is not None:
            facts.append(f"k = {confirmed.k}")
            facts += [f"rank H_{side} = {confirmed.ranks[side]}" for side in SIDES if side in confirmed.ranks]
            facts += [] if self.subject.kind == "classical" else ["the checks commute"]
        lines = [f"Confirmed formally: {', '.join(facts)}"] if facts else []
        open_entries = [(row, entry) for row, entry in self.claims if entry.is_left_open_formally]
        left = dict.fromkeys(
            statement
            for row, entry in open_entries
            for statement in list(map(_inequality, entry.unconfirmed)) or [row.statement]
        )
        if left or (confirmed.shortfall and self.k is not None and confirmed.k is None):
            reason = confirmed.shortfall or "it was not replayed in time"
            lines.append(f"Not confirmed formally: {', '.join(left) or 'k'}; {reason}")
        return lines

    @cached_property
    def k(self) -> int | None:
        counts = (row.finding.result.get("k") for row, _ in self.claims if row.kind == "dimension")
        return next((k for k in counts if k is not None), None)

    @property
    def parameters(self) -> str:
        """[[n,k,d]], as far as it was checked here."""
        kind, n, d = self.subject.kind, self.subject.n, self.checked.get("d")
        if kind == "circuit":
            return f"error model with {n} faults" + (f" and d = {d.exact}" if d and d.exact else "")
        if self.k is None:
            return f"{_KINDS.get(kind, '')}n = {n}"
        distance = [d.exact or "d"] if d else []
        return _KINDS.get(kind, "") + parameters(kind, n, self.k, *distance)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(row.subject.name for row, _ in self.claims))

    @property
    def heading(self) -> str:
        return f"{self.parameters}, which the signer calls {' and '.join(map(quoted, self.names))}"

    @property
    def identity(self) -> list[str]:
        hashes = [f"SHA-256 of {title}: {digest}" for title, digest in self.subject.titled.items()]
        return [f"n = {self.subject.n}", *hashes]

    @property
    def distance_lines(self) -> list[str]:
        checked = ", ".join(f"{name} {found}" for name, found in self.checked.items())
        attested = ", ".join(f"{name} >= {lower}" for name, lower in self.attested.items())
        dressed = " (the dressed distance)" if self.subject.kind == "subsystem" else ""
        lines = [f"Checked here: {checked}{dressed}"] if checked else []
        lines += [f"Only attested, on the signer's word: {attested}"] if attested else []
        return lines + self.formal_lines

    @property
    def caveats(self) -> list[str]:
        return [f"{label(row.id)} {entry.caveat}" for row, entry in self.claims if entry.caveat]

    @property
    def notes(self) -> list[str]:
        """Our own note on these matrices, if we have one, and then the signer's, unless they imitate ours."""
        ours = provenance(self.subject.key)
        theirs = dict.fromkeys(row.subject.note for row, _ in self.claims)
        return ([ours] if ours else []) + [
            f"The signer's note: {quoted(note)}" for note in theirs if note and RECONSTRUCTION not in note
        ]

    def to_json(self) -> dict[str, Any]:
        subject = self.subject
        d, formal = (found.get("d", Distance(None, None)) for found in (self.checked, self.formal))
        return {
            "kind": subject.kind,
            "n": subject.n,
            "matrix_sha256": subject.matrix_sha256,
            "names": self.names,
            "k": self.k,
            "d": {"lower": d.lower, "upper": d.upper},
            "attested_lower": self.attested.get("d"),
            **({"formal": {"lower": formal.lower, "upper": formal.upper}} if self._confirmed else {}),
        }


def sections_of(entries: Iterable[Entry]) -> list[Section]:
    """One for each subject, the longest code first."""
    sections: dict[Key, Section] = {}
    for entry in entries:
        if row := entry.row:
            sections.setdefault(row.subject.key, Section(row.subject, [])).claims.append((row, entry))
    return sorted(sections.values(), key=lambda section: -section.subject.n)


def name_clashes(sections: list[Section]) -> list[str]:
    """A warning for each name that several subjects go by."""
    holders: dict[str, dict[Key, str]] = defaultdict(dict)
    for section in sections:
        for name in section.names:
            folded = "".join(unicodedata.normalize("NFKC", name).casefold().split())
            holders[folded].setdefault(section.subject.key, name)
    return [
        f"{len(names)} different codes have the name {quoted(next(iter(names.values())))}; "
        "what is shown of one says nothing of another"
        for names in holders.values()
        if len(names) > 1
    ]
