"""Put certificates to their checkers. Nothing in one is believed until a checker has found the same."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

from verify.audit.circuits import Circuits, tied_to_circuits
from verify.audit.entry import Entry, Row
from verify.checkers.claims import Claim
from verify.checkers.distance.interval import claimed_problems
from verify.checkers.distance.logical import witness_weight
from verify.checkers.distance.subjects import problems_of
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding
from verify.codes.code import Key
from verify.errors import Disagreement, InputError, MissingFile, Rejected
from verify.jobs import clock
from verify.signing.certificate import Certificate, side_files_in
from verify.signing.folder import Folder

# Any of these rejects the certificate that was being checked.
_CAUSES_TO_REJECT = Rejected, Disagreement, InputError, OSError
TOO_LONG = "redoing it would not finish within the time limit"


@dataclass(frozen=True)
class Remade:
    """Fresh evidence for one side, as in a certificate, and a guess at the seconds still needed."""

    lower: dict[str, Any] | None
    witness: dict[str, Any] | None
    seconds: float


class Redo(Protocol):
    """Makes evidence again, with files in `scratch`. It is not trusted: checkers decide what it shows."""

    scratch: Path

    def start(self) -> None:
        """Get the workers ready. A failure here is no fault of a certificate."""

    def seconds(self, context: Context, claim: Claim, evidence: Fields) -> float:
        """A guess at the time for one side's lower bound, or for a claim's sampling."""

    def lower_bounds(
        self, context: Context, sides: list[str], lower: Fields, seconds: float
    ) -> dict[str, Remade]:
        """The same method to the same weight, unless that would take longer than `seconds`."""

    def sample(self, context: Context, claim: Claim, data: Fields) -> dict[str, Any]:
        """For a claim that has no bounds: a fresh sample, or the same evidence once its work is redone."""


@dataclass(frozen=True)
class Work:
    """A search that is not in the folder. Certificates that need the same one share it."""

    subject: Key
    method: str
    through: int


@dataclass(frozen=True)
class Examined:
    """`missing` is the work that each side still needs, and `seconds` a guess at all that is to be redone."""

    entry: Entry
    missing: dict[str, Work]
    seconds: float = 0.0


def _require_same(stated: Finding, found: Finding) -> None:
    if stated.verdict != found.verdict:
        raise Rejected(f"false claim: the checker finds it {found.verdict} ({found.detail})")
    if stated.result != found.result:
        raise Rejected(f"false claim: its result is not the checker's ({found.detail})")


def _lowers(certificate: Certificate, context: Context) -> dict[str, Fields]:
    """The evidence of each lower bound that the checker looks at."""
    if certificate.claim.kind != "distance":
        return {}
    data = Fields(certificate.data, "data")
    problems = claimed_problems(context, Fields(certificate.claim.expected))
    sides = {problem.name: data.child(problem.name) for problem in problems}
    return {side: given.child("lower") for side, given in sides.items() if "lower" in given}


def _work(certificate: Certificate, lower: Fields) -> Work:
    return Work(certificate.subject.key, lower.text("method"), lower.integer("through"))


class Examiner:
    """Holds one subject's matrices at a time. With `regenerate`, a missing proof file is made again."""

    def __init__(self, redo: Redo | None, threads: int, regenerate: bool, circuits: Circuits) -> None:
        self._circuits = circuits
        self._redo = redo
        self._threads = threads
        self._regenerate = regenerate
        self._held: dict[tuple[Path, Key], Context] = {}
        self._receipts: set[str] = set()
        self._remade: dict[tuple[Work, str], Remade] = {}

    def replay(self, entry: Entry) -> Examined:
        """Check what the folder holds."""
        try:
            return self._replay(entry, *self._load(entry))
        except _CAUSES_TO_REJECT as fault:
            return Examined(entry.rejected(str(fault)), {})

    def complete(self, examined: Examined, others: set[tuple[Work, str]], seconds: float) -> Entry:
        """Redo what is missing, if it fits in `seconds`.

        `others` is the work that any certificate needs, by side, so that one search can serve several.
        """
        if self._redo is None:
            return examined.entry
        self._redo.start()
        try:
            certificate, context = self._load(examined.entry)
            if examined.missing:
                return self._prove_again(self._redo, examined, certificate, context, others, seconds)
            if examined.seconds > seconds:
                return replace(examined.entry, remark=TOO_LONG)
            data = self._redo.sample(context, certificate.claim, Fields(certificate.data, "data"))
            found = certificate.claim.check(context, data)
            _require_same(certificate.finding, found)
            # A sampled finding is never `replayed`: making the run again is all that can be done for it.
            if not found.replayed and found.evidence != "sampled":
                return replace(examined.entry, remark=TOO_LONG)
            return replace(_decided(examined.entry, certificate, found), status="rerun", remark="")
        except _CAUSES_TO_REJECT as fault:
            return examined.entry.rejected(str(fault))

    def _load(self, entry: Entry) -> tuple[Certificate, Context]:
        folder = Folder(entry.path.parent)
        certificate = folder.reopen(entry.path.name, entry.payload_sha256)
        if (key := (folder.path, certificate.subject.key)) not in self._held:
            self._held.clear()
            code = folder.code(certificate.subject)
            self._held[key] = Context(code, folder.side_file, self._receipts, self._threads)
        context = self._held[key]
        # The claim that a circuit has this model is what its own checker decides.
        if context.code.kind == "circuit" and certificate.claim.kind != "error-model":
            context = tied_to_circuits(context, folder, self._circuits.get(context.code.key, ()))
        return certificate, context

    def _replay(self, entry: Entry, certificate: Certificate, context: Context) -> Examined:
        claim, stated = certificate.claim, certificate.finding
        try:
            # Evidence that will be made again need not be tested in full now.
            found = claim.check(replace(context, hurried=self._redo is not None), certificate.data)
        except MissingFile:
            if not self._regenerate or claim.kind != "distance":
                raise
            entry = replace(entry, remark="a proof file is missing")
            lowers = _lowers(certificate, context)
        else:
            _require_same(stated, found)
            if found.evidence != stated.evidence:
                raise Rejected(
                    f"false claim: it calls its evidence {stated.evidence}, but it is {found.evidence}"
                )
            entry = _decided(entry, certificate, found)
            unchecked = {bound.side for bound in found.bounds if not bound.replayed}
            lowers = {
                side: lower for side, lower in _lowers(certificate, context).items() if side in unchecked
            }
        if not entry.remark or self._redo is None:
            return Examined(entry, {})
        # A claim that has no lower bound to redo rests on a sample.
        pieces = list(lowers.values()) or [Fields(certificate.data, "data")]
        seconds = sum(self._redo.seconds(context, claim, piece) for piece in pieces)
        missing = {side: _work(certificate, lower) for side, lower in lowers.items()}
        return Examined(replace(entry, rerun_seconds=seconds), missing, seconds)

    def _prove_again(
        self,
        redo: Redo,
        examined: Examined,
        certificate: Certificate,
        stored: Context,
        others: set[tuple[Work, str]],
        seconds: float,
    ) -> Entry:
        """Check the claim again, with fresh evidence in place of each lower bound that was not replayed."""

        def side_file(name: str) -> Path:
            return redo.scratch / name if name in fresh_files else stored.side_file(name)

        context = replace(stored, side_file=side_file)
        finish_by = clock.now() + seconds
        data = dict(certificate.data)
        fresh_files = set[str]()
        redone = set[str]()
        seconds_undone = 0.0
        for side, work in examined.missing.items():
            if (work, side) not in self._remade and seconds <= 0:
                seconds_undone += examined.seconds / len(examined.missing)
                continue
            if (work, side) not in self._remade:
                sides = [name for name in problems_of(context) if (work, name) in others]
                lower = _lowers(certificate, context)[side]
                made = redo.lower_bounds(context, sides, lower, finish_by - clock.now())
                self._remade |= {(work, name): remade for name, remade in made.items()}
            remade = self._remade[work, side]
            if remade.witness is not None:
                weight = witness_weight(problems_of(context)[side], Fields(remade.witness))
                if weight <= work.through:
                    raise Rejected(
                        f"false claim: its lower bound excludes a logical of weight {weight}, which exists"
                    )
            if remade.lower is not None and remade.lower["through"] >= work.through:
                data[side] = {**data[side], "lower": {**remade.lower, "through": work.through}}
                fresh_files |= side_files_in(remade.lower)
                redone.add(side)
            else:
                seconds_undone += remade.seconds
        # Even if the bound is true, faulty evidence in the certificate itself rejects it.
        with contextlib.suppress(MissingFile):
            certificate.claim.check(stored, certificate.data)
        found = certificate.claim.check(context, data)
        _require_same(certificate.finding, found)
        entry = replace(_decided(examined.entry, certificate, found), redone=frozenset(redone))
        if entry.remark:
            entry = replace(entry, remark=TOO_LONG, rerun_seconds=seconds_undone)
        return replace(entry, status="rerun") if redone and found.replayed else entry


def _decided(entry: Entry, certificate: Certificate, found: Finding) -> Entry:
    all_replayed = found.replayed and all(bound.replayed for bound in found.bounds)
    return replace(
        entry,
        status="replayed" if found.replayed else "attested",
        row=Row.of(certificate).found(found),
        remark="" if all_replayed else "its evidence is not in the folder, and was not made again in time",
        rerun_seconds=None,
    )
