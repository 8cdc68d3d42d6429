"""The result of `verify check`."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from verify.audit.against import Objection
from verify.audit.entry import Entry
from verify.audit.section import Section, name_clashes, sections_of
from verify.signing.certificate import Certificate

_UNITS = ((86400, "days"), (3600, "hours"), (60, "minutes"), (1, "seconds"))


def duration(seconds: float) -> str:
    size, unit = next((pair for pair in _UNITS if seconds >= 2 * pair[0]), _UNITS[-1])
    return f"{max(round(seconds / size), 2):,} {unit}"


@dataclass(frozen=True)
class Audit:
    """`trusted` says whether the signers were tested against keys that the user gave.

    If `strict`, a `proved` or `refuted` that was left attested gives the exit status 3, and `objections`
    count as well. Otherwise those are only warnings. A bound that the formal checker leaves open gives 3.
    """

    entries: list[Entry]
    trusted: bool
    strict: bool = False
    interrupted: bool = False
    objections: tuple[Objection, ...] = ()

    @property
    def accepted(self) -> bool:
        """Whether no certificate was rejected. One that rightly says `refuted` holds up too."""
        return not self.rejected

    @property
    def rejected(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.status == "rejected"]

    @property
    def attested(self) -> int:
        """How many verdicts rest on the signer's word."""
        return sum(entry.status == "attested" for entry in self.entries)

    @property
    def certificates(self) -> list[Certificate]:
        return list(filter(None, (entry.certificate for entry in self.entries)))

    @cached_property
    def sections(self) -> list[Section]:
        return sections_of(self.entries)

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for section in self.sections for note in section.notes))

    @property
    def warnings(self) -> list[str]:
        return name_clashes(self.sections) + [objection.sentence for objection in self.objections]

    @property
    def signers(self) -> list[str]:
        return sorted({entry.signer for entry in self.entries if entry.signer})

    @property
    def tally(self) -> Counter[str]:
        """The verdicts as people read them."""
        return Counter(entry.standing for entry in self.entries)

    @property
    def rerun_seconds(self) -> float:
        """A guess at the time that the work which was left undone would take."""
        return sum(entry.rerun_seconds or 0 for entry in self.entries)

    @property
    def advice(self) -> str:
        """What to do about attested results, if there are any."""
        if not any(entry.remark for entry in self.entries):
            return ""
        cost = f", in about {duration(self.rerun_seconds)}" if self.rerun_seconds else ""
        has_no_forecast = any(entry.remark and entry.rerun_seconds is None for entry in self.entries)
        if has_no_forecast:
            cost += " and whatever the unfinished replays take" if cost else ", with no time limit"
        return f"What is attested rests on the signature alone. `verify check --rerun` checks it{cost}."

    @property
    def exit_status(self) -> int:
        if self.interrupted:
            return 130
        if self.rejected or self.tally["refuted"]:
            return 1
        if self.strict and any(objection.is_failure for objection in self.objections):
            return 1
        if self.strict and (self.tally["attested"] or self.tally["attested false"] or self.objections):
            return 3
        if self.tally["attested false"]:
            return 1
        return 3 if any(entry.is_left_open_formally for entry in self.entries) else 0

    def to_json(self) -> dict[str, Any]:
        return {
            "accepted": self.accepted,
            "trusted": self.trusted,
            "signers": self.signers,
            "notes": self.notes,
            "attested": self.attested,
            "rerun_seconds": self.rerun_seconds,
            "interrupted": self.interrupted,
            "warnings": self.warnings,
            "subjects": [section.to_json() for section in self.sections],
            "certificates": [entry.to_json() for entry in self.entries],
        }
