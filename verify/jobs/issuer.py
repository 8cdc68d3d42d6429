"""Set up a job from the user's settings, and publish its certificates."""

import contextlib
import math
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from verify.checkers.claims import Claim
from verify.codes.code import Code
from verify.codes.provenance import provenance
from verify.errors import Disagreement
from verify.jobs import compiler
from verify.jobs.checkpoints import Checkpoints
from verify.jobs.executor import open_executor
from verify.jobs.job import Job
from verify.jobs.time_limit import seconds_left
from verify.signing.certificate import Certificate, Subject
from verify.signing.folder import publish
from verify.signing.keys import signing_key
from verify.system.files import locked


@dataclass(frozen=True)
class Settings:
    """With no `out`, nothing is signed or written."""

    out: Path | None = None
    key: Path | None = None
    workers: int | None = None
    scheduler: str | None = None
    time_limit: float = math.inf
    seed: int = 0
    keep_proofs: bool = False
    quiet: bool = True


class Issuer:
    """Collects certificates. No verdict is recorded except the one that `Claim.check` returns."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.certificates: list[Certificate] = []
        self.codes: set[Code] = set()

    def certify(
        self, claim: Claim, code: Code, note: str = "", data: dict[str, Any] | None = None
    ) -> Certificate:
        finding = claim.check(self.job.context(code), data or {})
        if not all(bound.replayed for bound in finding.bounds):
            raise Disagreement(f"{claim.id}: the search reports a lower bound that no checker followed")
        subject = Subject(code.name, code.n, code.digests, provenance(code.key, note), code.kind)
        self.certificates.append(Certificate(claim, subject, finding, data or {}))
        self.codes.add(code)
        return self.certificates[-1]


def _deferring(job: Job) -> compiler.Watcher:
    """Puts the deadline off by the time spent on kernels that were not compiled ahead."""
    counted = compiler.seconds()

    def defer(_: bool) -> None:
        nonlocal counted
        seconds = compiler.seconds()
        job.deadline += seconds - counted
        counted = seconds

    return defer


@contextlib.contextmanager
def open_issuer(settings: Settings, checkpoints: str = "checkpoints") -> Iterator[Issuer]:
    """An issuer whose certificates are published when the block ends without an exception."""
    out, store = settings.out, Checkpoints()
    if out is not None:
        # A bad key or an unwritable folder should stop the run now, not after the search.
        key = signing_key(settings.key)
        with locked(out / ".lock"):
            store = Checkpoints(out / checkpoints, key.sign(b"qldpc-verify checkpoints"))
    with (
        tempfile.TemporaryDirectory(prefix="qldpc-verify-") as scratch,
        contextlib.closing(open_executor(settings.workers, settings.scheduler)) as executor,
    ):
        deadline = time.monotonic() + min(settings.time_limit, seconds_left())
        job = Job(
            Path(scratch), executor, store, deadline, settings.seed, settings.keep_proofs, settings.quiet
        )
        issuer = Issuer(job)
        with compiler.watching(_deferring(job)):
            yield issuer
        if out is not None and (earlier := publish(out, issuer.certificates, issuer.codes, job.scratch, key)):
            job.say(f"the earlier result in {out} is now in {earlier}")
