"""Repairs for frames that BP leaves unmet. `pipeline.DECODERS` says which are the paper's section 4.2."""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.decoding import supports
from solvers.decoding.bp import CERTAIN
from solvers.decoding.bp_kernel import SCALE
from solvers.decoding.osd import Rule
from solvers.decoding.problem import Frames, Model, Problem

LOCAL_CHECKS = 64  # the most odd checks for which a residual counts as local
FALLBACK_CHECKS = 16
FULL_OSD_QUBITS = 2048  # the longest code on which `extended` also tries OSD on every qubit
_KM_QUBITS = 2048
_LOCAL_QUBITS = 4096
_RE_BP_ITERATIONS = 20
_GUESS_DEPTH, _GUESS_WIDTH, _GUESS_ITERATIONS = 6, 16, 50
_RETRIES = 8
HOPELESS = 0.1  # with this share of the checks odd, a retry has almost never been seen to converge

_BISECTION = Rule(shortest=True, unique=True, sweeps=64, order=8, exhaustive=True)
_CHEAPEST = Rule(shortest=False, unique=False, sweeps=64, order=8, exhaustive=True)


def _open_sides(model: Model, frames: Frames) -> Iterator[tuple[int, np.ndarray]]:
    for side in range(2):
        if len(which := np.flatnonzero(frames.residuals[:, model.rows(side)].any(axis=1))):
            yield side, which


def _one_side(model: Model, syndromes: np.ndarray, side: int) -> np.ndarray:
    result = np.zeros(syndromes.shape, np.uint8)
    result[:, model.rows(side)] = syndromes[:, model.rows(side)]
    return result


def km_osd(problem: Problem, frames: Frames) -> None:
    """OSD on the least m for which the m least reliable qubits give a solution.

    Adding columns one by one finds the m that bisection would, for the price of one elimination.
    """
    model = problem.model
    # With two checks a qubit, BP leaves defects all over a long code, and reduced columns stay sparse.
    most = _KM_QUBITS if model.eliminator.heaviest > 2 else 8 * _KM_QUBITS
    for side, which in _open_sides(model, frames):
        costs = np.abs(frames.beliefs[which])
        order = np.argsort(costs[:, model.columns(side)], axis=1, kind="stable")[:, :most]
        residuals = _one_side(model, frames.residuals[which], side)
        frames.bits[which] ^= model.eliminator.solve(order + side * model.n, residuals, costs, _BISECTION)[0]


def solve_on(model: Model, columns: np.ndarray, odd: np.ndarray, costs: np.ndarray) -> np.ndarray | None:
    """Cheap flips among `columns` that toggle exactly the checks `odd`, if there are any."""
    columns = columns[np.argsort(costs[columns], kind="stable")[:_LOCAL_QUBITS]]
    residual = np.zeros((1, model.checks.shape[0]), np.uint8)
    residual[0, odd] = 1
    flips, solved = model.eliminator.solve(columns[None], residual, costs[None], _CHEAPEST)
    return flips[0] if solved[0] else None


def odd_checks(model: Model, residual: np.ndarray) -> list[np.ndarray]:
    odd = np.flatnonzero(residual)
    return [odd[odd < model.x_rows], odd[odd >= model.x_rows]]


def _local_stage(
    most: int, *searches: Callable[[supports.Graph, np.ndarray], np.ndarray]
) -> Callable[[Problem, Frames], None]:
    """The stage that tries each of `searches` in turn on each side with at most `most` odd checks."""

    def stage(problem: Problem, frames: Frames) -> None:
        model = problem.model
        for bits, residual, beliefs in zip(frames.bits, frames.residuals, frames.beliefs, strict=True):
            for odd in odd_checks(model, residual):
                for search in searches if 0 < len(odd) <= most else ():
                    if (flips := solve_on(model, search(model.graph, odd), odd, np.abs(beliefs))) is not None:
                        bits ^= flips
                        break

    return stage


local_osd = _local_stage(LOCAL_CHECKS, supports.Graph.qubits, lambda graph, odd: graph.ball(odd, 2))
path_closure = _local_stage(FALLBACK_CHECKS, supports.path_closure)
same_row = _local_stage(FALLBACK_CHECKS, supports.same_row)
chain = _local_stage(FALLBACK_CHECKS, supports.chain)
template = _local_stage(FALLBACK_CHECKS, supports.template)


def listed_template(problem: Problem, frames: Frames) -> None:
    _local_stage(FALLBACK_CHECKS, lambda _, odd: problem.model.templates.matching(odd))(problem, frames)


def rerun(
    problem: Problem, frames: Frames, which: np.ndarray, channel: np.ndarray, iterations: int
) -> np.ndarray:
    """Run BP again on the frames `which`, adopt what converges, and say which did."""
    outcome = problem.model.bp.run(frames.syndromes[which], channel, iterations)
    frames.bits[which[outcome.met]] = outcome.bits[outcome.met]
    return outcome.met


def _leaning(channel: np.ndarray, bias: np.ndarray) -> np.ndarray:
    """`channel` with `bias[..., i]` added to the cost of bit i."""
    x, z = np.split(bias, 2, axis=-1)
    return np.clip(channel + np.stack([x, z, x + z], axis=-2), -CERTAIN, CERTAIN).astype(np.int16)


def re_bp(problem: Problem, frames: Frames) -> None:
    """Where one side is met, a short BP that holds that side and starts the other from its estimate."""
    model = problem.model
    unmet = np.column_stack([frames.residuals[:, model.rows(side)].any(axis=1) for side in range(2)])
    if len(which := np.flatnonzero(unmet.sum(axis=1) == 1)):
        strength = np.repeat(np.where(unmet[which], SCALE // 4, 8 * SCALE).astype(np.int16), model.n, axis=1)
        bias = np.where(frames.bits[which], -strength, strength)
        rerun(problem, frames, which, _leaning(problem.channel, bias), _RE_BP_ITERATIONS)


def joint_repair(problem: Problem, frames: Frames) -> None:
    """Where both sides are unmet, solve them at once on the qubits near either residual."""
    model = problem.model
    for bits, residual, beliefs in zip(frames.bits, frames.residuals, frames.beliefs, strict=True):
        if all(0 < len(odd) <= LOCAL_CHECKS for odd in odd_checks(model, residual)):
            odd = np.flatnonzero(residual)
            qubits = np.unique(model.graph.ball(odd, 2) % model.n)
            flips = solve_on(model, np.concatenate([qubits, qubits + model.n]), odd, np.abs(beliefs))
            if flips is not None:
                bits ^= flips


def guesses(problem: Problem, syndrome: np.ndarray, bits: np.ndarray) -> np.ndarray:
    """Errors with this syndrome, found by guessing which qubit of an odd check is wrong in `bits`.

    One of them must be. BP starts afresh for each guess with that bit held, which takes away the
    trapping set around it. If no guess converges, the one that leaves fewest odd checks is kept.
    """
    model, held = problem.model, np.zeros(len(bits), np.int16)
    odd = np.flatnonzero(model.syndromes(bits[None])[0] ^ syndrome)
    for _ in range(_GUESS_DEPTH):
        qubits = model.graph.qubits(odd[:1])
        if not len(qubits := qubits[held[qubits] == 0][:_GUESS_WIDTH]) or len(odd) > LOCAL_CHECKS:
            break
        bias = np.tile(held, (len(qubits), 1))
        bias[np.arange(len(qubits)), qubits] = np.where(bits[qubits], CERTAIN, -CERTAIN)
        syndromes = np.tile(syndrome, (len(qubits), 1))
        outcome = model.bp.run(syndromes, _leaning(problem.channel, bias), _GUESS_ITERATIONS)
        if outcome.met.any():
            return outcome.bits[outcome.met]
        estimates = (outcome.beliefs < 0).astype(np.uint8)
        residuals = model.syndromes(estimates) ^ syndromes
        best = residuals.sum(axis=1).argmin()
        held, bits, odd = bias[best], estimates[best], np.flatnonzero(residuals[best])
        if not len(odd):
            return bits[None]
    return np.empty((0, len(bits)), np.uint8)


def guess(problem: Problem, frames: Frames) -> None:
    for bits, syndrome in zip(frames.bits, frames.syndromes, strict=True):
        if len(found := guesses(problem, syndrome, bits)):
            bits[:] = found[problem.qubit_costs(*np.hsplit(found, 2)).sum(axis=1).argmin()]


def retry(problem: Problem, frames: Frames) -> None:
    """BP afresh on slightly disturbed channels. Near the threshold its path is chaotic, so some converge.

    Local residuals get rougher disturbances, which break the ties that hold BP in a trapping set.
    """
    model, odd = problem.model, frames.residuals.sum(axis=1)
    softer = problem.softened(1.08)
    local = odd <= LOCAL_CHECKS
    for chosen, growth in ((local, SCALE // 8), (~local & (odd < HOPELESS * model.checks.shape[0]), 0)):
        which = np.flatnonzero(chosen)
        for attempt in range(_RETRIES):
            if len(which):
                size = SCALE // 9 + growth * attempt
                noise = (np.random.PCG64(attempt).random_raw(2 * model.n) % (2 * size + 1)).astype(int) - size
                which = which[~rerun(problem, frames, which, _leaning(softer, noise), problem.iterations)]


def full_osd(problem: Problem, frames: Frames) -> None:
    """OSD-0 on all qubits, then the combination sweep of Roffe, White, Burton and Campbell (2020)."""
    model, sweep = problem.model, problem.osd_order is not None
    rule = Rule(
        shortest=not sweep, unique=False, sweeps=int(sweep), order=problem.osd_order or 0, exhaustive=False
    )
    for side, which in _open_sides(model, frames):
        columns = model.columns(side)
        order = np.argsort(frames.beliefs[which, columns], axis=1, kind="stable") + side * model.n
        syndromes = _one_side(model, frames.syndromes[which], side)
        bits, solved = model.eliminator.solve(order, syndromes, frames.priors[which], rule)
        frames.bits[which[solved], columns] = bits[solved, columns]


def short_code_osd(problem: Problem, frames: Frames) -> None:
    if problem.model.n <= FULL_OSD_QUBITS:
        full_osd(problem, frames)
