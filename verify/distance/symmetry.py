"""Find a code's symmetries within a time limit. Checkers verify them before any use."""

import functools
import math
import multiprocessing
import sys
import time
from dataclasses import dataclass

import numpy as np

from solvers.distance.automorphisms import tanner_symmetries
from verify.checkers.distance.symmetry import MAX_PERMUTATIONS
from verify.codes.css import CssCode, other, rows_of
from verify.codes.lift import Lift
from verify.distance.bounds import Bounds
from verify.jobs.executor import LocalExecutor

SECONDS = 5.0
# Permutations go into certificates, so their total length is limited as well as their number.
MAX_TOTAL_LENGTH = 1 << 21


@dataclass(frozen=True)
class Symmetries:
    """`duality`, if there is one, maps the X checks onto the Z checks and back."""

    automorphisms: list[list[int]]
    duality: list[int] | None


def automorphisms(code: CssCode) -> list[list[int]]:
    """Qubit permutations that preserve the row sets of both matrices."""
    return symmetries(code).automorphisms


def symmetries(code: CssCode, deadline: float = math.inf) -> Symmetries:
    """The Tanner graph's symmetries, or if they take too long, the cyclic shift of a lift."""
    known = _known(code)
    if not known and multiprocessing.current_process().daemon:
        # A worker may start no process, and can itself be stopped.
        known.append(_from_graph(code))
    if not known:
        # A process of its own, because only a process can be stopped.
        stop = min(deadline, time.monotonic() + SECONDS)
        known += [found for _, found in LocalExecutor(1).map(_in_own_process, code, [None], stop)]
        known += [] if known else [_from_lift(code)]
    return known[0]


def mirror_witnesses(bounds: Bounds, duality: list[int] | None) -> None:
    """Offer each side the image of the other side's witness."""
    for side, interval in bounds.sides.items():
        if duality is not None and interval.witness and other(side) in bounds.sides:
            bounds.offer_witness(other(side), [duality[qubit] for qubit in interval.witness["support"]])


@functools.lru_cache(maxsize=2)
def _known(code: CssCode) -> list[Symmetries]:
    return []


def _in_own_process(code: CssCode, _: None) -> Symmetries:
    # igraph would spend half a second importing Matplotlib, which this short-lived process never uses.
    sys.modules.setdefault("matplotlib", None)  # type: ignore[arg-type]
    return _from_graph(code)


def _from_graph(code: CssCode) -> Symmetries:
    limit = min(MAX_PERMUTATIONS, MAX_TOTAL_LENGTH // code.n)
    return Symmetries(*tanner_symmetries(code.n, rows_of(code.hx), rows_of(code.hz), limit))


def _from_lift(code: CssCode) -> Symmetries:
    order = Lift.detect(code).order
    shift = np.roll(np.arange(code.n).reshape(-1, order), -1, axis=1).ravel().tolist()
    return Symmetries([shift] if order > 1 else [], None)
