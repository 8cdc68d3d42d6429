"""The audit, with the searches and the decoder handed in to make missing evidence again."""

import contextlib
import math
import secrets
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from verify.audit.against import Objection, objections_to
from verify.audit.examiner import Remade
from verify.audit.replay import audit
from verify.audit.result import Audit
from verify.checkers.claims import Claim
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding
from verify.codes.code import Key
from verify.distance.claims.easy_evidence import easy_evidence
from verify.distance.claims.stated import require_natural, stated_claims
from verify.errors import InputError
from verify.formal import FORMAL_SECONDS
from verify.formal.build import built_checker
from verify.formal.program import Program
from verify.formats.circuits.sources import CircuitSource
from verify.formats.sources import Source
from verify.jobs.checkpoints import Checkpoints
from verify.jobs.executor import Executor, open_executor
from verify.jobs.job import Job
from verify.jobs.timed import TimedWorker
from verify.jobs.worker import WorkerDied
from verify.system.limits import DEFAULT_SECONDS, cores

# The kinds of claim that rest on a search and have no bounds.
_SEARCHED = "lightest", "observable-distance"

# However little of the time limit is left, the claims of an `--against` file are checked for this long.
_LEAST_STATED_SECONDS = 1.5


@dataclass
class Redoer:
    """The searches and the decoder are imported on use, as most folders need neither."""

    scratch: Path
    workers: int | None = None
    scheduler: str | None = None
    quiet: bool = True
    _secret: bytes = field(default_factory=secrets.token_bytes)

    @cached_property
    def _executor(self) -> Executor:
        return open_executor(self.workers, self.scheduler)

    def start(self) -> None:
        self.workers = self._executor.workers

    def _job(self, context: Context, seed: int = 0) -> Job:
        """Its checkpoints let a bound reuse the levels of a lower one."""
        store = Checkpoints(self.scratch / "checkpoints", self._secret)
        contexts = {context.code.key: context}
        return Job(self.scratch, self._executor, store, seed=seed, quiet=self.quiet, contexts=contexts)

    def seconds(self, context: Context, claim: Claim, evidence: Fields) -> float:
        workers = self.workers or cores()
        if claim.kind in _SEARCHED:
            from verify.distance.redo import claim_seconds

            return claim_seconds(context, claim, evidence) / workers
        if claim.kind != "distance":
            from verify.fer.claims import sampling_seconds

            return sampling_seconds(claim, context.code, workers)
        from verify.distance.redo import cpu_seconds

        return cpu_seconds(context.code, evidence) / workers

    def lower_bounds(
        self, context: Context, sides: list[str], lower: Fields, seconds: float
    ) -> dict[str, Remade]:
        from verify.distance.redo import prove_again

        return prove_again(context.code, sides, lower, self._job(context), seconds)

    def sample(self, context: Context, claim: Claim, data: Fields) -> dict[str, Any]:
        if claim.kind in _SEARCHED:
            from verify.distance.redo import search_again

            search_again(context, claim, data, self._job(context))
            return data.raw
        from verify.fer.claims import decoding_evidence

        job = self._job(context, data.integer("seed", 0, 2**64) if "seed" in data else 0)
        return decoding_evidence(claim.kind, claim.expected, context.code, job)


def formal_program(workers: int | None, quiet: bool) -> Program:
    """The first call builds it, which no time limit counts."""
    path = built_checker(lambda notice: None if quiet else print(f"verify: {notice}", file=sys.stderr))
    return Program(path, min(workers or cores(), cores()))


def _check_stated(context: Context, claim: Claim) -> Finding:
    return claim.check(context, easy_evidence(claim, context))


def _objections(source: Source | CircuitSource, found: Audit, seconds: float) -> list[Objection]:
    """The file's claims other than distances go to their checkers, for at most `seconds`."""
    claims = []
    if isinstance(source, Source) and source.stated:
        require_natural(source.stated, source.code.name)
        # It stands in for a k that the file does not state, which matters only if its n is wrong.
        claims = stated_claims(source.stated, source.code.n, k=None)

    def check(claim: Claim) -> Finding:
        try:
            return worker.call(seconds, _check_stated, claim)
        except (TimeoutError, WorkerDied, MemoryError):
            return Finding("undecided", "recomputed", {}, "its checker ran out of time or memory")

    with contextlib.closing(TimedWorker(Context(source.code))) as worker:
        return objections_to(source.code, claims, found.sections, check)


def check_paths(
    paths: Sequence[Path],
    trust: Sequence[Path],
    *,
    against: Sequence[Source | CircuitSource] = (),
    rerun: bool = False,
    strict: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    quiet: bool = True,
    formal: bool = False,
) -> Audit:
    """`rerun` lifts the default time limits, and makes proof files again where they are missing.

    With `formal`, the formal checker has what is left of `time_limit`, or else a default limit of its own.
    """
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, found {workers}")
    program = formal_program(workers, quiet) if formal else None
    # A label table holds the base as well as the lift.
    wanted: dict[Key, Collection[Key]] = {
        source.code.key: [source.lift.base.key] if isinstance(source, Source) and source.lift else []
        for source in against
    }
    circuits = defaultdict(list)
    for source in against:
        if isinstance(source, CircuitSource) and source.circuit:
            circuits[source.code.key].append(source.circuit)
    seconds = time_limit or (math.inf if rerun else DEFAULT_SECONDS)
    deadline = time.monotonic() + seconds
    with tempfile.TemporaryDirectory(prefix="qldpc-verify-", ignore_cleanup_errors=True) as scratch:
        found = audit(
            paths,
            trust,
            Redoer(Path(scratch), workers, scheduler, quiet),
            time_limit=seconds,
            regenerate=rerun,
            strict=strict,
            against=wanted or None,
            circuits=circuits,
            threads=workers,
            quiet=quiet,
        )
    if program:
        from verify.formal.confirming import confirm_formally

        left = deadline - time.monotonic() if time_limit or rerun else FORMAL_SECONDS
        found = confirm_formally(found, program, left, quiet)
    if found.interrupted:
        return found
    objections = []
    for source in against:
        objections += _objections(source, found, max(deadline - time.monotonic(), _LEAST_STATED_SECONDS))
    if models := [source for source in against if isinstance(source, CircuitSource)]:
        from verify.fer.claims import rates_under_other_noise

        objections += [Objection(words, is_failure=True) for words in rates_under_other_noise(found, models)]
    return replace(found, objections=tuple(objections))
