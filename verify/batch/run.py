"""Certify many subjects, one to a worker. Finished subjects are kept, so that a stopped batch resumes."""

import contextlib
import hashlib
import json
import tempfile
import time
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from verify import __version__, formats
from verify.batch.certifiers import certifier_of
from verify.batch.subjects import Subject
from verify.checkers.sources import sources_digest
from verify.errors import InputError, VerifyError
from verify.formats import Reading
from verify.jobs.checkpoints import Checkpoints
from verify.jobs.executor import InlineExecutor, LocalExecutor, open_executor
from verify.jobs.issuer import Settings
from verify.jobs.time_limit import held
from verify.jobs.worker import WorkerDied
from verify.signing.folder import MANIFEST
from verify.signing.keys import signing_key
from verify.system.files import file_sha256, locked
from verify.system.limits import cores
from verify.wiring.rehearsals import REHEARSALS, compile_for, searches

# What `verify code --json` prints, or `error`; and `source`, `exit_status` and more. See docs/batch.md.
Row = dict[str, Any]
_Task = tuple[int, Subject]


@dataclass(frozen=True)
class _Plan:
    """`settings.out` holds a folder for each subject. A worker keeps its temporary files in `scratch`."""

    reading: Reading
    settings: Settings
    scratch: str | None = None

    def folder(self, subject: Subject) -> Path:
        return (self.settings.out or Path()) / subject.folder


def _failed(subject: Subject, error: BaseException) -> Row:
    known = isinstance(error, VerifyError)
    cause = str(error) if known else f"{subject.label}: {type(error).__name__}: {error}"
    return {"source": subject.label, "error": cause, "exit_status": getattr(error, "exit_status", 2)}


def _certify(plan: _Plan, task: _Task) -> Row:
    subject, start, usual = task[1], time.monotonic(), tempfile.tempdir
    folder = plan.folder(subject)
    # A worker that is killed cannot clear up after itself.
    tempfile.tempdir = plan.scratch or usual
    try:
        with held(plan.settings.time_limit):
            outcome, remarks = certifier_of(subject)(
                subject, plan.reading, replace(plan.settings, out=folder)
            )
    except Exception as error:
        return _failed(subject, error)
    finally:
        tempfile.tempdir = usual
    if outcome.interrupted:
        raise KeyboardInterrupt
    return {
        "source": subject.label,
        **json.loads(json.dumps(outcome.to_json())),
        "exit_status": outcome.exit_status,
        "out": str(folder),
        "remarks": list(remarks),
        "seconds": round(time.monotonic() - start, 2),
        "resumed": False,
    }


def _readers_digest() -> str:
    files = sorted(Path(formats.__file__).parent.rglob("*.py"))
    return hashlib.sha256("".join(map(file_sha256, files)).encode()).hexdigest()


class _Ledger:
    """The rows of earlier runs. A row counts only beside the certificates that were written with it."""

    def __init__(self, store: Checkpoints, plan: _Plan) -> None:
        self._store, self._plan = store, plan
        self._topic = [
            "batch",
            __version__,
            # A row must not outlive a fix to the reader or to the checker that gave it.
            _readers_digest(),
            sources_digest(),
            vars(plan.reading),
            plan.settings.seed,
            plan.settings.keep_proofs,
        ]
        self._records = store.load(self._topic)

    def _key(self, subject: Subject) -> str:
        return json.dumps([subject.label, *(hashlib.sha256(data).hexdigest() for data in subject.contents)])

    def _manifest(self, subject: Subject) -> str | None:
        path = self._plan.folder(subject) / MANIFEST
        return file_sha256(path) if path.is_file() else None

    def recall(self, subject: Subject) -> Row | None:
        """None also if the distance is open and there is now more time for it."""
        record = self._records.get(self._key(subject))
        if record is None or record["manifest"] != self._manifest(subject):
            return None
        row = record["row"]
        is_open = any(
            side["lower"] != side["upper"] for side in [row["d"], *row.get("distance", {}).values()]
        )
        if is_open and record["time_limit"] < self._plan.settings.time_limit:
            return None
        return row | {"out": str(self._plan.folder(subject)), "resumed": True}

    def keep(self, subject: Subject, row: Row) -> None:
        if "error" not in row:
            record = {
                "row": row,
                "manifest": self._manifest(subject),
                "time_limit": self._plan.settings.time_limit,
            }
            self._store.save(self._topic, self._key(subject), record)


def _run(waiting: dict[int, Subject], plan: _Plan, ledger: _Ledger) -> Iterator[tuple[int, Row]]:
    settings = plan.settings
    compile_for(searches(), settings.workers)
    # Forked workers inherit the kernels that this loads, so that no subject's time goes on loading them.
    REHEARSALS["clusters"]()
    total = settings.workers or cores()
    # A cluster shares no disk with us, so it gets the tasks of one subject after another.
    executor = InlineExecutor() if settings.scheduler else LocalExecutor(min(total, len(waiting)))
    unread: list[tuple[int, Row]] = []

    def tasks() -> Iterator[_Task]:
        for at, subject in list(waiting.items()):
            try:
                yield at, subject.loaded()
            except InputError as error:
                unread.append((at, _failed(waiting.pop(at), error)))

    with (
        tempfile.TemporaryDirectory(prefix="qldpc-verify-", ignore_cleanup_errors=True) as scratch,
        contextlib.closing(executor),
    ):
        plan = replace(plan, scratch=scratch, settings=replace(settings, workers=total // executor.workers))
        while waiting:
            try:
                with contextlib.closing(executor.map(_certify, plan, tasks())) as results:
                    for (at, subject), row in results:
                        ledger.keep(subject, row)
                        del waiting[at]
                        yield at, row
            except WorkerDied as death:
                if death.task is None:
                    raise
                at, subject = death.task
                del waiting[at]
                yield at, _failed(subject, death)
    yield from unread


def run_batch(
    subjects: Sequence[Subject], reading: Reading, settings: Settings, out: Path
) -> Generator[tuple[int, Row], None, None]:
    """The place of each subject and its row, as they finish. The time limit is for each subject."""
    # A bad key, an unwritable folder or an absent cluster should stop the batch now, not fail every subject.
    secret = signing_key(settings.key).sign(b"qldpc-verify checkpoints")
    open_executor(settings.workers, settings.scheduler).close()
    with locked(out / ".lock"):
        store = Checkpoints(out / "checkpoints", secret)
    plan = _Plan(reading, replace(settings, out=out / "batch", quiet=True))
    ledger, waiting = _Ledger(store, plan), dict[int, Subject]()
    for at, subject in enumerate(subjects):
        try:
            row = ledger.recall(subject.loaded())
        except InputError as error:
            row = _failed(subject, error)
        if row is None:
            waiting[at] = subject
        else:
            yield at, row
    if waiting:
        yield from _run(waiting, plan, ledger)
