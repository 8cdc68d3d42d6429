"""Failed frames on disk, their replay, and logical residuals as bounds on the distance."""

from __future__ import annotations

import json
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from solvers.decoding.pipeline import STAGES
from verify.checkers.distance.logical import witness_weight
from verify.checkers.fields import Fields
from verify.distance.witnesses.separation import witness_of
from verify.errors import Disagreement, InputError, Rejected
from verify.fer.series import FORMAT, Series, Subject, strength_in
from verify.fer.subjects.setup import Setup, Trial
from verify.system.files import locked, read_bytes, write_atomic

OUTCOMES = ("unconverged", "logical")
Frame = dict[str, Any]


@contextmanager
def _document(path: Path, code: Subject) -> Iterator[Fields]:
    """The JSON object in a file about `code`. Faults found inside the block name the file."""
    try:
        raw = json.loads(read_bytes(path))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    try:
        fields = Fields(raw, "file")
        if (version := fields.integer("format")) != FORMAT:
            raise Rejected(f"format {version} is not format {FORMAT}; it may need a later release")
        if fields.text("sha256") != code.sha256:
            what = "other faults" if code.kind == "circuit" else "other matrices"
            raise Rejected(f"it was saved for {what} than those of {code.name}")
        yield fields
    except Rejected as error:
        raise InputError(f"{path}: {error}") from None


def _frame_in(item: Fields, code: Subject) -> Frame:
    if code.kind == "css":
        error = {name: item.support(name, code.n) for name in ("x", "z")}
    else:
        error = {name: item.integers(name) for name in ("faults", "detectors", "observables")}
    return {
        "frame": item.integer("frame"),
        "weights": item.integers("weights") if "weights" in item else None,
        "outcome": item.text("outcome", OUTCOMES),
        **error,
        **({"priority": item.number("priority", 0, sys.float_info.max)} if "priority" in item else {}),
    }


def read_failures(path: Path, code: Subject) -> tuple[str, float | None, list[Frame]]:
    """The decoder, the rate and the frames of a failure file."""
    with _document(path, code) as fields:
        frames = [_frame_in(item, code) for item in fields.children("frames")]
        return fields.text("decoder"), strength_in(fields, code), frames


def _weight(frame: Frame) -> int:
    return len(frame["faults"]) if "faults" in frame else len({*frame["x"], *frame["z"]})


def frame_of(number: int, outcome: str, trial: Trial, error: np.ndarray) -> Frame:
    return {"frame": number, "weights": None, "outcome": outcome, **trial.described(error)}


def failure_path(folder: Path, series: Series, rare: bool = False) -> Path:
    """A file that was begun under another name of the decoder goes on under that name."""
    paths = [folder / f"{each.stem}-{'rare-' * rare}{each.strong_id[:12]}.json" for each in series.spellings]
    return next(filter(Path.exists, paths), paths[0])


def _rank(frame: Frame) -> tuple[float, int]:
    """Frames of an estimate go by their priority, and those of direct sampling by their weight."""
    return -frame["priority"] if "priority" in frame else _weight(frame), frame["frame"]


def foremost(frames: Iterable[Frame], most: int) -> list[Frame]:
    """The first `most` of each outcome, without repeats."""
    ranked = sorted({frame["frame"]: frame for frame in frames}.values(), key=_rank)
    return [frame for outcome in OUTCOMES for frame in [f for f in ranked if f["outcome"] == outcome][:most]]


def save_failures(path: Path, series: Series, frames: list[Frame], most: int) -> None:
    """Add `frames` to the file, keeping the foremost of each outcome."""
    with locked(path.parent / ".lock"):
        stored = read_failures(path, series.code)[2] if path.exists() else []
        # A later run that asks for fewer does not throw away what is there.
        most = max([most, *Counter(frame["outcome"] for frame in stored).values()])
        head = {key: value for key, value in series.metadata().items() if key != "weights"}
        document = {**head, "decoder": series.stored_as, "frames": foremost([*stored, *frames], most)}
        write_atomic(path, json.dumps(document, separators=(",", ":")))


def replay(trial: Trial, frames: list[Frame]) -> Iterator[dict[str, Any]]:
    """Decode saved errors again, and say how each ends now."""
    for at, frame in enumerate(frames):
        error = trial.error_of(Fields(frame, f"file.frames[{at}]"))
        (credit,), (failed,), residual = trial.attempt(error[None])
        yield {
            "frame": frame["frame"],
            "weight": _weight(frame),
            "saved": frame["outcome"],
            "outcome": OUTCOMES[int(credit > 0)] if failed else "success",
            "stage": STAGES[credit],
            "odd_checks": int(trial.odd_checks(residual)[0]),
        }


def witness_path(folder: Path, code: Subject) -> Path:
    return folder / f"logicals-{code.sha256[:12]}.json"


def read_witnesses(folder: Path, setup: Setup) -> dict[str, dict[str, list[int]]]:
    """The lightest logical residual that is saved for each of the subject's problems, checked again."""
    if not (path := witness_path(folder, setup.subject)).exists():
        return {}
    with _document(path, setup.subject) as fields:
        sides = fields.child("sides")
        return {
            side: sides.raw[side]
            for side, problem in setup.problems.items()
            if side in sides and witness_weight(problem, sides.child(side))
        }


def save_witness(folder: Path, setup: Setup, side: str, residual: list[int]) -> None:
    """Check that a residual is a logical, and store it unless one as light is there."""
    support, problem = setup.lightened(side, residual), setup.problems[side]
    with locked(folder / ".lock"):
        sides = read_witnesses(folder, setup)
        if side in sides and len(sides[side]["support"]) <= len(support):
            return
        if (witness := witness_of(problem, support)) is None:
            raise Disagreement("a residual that was counted as a logical failure has no effect")
        witness_weight(problem, Fields(witness))
        sides[side] = witness
        head = {"format": FORMAT, "sha256": setup.subject.sha256, "matrix_sha256": setup.code.digests}
        write_atomic(
            witness_path(folder, setup.subject), json.dumps({**head, "sides": sides}, sort_keys=True)
        )
