"""What must hold for every lift. Each property raises `Violation` when it does not."""

import base64
import json
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from hypothesis.strategies import SearchStrategy

from verify.audit.replay import audit
from verify.checkers.claims import Claim
from verify.checkers.finding import Context
from verify.checkers.structure.girth import cycle_of
from verify.checkers.structure.ranks import rank_of
from verify.codes.css import SIDES, CssCode, Side
from verify.codes.gf2 import Span, vector
from verify.codes.matrix import rows_of
from verify.distance.bounds import Bounds, Interval
from verify.distance.choices import MethodName
from verify.distance.methods.table import search
from verify.fuzz.cases import Case, any_cases, planted_cases, valid_cases
from verify.jobs.issuer import Issuer
from verify.jobs.job import Job
from verify.lifts.sampling import regauged
from verify.signing.certificate import SUFFIX, Certificate
from verify.signing.folder import MANIFEST, publish


class Violation(Exception):
    pass


def _require(holds: Any, message: str) -> None:
    if not holds:
        raise Violation(message)


def _proved(context: Context, kind: str, **expected: int) -> bool:
    return Claim(kind, "", kind, expected).check(context, {}).verdict == "proved"


def _distance(code: CssCode, side: Side, method: MethodName, weight: int, job: Job) -> int | None:
    """The distance if it is at most `weight`, as the checker reads the method's evidence."""
    bounds = Bounds(code, job, weight, {side: Interval()}, announce=False)
    search(bounds, method)
    found = bounds.sides[side]
    claim = Claim("d", "", "distance", {"side": side, "at_least": found.lower, "at_most": found.upper})
    _require(
        claim.check(job.context(code), bounds.evidence()).verdict == "proved", f"{method}: weak evidence"
    )
    _require(found.lower == found.upper or found.lower > weight, f"{method} stopped at d_{side} {found}")
    return found.upper if found.upper and found.upper <= weight else None


def congruences(case: Case, job: Job) -> None:
    """The congruences hold exactly when the expanded matrices are orthogonal."""
    context = Context(case.lift.expand())
    truth = not np.any((context.css.hx @ context.css.hz.T).data % 2)
    for kind in ("congruences", "orthogonality"):
        _require(_proved(context, kind, order=case.lift.order) == truth, f"{kind} should be {truth}")


def structure(case: Case, job: Job) -> None:
    """Weights, girth and the cyclic symmetry survive lifting, and the rank is at most 192P - 23."""
    context, order = Context(case.lift.expand()), case.lift.order
    _require(_proved(context, "weights", row=8, column=3), "the weights changed")
    _require(_proved(context, "cyclic", order=order), "the cyclic symmetry is lost")
    _require(_proved(Context(case.lift.base), "spc3"), "the base is not SPC(3)")
    for side in SIDES:
        rank, girth = rank_of(context, side), len(cycle_of(context, side))
        _require(girth == 8, f"H_{side} has girth {girth}")
        _require(rank <= 192 * order - 23, f"H_{side} has rank {rank}")
        if order <= 32:
            plain = len(Span(map(vector, rows_of(context.css.matrix(side)))))
            _require(rank == plain, f"H_{side} has rank {rank}, but plain elimination gives {plain}")


def gauge(case: Case, job: Job) -> None:
    """Turning the sheets of rows and columns leaves the ranks and the distance, through 16, alone."""
    lift, random = case.lift, np.random.default_rng(case.seed)
    rows = {side: random.integers(0, lift.order, 192) for side in SIDES}
    codes = lift.expand(), regauged(lift, rows, random.integers(0, lift.order, 512)).expand()
    for side in SIDES:
        before, after = ((rank_of(Context(c), side), _distance(c, side, "patterns", 16, job)) for c in codes)
        _require(before == after, f"(rank, distance) of side {side} went from {before} to {after}")


def planted(case: Case, job: Job) -> None:
    """A planted logical is found, and SAT, pattern search and cluster search give the same distance."""
    side: Side = "Z" if case.planted.startswith("Z") else "X"
    code, weight = case.lift.expand(), int(case.planted[1:]) if case.planted != "none" else 12
    methods: tuple[MethodName, ...] = ("patterns", "sat", "clusters")
    found = {method: _distance(code, side, method, weight, job) for method in methods}
    _require(len(set(found.values())) == 1, f"the methods disagree on d_{side}: {found}")
    _require(found["sat"] or case.planted == "none", f"every method missed the logical {case.planted}")


def _damage(folder: Path, random: np.random.Generator) -> str:
    path = sorted([*folder.glob(f"*{SUFFIX}"), folder / MANIFEST, *folder.glob("files/*")])
    victim = path[random.integers(len(path))]
    if random.integers(4) == 0:
        victim.unlink()
        return f"deleting {victim.name}"
    envelope = None if victim.parent.name == "files" else json.loads(victim.read_bytes())
    holder, name = (
        (envelope, "payload")
        if envelope is None or random.integers(2)
        else (envelope["signatures"][0], "sig")
    )
    content = bytearray(victim.read_bytes() if holder is None else base64.b64decode(holder[name]))
    content[at := random.integers(len(content))] ^= 1 << random.integers(8)
    if holder is not None:
        holder[name] = base64.b64encode(content).decode()
    victim.write_bytes(content if holder is None else json.dumps(envelope).encode())
    return f"changing byte {at} of {victim.name}"


def certificates(case: Case, job: Job) -> None:
    """Certificates survive a round trip. Damaged ones, and validly signed false ones, are rejected."""
    code, issuer, key = case.lift.expand(), Issuer(job), Ed25519PrivateKey.generate()
    rank = rank_of(job.context(code), "X")
    issuer.certify(Claim("orthogonality", "", "orthogonality"), code)
    honest = issuer.certify(Claim("rank", "", "rank", {"side": "X", "rank": rank}), code)
    inflated = Claim("rank", "", "rank", {"side": "X", "rank": rank + 1})
    with tempfile.TemporaryDirectory() as name:
        sound, forged = Path(name, "sound"), Path(name, "forged")
        publish(sound, issuer.certificates, [code], job.scratch, key)
        digests = {certificate.digest for certificate in audit([sound]).certificates}
        _require(
            digests == {certificate.digest for certificate in issuer.certificates}, "the round trip failed"
        )
        harm = _damage(sound, np.random.default_rng(case.seed))
        _require(not audit([sound]).accepted, f"accepted after {harm}")
        publish(forged, [Certificate(inflated, honest.subject, honest.finding, {})], [code], job.scratch, key)
        _require(not audit([forged]).accepted, "a signed false rank was accepted")


Property = Callable[[Case, Job], None]
PROPERTIES: dict[str, tuple[Property, Callable[[Sequence[int]], SearchStrategy[Case]]]] = {
    "congruences": (congruences, any_cases),
    "structure": (structure, valid_cases),
    "certificates": (certificates, any_cases),
    "gauge": (gauge, valid_cases),
    "planted": (planted, planted_cases),
}
