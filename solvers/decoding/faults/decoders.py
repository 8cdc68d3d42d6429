"""`bposd`, `relay` and `bp` on any check matrix with a probability for each column."""

from functools import cached_property

import numpy as np
from scipy import sparse

from solvers.decoding.bits import Product
from solvers.decoding.bp import CERTAIN
from solvers.decoding.bp_kernel import SCALE
from solvers.decoding.faults.elimination import SparseEliminator
from solvers.decoding.faults.propagation import Legs, Propagator
from solvers.decoding.lanes import WIDTH

# Raise this with any change to sampling or decoding that can alter a count, so that runs do not mix.
REVISION = 1
STAGES = "unmet", "bp", "osd", "relay"
# On circuits, OSD does as well after 30 layered iterations as after 100. Memory in the first leg makes BP
# settle more often, but on worse answers.
_PLAIN = Legs(first_iterations=30, first_memory=0.0, scaling=0.9)
# The paper takes the best of 5 solutions, but on [[72,12,6]] it takes 20 to fail less often than our `bposd`.
# Its memories for [[144,12,12]] run from -0.24 to 0.66. Layered legs do slightly better with less.
_RELAY = Legs(30, 0.0, scaling=1.0, most=300, solutions=20, later_iterations=30, later_memory=(-0.2, 0.58))
DECODERS = {"bposd": _PLAIN, "relay": _RELAY, "bp": _PLAIN._replace(first_iterations=100)}
# Lanes idle at the end of a batch, so it is as long as this many entries allow.
_BATCH_ENTRIES = 1 << 24
_LONGEST_BATCH = 4096


def batch_size(width: int) -> int:
    """The shots to take at a time, if each has `width` entries."""
    return min(_LONGEST_BATCH, max(WIDTH, _BATCH_ENTRIES // max(1, width)))


class FaultDecoder:
    """Threads may share it. `iterations` are those of the first leg, and an `osd_order` of None is OSD-0."""

    def __init__(
        self,
        checks: sparse.csr_array,
        priors: np.ndarray,
        name: str,
        iterations: int | None,
        osd_order: int | None,
    ) -> None:
        self.syndromes = Product(checks)
        self._checks, self._name, self._osd_order = checks, name, osd_order
        self._legs = DECODERS[name]._replace(first_iterations=iterations or DECODERS[name].first_iterations)
        # A column that is likelier flipped than not is taken to be flipped, and the decoder may undo that.
        self._presumed = (priors > 0.5).astype(np.uint8)
        rarer = np.maximum(np.minimum(priors, 1 - priors), np.exp(-CERTAIN / SCALE))
        self._costs = np.rint(SCALE * np.log((1 - rarer) / rarer))
        self._propagator = Propagator(checks, self._costs)

    @cached_property
    def _eliminator(self) -> SparseEliminator:
        return SparseEliminator(self._checks, self._costs)

    def decode(self, syndromes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The flipped columns of each shot, and the index in `STAGES` of the stage that found them."""
        presumes = self._presumed.any()
        if presumes:
            syndromes = syndromes ^ self.syndromes(self._presumed[None])
        bits, legs, beliefs = self._propagator.run(syndromes, self._legs)
        stages = np.where(legs > 1, STAGES.index("relay"), legs).astype(np.uint8)
        if self._name == "bposd" and len(unmet := np.flatnonzero(legs == 0)):
            solved = self._eliminator.solve(beliefs, syndromes, self._osd_order, bits, unmet)
            stages[unmet[solved]] = STAGES.index("osd")
        return bits ^ self._presumed if presumes else bits, stages

    def prepare(self) -> None:
        """Compile the kernels that a later shot may need."""
        self.decode(np.zeros((1, self._checks.shape[0]), np.uint8))
        if self._name == "bposd":
            nothing = np.zeros((1, 1), np.uint8)
            toy = SparseEliminator(sparse.csr_array(nothing), np.zeros(1))
            toy.solve(nothing, nothing, 0, nothing.copy(), np.arange(1))
