import numpy as np
import pytest
from scipy import sparse

from solvers.decoding.faults.decoders import STAGES, FaultDecoder
from solvers.decoding.faults.elimination import SparseEliminator
from solvers.decoding.faults.propagation import Legs, Propagator


def random_checks(rng, rows, columns, weight=3):
    checks = np.zeros((rows, columns), np.uint8)
    for column in checks.T:
        column[rng.choice(rows, rng.integers(1, weight + 1), replace=False)] = 1
    return checks


def split_mix(state):
    state = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    state = (state ^ state >> 27) * 0x94D049BB133111EB % 2**64
    return state ^ state >> 31


def plain_relay(checks, costs, syndrome, legs):
    """One shot, a row at a time, with the kernel's rounding. Returns its answer and the leg that found it."""
    keys = np.random.PCG64(0).random_raw(len(costs)).astype(np.int16).astype(np.int64)
    limit, (low, high) = 16_000 // int(checks.sum(axis=0).max()), legs.later_memory
    totals, found = costs.copy(), []
    for leg in range(1, legs.most + 1):
        memory = round(2**15 * legs.first_memory)
        if leg > 1:
            noise = ((keys ^ split_mix(leg) % 2**16) * (split_mix(leg) >> 16 & 0xFFFF | 1)).astype(np.int16)
            memory = round(2**14 * (low + high)) + 2 * (noise.astype(int) * round(2**14 * (high - low)) >> 16)
        messages = np.zeros(checks.shape, np.int64)
        for _ in range(legs.later_iterations if leg > 1 else legs.first_iterations):
            totals = costs + (np.clip(totals - costs, -12_000, 12_000) * memory >> 15) + messages.sum(axis=0)
            for row, columns in enumerate(map(np.flatnonzero, checks)):
                inputs = totals[columns] - messages[row, columns]
                for at, column in enumerate(columns):
                    others = np.delete(inputs, at)
                    size = np.abs(others).min(initial=limit)
                    size -= size * round(2**15 * (1 - legs.scaling)) >> 15
                    messages[row, column] = size * (-1) ** (int(syndrome[row]) + (others < 0).sum())
                totals[columns] = inputs + messages[row, columns]
            if (checks @ (totals < 0) % 2 == syndrome).all():
                found.append((costs @ (totals < 0), leg, (totals < 0).tolist()))
                break
        if len(found) == legs.solutions:
            break
    return min(found, default=(0, 0, None))[1:]


@pytest.mark.parametrize("legs", [Legs(5, 0.0, 0.9), Legs(2, 0.125, 1.0, 5, 3, 3, (-0.55, 0.95))])
def test_the_lanes_agree_with_plain_relay_bp(legs):
    rng = np.random.default_rng(0)
    checks, costs = random_checks(rng, 8, 18), rng.integers(20, 300, 18)
    syndromes = ((rng.random((45, 18)) < 0.2) @ checks.T % 2).astype(np.uint8)
    found = Propagator(sparse.csr_array(checks), costs).run(syndromes, legs)
    assert len(set(found.legs)) > min(3, legs.most)
    for syndrome, bits, leg in zip(syndromes, found.bits, found.legs, strict=True):
        assert plain_relay(checks, costs, syndrome, legs) == (leg, bits.tolist() if leg else None)


@pytest.mark.parametrize(("rows", "columns"), [(12, 40), (70, 300), (520, 1300)])
@pytest.mark.parametrize("depth", [None, 7])
def test_osd_gives_the_answers_of_ldpc_from_its_beliefs(rows, columns, depth):
    ldpc = pytest.importorskip("ldpc")
    rng = np.random.default_rng(rows)
    checks, priors = random_checks(rng, rows, columns, 4), rng.uniform(0.02, 0.12, columns)
    checks[-1] = checks[0] ^ checks[1]
    method = {"osd_method": "osd_0"} if depth is None else {"osd_method": "osd_cs", "osd_order": depth}
    peer = ldpc.BpOsdDecoder(
        sparse.csr_matrix(checks), error_channel=list(priors), max_iter=1, bp_method="ps", **method
    )
    # ldpc weighs a column by log(1 / p).
    ours, compared, improved = SparseEliminator(sparse.csr_array(checks), -1e9 * np.log(priors)), 0, 0
    for error in rng.random((12_000 // columns, columns)) < priors:
        syndrome, bits = (checks @ error % 2).astype(np.uint8), np.ones((1, columns), np.uint8)
        theirs = peer.decode(syndrome)
        if not peer.converge:
            assert ours.solve(peer.log_prob_ratios[None], syndrome[None], depth, bits, np.arange(1)).all()
            assert (bits[0] == theirs).all()
            compared += 1
            improved += (theirs != peer.osd0_decoding).any()
    assert compared > 5 and bool(improved) == bool(depth)


@pytest.mark.parametrize("name", ["bposd", "relay", "bp"])
@pytest.mark.parametrize("seed", range(4))
def test_a_stage_is_named_exactly_when_the_syndrome_is_met(name, seed):
    rng = np.random.default_rng(seed)
    checks = random_checks(rng, 10, 25)
    # A repeated row allows syndromes with no solution. There is also an empty row, and an empty column.
    checks[0], checks[2], checks[:, 0] = checks[1], 0, 0
    priors = rng.choice([0, 1e-300, 0.01, 0.2, 0.5, 0.9, 1], 25)
    syndromes = ((rng.random((70, 25)) < 0.3) @ checks.T % 2).astype(np.uint8)
    syndromes[:3, 0] ^= 1
    decoder = FaultDecoder(sparse.csr_array(checks), priors, name, None, 10**9)
    bits, stages = decoder.decode(syndromes)
    assert ((bits @ checks.T % 2 == syndromes).all(axis=1) == (stages > 0)).all()
    assert not stages[:3].any() and (name != "bposd" or stages[3:].all())
    assert {STAGES[stage] for stage in stages} <= {"unmet", "bp", name.removeprefix("bp")}
    alone = [decoder.decode(syndrome[None])[0][0] for syndrome in syndromes[::-7]]
    assert (np.array(alone) == bits[::-7]).all()


def test_a_likely_column_is_presumed_flipped():
    decoder = FaultDecoder(sparse.csr_array([[1, 1, 0]]), np.array([0.9, 0.2, 0.8]), "bposd", None, 0)
    assert decoder.decode(np.array([[0], [1]], np.uint8))[0].tolist() == [[1, 1, 1], [1, 0, 1]]
