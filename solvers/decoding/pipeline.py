"""The decoders: BP, then each one's stages in order on whatever is still unmet."""

import itertools
from collections.abc import Callable

import numpy as np

from solvers.decoding import mends, min_sum, stages
from solvers.decoding.faults import decoders
from solvers.decoding.problem import Frames, Model, Problem
from solvers.decoding.rivals import challenge

REPAIRS: dict[str, Callable[[Problem, Frames], None]] = {
    "likeliest_set": mends.likeliest_set,
    "km_osd": stages.km_osd,
    "local_osd": stages.local_osd,
    "path_closure": stages.path_closure,
    "same_row": stages.same_row,
    "listed_template": stages.listed_template,
    "chain": stages.chain,
    "template": stages.template,
    "re_bp": stages.re_bp,
    "joint_repair": stages.joint_repair,
    "guess": stages.guess,
    "retry": stages.retry,
    "patience": mends.patience,
    "short_code_osd": stages.short_code_osd,
    "osd": stages.full_osd,
}
STAGES = ("unmet", "bp", *REPAIRS, "likelihood", "relay")
_LOCAL = "km_osd", "local_osd", "path_closure", "same_row"
_LAST = "re_bp", "joint_repair"
# `min_sum` is a first pass before BP, and `likelihood` a second opinion after the repairs.
# `relay` has a BP of its own.
DECODERS = {
    "extended": (
        "min_sum",
        "likeliest_set",
        *_LOCAL,
        "chain",
        "template",
        *_LAST,
        "guess",
        "retry",
        "patience",
        "short_code_osd",
        "likelihood",
    ),
    "bposd": ("osd",),
    "bp": (),
    "published": (*_LOCAL, "listed_template", *_LAST),
    "relay": ("relay",),
}
DECODERS["paper"] = DECODERS["extended"]
# For each stage of the decoders of faults, its index in `STAGES`.
FROM_FAULT_STAGES = np.array([STAGES.index(name) for name in decoders.STAGES], np.uint8)
_LONG_CODES_ONLY = "min_sum", "likeliest_set", "patience"


def _applicable(names: tuple[str, ...], n: int) -> tuple[str, ...]:
    return tuple(name for name in names if n > stages.FULL_OSD_QUBITS or name not in _LONG_CODES_ONLY)


def default_iterations(names: tuple[str, ...], n: int) -> int:
    """On a short code, OSD does as well after a few iterations as after many."""
    if "relay" in names:
        return decoders.DECODERS["relay"].first_iterations
    return min(100, max(20, n // 8)) if {"osd", "short_code_osd"} & set(names) else 100


def revision(names: tuple[str, ...], n: int) -> int:
    """Raise this with any change to sampling or decoding that can alter a count, so that runs do not mix."""
    if "relay" in names:
        return decoders.REVISION
    return 2 if set(_applicable(names, n)) & set(_LONG_CODES_ONLY) else 1


def prepare(model: Model, names: tuple[str, ...]) -> None:
    """Compile the kernels and build the tables that the stages may need for a later frame."""
    nothing, costs = np.empty(0, np.int64), np.zeros(2 * model.n, np.int16)
    if names:
        stages.solve_on(model, nothing, nothing, costs)
    if "min_sum" in names:
        model.min_sum.run(np.empty((0, model.checks.shape[0]), np.uint8), np.ones(3, np.int16))
    if "likeliest_set" in names:
        list(itertools.islice(model.grower.everywhere(model.order, lambda _: 1), 2))
    if "listed_template" in names:
        model.templates.matching(nothing)


def decode(problem: Problem, names: tuple[str, ...], syndromes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The estimates, and for each the index in `STAGES` of the stage that gave it: 0 if it is unmet."""
    model, names = problem.model, _applicable(names, problem.model.n)
    if "relay" in names:
        return _relay(problem, syndromes)
    if "min_sum" not in names or not min_sum.suits(model.bp.layout, problem.channel):
        return _decode_fully(problem, names, syndromes)
    bits, met = model.min_sum.run(syndromes, problem.channel[:, 0])
    credit = met.astype(np.uint8)
    if not met.all():
        bits[~met], credit[~met] = _decode_fully(problem, names, syndromes[~met])
    return bits, credit


def _relay(problem: Problem, syndromes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    faults, credit = problem.relay.decode(syndromes)
    x, z, y = np.hsplit(faults, 3)
    return np.hstack([x ^ y, z ^ y]), FROM_FAULT_STAGES[credit]


def _decode_fully(
    problem: Problem, names: tuple[str, ...], syndromes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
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
