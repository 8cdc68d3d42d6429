"""The decoders: BP, then each one's stages in order on whatever is still unmet."""

from collections.abc import Callable

import numpy as np

from solvers.decoding import stages
from solvers.decoding.problem import Frames, Problem
from solvers.decoding.rivals import challenge

REPAIRS: dict[str, Callable[[Problem, Frames], None]] = {
    "km_osd": stages.km_osd,
    "local_osd": stages.local_osd,
    "path_closure": stages.path_closure,
    "same_row": stages.same_row,
    "template": stages.template,
    "re_bp": stages.re_bp,
    "joint_repair": stages.joint_repair,
    "guess": stages.guess,
    "retry": stages.retry,
    "short_code_osd": stages.short_code_osd,
    "osd": stages.full_osd,
}
STAGES = ("unmet", "bp", *REPAIRS, "likelihood")
DECODERS = {"paper": tuple(name for name in STAGES[2:] if name != "osd"), "bposd": ("osd",), "bp": ()}


def default_iterations(names: tuple[str, ...], n: int) -> int:
    """On a short code, OSD does as well after a few iterations as after many."""
    return min(100, max(20, n // 8)) if names else 100


def decode(problem: Problem, names: tuple[str, ...], syndromes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The estimates, and for each the index in `STAGES` of the stage that gave it: 0 if it is unmet."""
    bits, met, beliefs, priors = problem.model.bp.run(syndromes, problem.channel, problem.iterations)
    credit, (index,) = met.astype(np.uint8), (~met).nonzero()
    if not len(index):
        return bits, credit

    def still_open(frames: Frames, name: str) -> Frames:
        # No stage is taken at its word: the syndrome is computed again after each.
        frames.residuals = problem.model.syndromes(frames.bits) ^ frames.syndromes
        bits[frames.index], unmet = frames.bits, frames.residuals.any(axis=1)
        credit[frames.index[~unmet]] = STAGES.index(name)
        return frames.take(unmet)

    guess = (beliefs[index] < 0).astype(np.uint8)
    start = still_open(
        Frames(index, syndromes[index], guess, syndromes[index], beliefs[index], priors[index]), "bp"
    )
    frames = start.take(np.arange(len(start)))
    for name in names:
        if name in REPAIRS and len(frames):
            REPAIRS[name](problem, frames)
            frames = still_open(frames, name)
    if "likelihood" in names and len(repaired := start.take(credit[start.index] > 0)):
        answers = bits[repaired.index]
        changed = challenge(problem, repaired, answers)
        if changed.any():
            repaired.bits, credit[repaired.index[changed]] = answers, 0
            still_open(repaired.take(changed), "likelihood")
    return bits, credit
