"""CaDiCaL 1.9.5 through python-sat: clauses in, a model or an LRAT proof out."""

import itertools
import math
import time
from typing import BinaryIO

import numpy as np

_CONFLICTS_PER_SLICE = 5000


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
            flat = literals.tolist()
            for before, end in itertools.pairwise([-1, *np.flatnonzero(literals == 0).tolist()]):
                pysolvers.cadical195_add_cl(solver.cadical, flat[before + 1 : end])
            # CaDiCaL cannot be interrupted, so it runs in slices. The last 0 leaves Ctrl-C to the caller.
            while time.monotonic() < deadline:
                solver.conf_budget(_CONFLICTS_PER_SLICE)
                if answer := pysolvers.cadical195_solve_lim(solver.cadical, [], 0):
                    model = pysolvers.cadical195_model(solver.cadical) if answer > 0 else None
                    return None if model is None else {literal for literal in model if literal > 0}
        finally:
            pysolvers.flushpr(trace)
    raise TimeoutError
