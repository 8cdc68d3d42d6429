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
from verify.checkers.distance.logical import require_logical, side_problem, witness_weight
from verify.checkers.fields import Fields
from verify.codes.css import SIDES, CssCode, Side
from verify.distance.witnesses.separation import separating_vector
from verify.errors import Disagreement, InputError, Rejected
from verify.fer.experiment import Experiment
from verify.fer.series import FORMAT, Series, code_digest
from verify.system.files import locked, read_bytes, write_atomic

OUTCOMES = ("unconverged", "logical")
Frame = dict[str, Any]


@contextmanager
def _document(path: Path, code: CssCode) -> Iterator[Fields]:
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
        if fields.text("sha256") != code_digest(code.n, code.digests):
            raise Rejected(f"it was saved for other matrices than those of {code.name}")
        yield fields
    except Rejected as error:
        raise InputError(f"{path}: {error}") from None


def read_failures(path: Path, code: CssCode) -> tuple[str, float, list[Frame]]:
    """The decoder, the rate and the frames of a failure file."""
    with _document(path, code) as fields:
        frames = [
            {
                "frame": item.integer("frame"),
                "weights": item.integers("weights") if "weights" in item else None,
                "outcome": item.text("outcome", OUTCOMES),
                "x": item.support("x", code.n),
                "z": item.support("z", code.n),
                **(
                    {"priority": item.number("priority", 0, sys.float_info.max)} if "priority" in item else {}
                ),
            }
            for item in fields.children("frames")
        ]
        return fields.text("decoder"), fields.number("p", 0, 1), frames


def _weight(frame: Frame) -> int:
    return len({*frame["x"], *frame["z"]})


def frame_of(number: int, outcome: str, error: np.ndarray) -> Frame:
    x, z = (np.flatnonzero(bits).tolist() for bits in np.split(error, 2))
    return {"frame": number, "weights": None, "outcome": outcome, "x": x, "z": z}


def failure_path(folder: Path, series: Series, rare: bool = False) -> Path:
    return folder / f"{series.decoder}-p{series.p}-{'rare-' if rare else ''}{series.strong_id[:12]}.json"


def _rank(frame: Frame) -> tuple[float, int]:
    """Frames of an estimate go by their priority, and those of direct sampling by their weight."""
    return -frame["priority"] if "priority" in frame else _weight(frame), frame["frame"]


def foremost(frames: Iterable[Frame], most: int) -> list[Frame]:
    """The first `most` of each outcome, without repeats."""
    ranked = sorted({frame["frame"]: frame for frame in frames}.values(), key=_rank)
    return [frame for outcome in OUTCOMES for frame in [f for f in ranked if f["outcome"] == outcome][:most]]


def save_failures(path: Path, code: CssCode, series: Series, frames: list[Frame], most: int) -> None:
    """Add `frames` to the file, keeping the foremost of each outcome."""
    with locked(path.parent / ".lock"):
        stored = read_failures(path, code)[2] if path.exists() else []
        # A later run that asks for fewer does not throw away what is there.
        most = max([most, *Counter(frame["outcome"] for frame in stored).values()])
        head = {key: value for key, value in series.metadata().items() if key != "weights"}
        document = {**head, "decoder": series.decoder, "frames": foremost([*stored, *frames], most)}
        write_atomic(path, json.dumps(document, separators=(",", ":")))


def replay(experiment: Experiment, p: float, frames: list[Frame]) -> Iterator[dict[str, Any]]:
    """Decode saved errors again, and say how each ends now."""
    n = experiment.code.n
    for frame in frames:
        error = np.zeros((1, 2 * n), np.uint8)
        error[0, frame["x"]] = error[0, [n + qubit for qubit in frame["z"]]] = 1
        (credit,), (failed,), residual = experiment.attempt(p, error)
        yield {
            "frame": frame["frame"],
            "weight": _weight(frame),
            "saved": frame["outcome"],
            "outcome": OUTCOMES[int(credit > 0)] if failed else "success",
            "stage": STAGES[credit],
            "odd_checks": int(experiment.model.syndromes(residual).sum()),
        }


def _lightened(code: CssCode, side: Side, support: list[int]) -> list[int]:
    """`support` times stabilizer generators, for as long as one makes it lighter."""
    generators, word = code.matrix(side), np.zeros(code.n, np.int32)
    word[support] = 1
    while (gains := generators @ (2 * word - 1)).max(initial=0) > 0:
        row = gains.argmax()
        word[generators.indices[generators.indptr[row] : generators.indptr[row + 1]]] ^= 1
    return np.flatnonzero(word).tolist()


def witness_path(folder: Path, code: CssCode) -> Path:
    return folder / f"logicals-{code_digest(code.n, code.digests)[:12]}.json"


def read_witnesses(folder: Path, code: CssCode) -> dict[Side, dict[str, list[int]]]:
    """The lightest logical residual of each type saved for `code`, checked again."""
    if not (path := witness_path(folder, code)).exists():
        return {}
    with _document(path, code) as fields:
        sides = fields.child("sides")
        return {
            side: sides.raw[side]
            for side in SIDES
            if side in sides and witness_weight(side_problem(code, side), sides.child(side))
        }


def save_witness(folder: Path, code: CssCode, side: Side, residual: list[int]) -> None:
    """Check that a residual is a logical, and store it unless one as light is there."""
    support = _lightened(code, side, residual)
    with locked(folder / ".lock"):
        sides = read_witnesses(folder, code)
        if side in sides and len(sides[side]["support"]) <= len(support):
            return
        if (separating := separating_vector(code.matrix(side), support)) is None:
            raise Disagreement("a residual that was counted as a logical failure is a stabilizer")
        require_logical(side_problem(code, side), support, separating)
        sides[side] = {"support": support, "separating_support": separating}
        head = {"format": FORMAT, "sha256": code_digest(code.n, code.digests), "matrix_sha256": code.digests}
        write_atomic(witness_path(folder, code), json.dumps({**head, "sides": sides}, sort_keys=True))
