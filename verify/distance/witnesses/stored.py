"""The logicals in the checkpoints of any release.

A search resumes only from records that the same checkers made, as older ones may have had a bug. A logical
needs no such trust, since it is tested again. The files stay as they are.
"""

import json
from collections.abc import Iterator
from pathlib import Path

from verify.codes.matrix import syndrome
from verify.distance.bounds import Bounds


def _words(path: Path) -> Iterator[list[int]]:
    with path.open("rb") as file:
        for line in file:
            if b'"receipt"' in line:
                continue
            try:
                record = json.loads(line.partition(b" ")[2])
            except (ValueError, RecursionError):
                continue
            match record:
                case [str(), {"word": list(word)}]:
                    yield word
                # A tree step of format 1: [branchings, branches, words, complete].
                case [str(), [int(), str(), list(words), bool()]]:
                    yield from (word for word in words if type(word) is list)


def offer_stored_logicals(bounds: Bounds) -> None:
    """A log does not name its code or side, so each word is tested on every side."""
    folder = bounds.job.checkpoints.folder
    words = [word for path in sorted(folder.glob("*.log")) for word in _words(path)] if folder else []
    for side in bounds.sides:
        problem = bounds.problems[side]
        fitting = [word for word in words if all(type(q) is int and 0 <= q < problem.n for q in word)]
        kernel = [sorted(set(word)) for word in fitting if not syndrome(problem.checks, word)]
        if kernel and (logical := problem.trivial_span.first_outside(sorted(kernel, key=len))):
            bounds.offer_witness(side, logical)
