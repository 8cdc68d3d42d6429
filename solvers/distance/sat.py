"""CaDiCaL 1.9.5 through python-sat: clauses in, a model or an LRAT proof out."""

import itertools
import math
import time
from collections import deque
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

_CONFLICTS_PER_SLICE = 5000


def _clause_slices(literals: np.ndarray) -> Iterator[slice]:
    ends = np.flatnonzero(literals == 0)
    return map(slice, [0, *(ends + 1).tolist()], ends.tolist())


def solve(literals: np.ndarray, proof: BinaryIO, seconds: float = math.inf) -> set[int] | None:
    """The true variables of a model, or None with a refutation in `proof`, a real file opened `w+b`.

    `literals` holds the clauses, each ended by 0. Raises `TimeoutError` after about `seconds`.
    """
    import pysolvers
    from pysat.solvers import Cadical195

    deadline = time.monotonic() + seconds
    with Cadical195() as solver:
        # python-sat's own `with_proof` gives DRAT and holds it in memory, so the trace is set up by hand.
        solver.configure({"lrat": 1, "binary": 0})
        trace = pysolvers.cadical195_tracepr(solver.cadical, proof)
        try:
            # The loops run inside `map` and `deque`, as loading would otherwise cost as much as solving.
            clauses = map(literals.tolist().__getitem__, _clause_slices(literals))
            deque(map(pysolvers.cadical195_add_cl, itertools.repeat(solver.cadical), clauses), maxlen=0)
            # CaDiCaL cannot be interrupted, so it runs in slices. The last 0 leaves Ctrl-C to the caller.
            while time.monotonic() < deadline:
                solver.conf_budget(_CONFLICTS_PER_SLICE)
                if answer := pysolvers.cadical195_solve_lim(solver.cadical, [], 0):
                    model = pysolvers.cadical195_model(solver.cadical) if answer > 0 else None
                    return None if model is None else {literal for literal in model if literal > 0}
        finally:
            pysolvers.flushpr(trace)
    raise TimeoutError
