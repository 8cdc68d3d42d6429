"""Drive Hypothesis over the properties, within a time limit."""

import contextlib
import math
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import hypothesis
from hypothesis.configuration import set_hypothesis_home_dir

from verify.fuzz.cases import Case
from verify.fuzz.properties import PROPERTIES, Violation
from verify.jobs.job import Job

DEFAULT_ORDERS = (2, 3, 4, 6, 8, 16)


@dataclass
class Trial:
    """One property's run. `case` is the simplest failing case that was reached."""

    name: str
    passed: int = 0
    cause: str = ""
    case: Case | None = field(default=None, repr=False)
    interrupted: bool = False


class _OutOfTime(BaseException):
    """Not an `Exception`, which Hypothesis would take for a failure and try to shrink."""


def failure(name: str, case: Case, job: Job) -> str:
    """Why the property fails on this case, or nothing. A crash is a failure too."""
    with tempfile.TemporaryDirectory(dir=job.scratch) as scratch:
        try:
            PROPERTIES[name][0](case, Job(Path(scratch), job.executor))
        except Violation as violation:
            return str(violation)
        except OSError:
            raise
        except Exception as error:
            return f"{type(error).__name__}: {error}"
    return ""


def run_property(
    name: str, orders: Sequence[int], examples: int, job: Job, seconds: float = math.inf
) -> Trial:
    """Draw for at most `seconds`; shrink a failure until the job's deadline. One example always runs."""
    trial, stop = Trial(name), time.monotonic() + seconds
    set_hypothesis_home_dir(job.scratch / "hypothesis")

    @hypothesis.seed(job.seed)
    @hypothesis.settings(
        max_examples=examples,
        deadline=None,
        database=None,
        phases=(hypothesis.Phase.generate, hypothesis.Phase.shrink),
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(PROPERTIES[name][1](orders))
    def test(case: Case) -> None:
        if job.expired if trial.case else trial.passed and time.monotonic() > stop:
            raise _OutOfTime
        if cause := failure(name, case, job):
            trial.cause, trial.case = cause, case
            raise Violation(cause)
        trial.passed += not trial.case
        bar.update(not trial.case)

    with (
        job.progress(name, examples) as bar,
        contextlib.suppress(Violation, _OutOfTime, hypothesis.errors.Flaky),
    ):
        try:
            test()
        except KeyboardInterrupt:
            trial.interrupted = True
    return trial


def run_all(names: Sequence[str], orders: Sequence[int], examples: int, job: Job) -> list[Trial]:
    """Each property gets an equal share of the time that is left."""
    trials: list[Trial] = []
    for at, name in enumerate(names):
        trials.append(
            run_property(name, orders, examples, job, (job.deadline - time.monotonic()) / (len(names) - at))
        )
        if trials[-1].interrupted:
            break
    return trials
