import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse

from tests.families import HAMMING, bivariate_bicycle, random_css, steane, surface, toric
from tests.solvers.decoding.helpers import classical, depolarize, in_row_space, syndromes_of
from verify.codes.css import CssCode
from verify.decoding import Decoder
from verify.errors import InputError

METHODS = ["extended", "bposd", "bp", "relay"]


def failures(decoder, errors):
    found = decoder.decode_batch(*syndromes_of(decoder.code, errors))
    x, z = np.hsplit(errors, 2)
    return int((~decoder.is_stabilizer(found.x ^ x, found.z ^ z)).sum())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(8))
def test_converged_means_exactly_that_the_syndrome_is_met(method, seed):
    rng = np.random.default_rng(seed)
    code = random_css(rng, int(rng.integers(2, 20)))
    # Repeated rows give more checks than qubits, and syndromes with no solution.
    code = CssCode(sparse.vstack([code.hx] * 4), sparse.vstack([code.hz] * 3))
    errors = depolarize(rng, 24, code.n, 0.2)
    of_x, of_z = syndromes_of(code, errors)
    of_x[:3, :1] ^= 1
    decoder = Decoder(code, 0.2, method=method, osd_order=10**9)
    found = decoder.decode_batch(of_x, of_z)
    got_x, got_z = syndromes_of(code, np.hstack([found.x, found.z]))
    assert (found.converged == ((got_x == of_x).all(axis=1) & (got_z == of_z).all(axis=1))).all()
    assert ((found.stage == "unmet") == ~found.converged).all()
    assert not (code.hx.shape[0] and found.converged[:3].any())
    assert method in ("bp", "relay") or found.converged[3:].all()
    x, z = found.x ^ errors[:, : code.n], found.z ^ errors[:, code.n :]
    assert (decoder.is_stabilizer(x, z) == in_row_space(code.hx, x) & in_row_space(code.hz, z)).all()


@pytest.mark.parametrize("method", METHODS)
def test_one_frame_a_batch_a_thread_and_a_pickle_agree(method):
    code = surface(7)
    decoder = Decoder(code, 0.1, method=method)
    of_x, of_z = syndromes_of(code, depolarize(np.random.default_rng(0), 70, code.n, 0.1))
    batch = decoder.decode_batch(of_x, of_z)
    with ThreadPoolExecutor(2) as pool:
        singles = list(pool.map(pickle.loads(pickle.dumps(decoder)).decode, of_x, of_z))
    assert len(set(batch.stage)) > 1
    for name in ("x", "z", "converged", "stage"):
        assert (np.array([getattr(single, name) for single in singles]) == getattr(batch, name)).all()


@pytest.mark.parametrize("method", ["extended", "paper", "bposd", "relay"])
def test_every_single_error_of_a_surface_code_is_corrected(method):
    code = surface(3)
    errors = np.vstack([np.kron(pauli, np.eye(code.n, dtype=np.uint8)) for pauli in ([1, 0], [0, 1], [1, 1])])
    assert failures(Decoder(code, 0.01, method=method), errors) == 0


@pytest.mark.parametrize(("code", "p"), [(bivariate_bicycle(144), 0.08), (surface(7), 0.1)])
def test_no_more_failures_than_ldpc_on_the_same_errors(code, p):
    ldpc = pytest.importorskip("ldpc")
    errors, ours = depolarize(np.random.default_rng(0), 800, code.n, p), Decoder(code, p)
    settings = {"bp_method": "ms", "ms_scaling_factor": 0.625, "max_iter": 30, "osd_method": "osd_cs"}
    left = []
    for checks, bits in zip((code.hz, code.hx), np.hsplit(errors, 2), strict=True):
        peer = ldpc.BpOsdDecoder(
            sparse.csr_matrix(checks, dtype=np.uint8), error_rate=2 * p / 3, osd_order=10, **settings
        )
        left.append([peer.decode((checks @ row % 2).astype(np.uint8)) ^ row for row in bits])
    theirs = (~ours.is_stabilizer(*left)).sum()
    assert failures(ours, errors) <= theirs
    assert failures(Decoder(code, p, method="bposd"), errors) <= theirs


def test_the_sweep_beats_osd_0_and_osd_0_beats_bp():
    code = bivariate_bicycle(144)
    errors = depolarize(np.random.default_rng(0), 2000, code.n, 0.1)
    settings = [("bposd", 10), ("bposd", None), ("bp", None)]
    counts = [
        failures(Decoder(code, 0.1, method=m, osd_order=o, max_iterations=3), errors) for m, o in settings
    ]
    assert counts[0] < counts[1] < counts[2]


@pytest.mark.parametrize(
    "form", [np.array, np.bool_, np.float64, sparse.csr_array, sparse.csc_matrix, np.ndarray.tolist]
)
@pytest.mark.parametrize("p", [0.05, np.float64(0.05), np.float32(0.05), [0.05] * 7])
def test_usual_input_types(form, p):
    found = Decoder((form(HAMMING), form(HAMMING)), p).decode(np.zeros(3, bool), [1.0, 0.0, 0.0])
    assert (found.x.tolist(), found.z.any(), found.converged) == ([1, 0, 0, 0, 0, 0, 0], False, True)


def test_rates_steer_the_answer():
    pair = classical(np.ones((1, 2)))
    assert Decoder(pair, [0.01, 0.3]).decode([], [1]).x.tolist() == [0, 1]
    assert Decoder(pair, [0.3, 0]).decode([], [1]).x.tolist() == [1, 0]
    only_y = Decoder(pair, pauli_rates=[[0, 0.1, 0], [0, 0, 0.1]]).decode([], [1])
    assert (only_y.x.tolist(), only_y.z.tolist()) == ([1, 0], [1, 0])


@pytest.mark.parametrize("p", [0, 1e-300, 0.75, 1])
@pytest.mark.parametrize(
    "checks", [np.zeros((0, 3)), np.zeros((2, 1)), np.ones((1, 1)), np.ones((700, 2)), HAMMING]
)
def test_degenerate_matrices_and_extreme_rates(checks, p):
    syndrome = checks[:, 0]
    found = Decoder(classical(checks), p).decode([], syndrome)
    assert found.converged and (checks @ found.x % 2 == syndrome).all()


def test_an_odd_number_of_defects_on_a_torus_is_reported_unmet():
    for method in METHODS:
        assert not Decoder(toric(4), 0.1, method=method).decode(np.eye(16)[0], np.zeros(16)).converged


def test_an_empty_batch():
    assert Decoder(steane(), 0.1).decode_batch(np.zeros((0, 3)), np.zeros((0, 3))).x.shape == (0, 7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"p": 1.5}, "p: a probability lies in 0..1, found 1.5"),
        ({"p": float("nan")}, "found nan"),
        ({"p": "0.1"}, "p: expected a dense array of numbers"),
        ({"p": [0.1, 0.1]}, r"p: expected shape \(\) or \(7,\)"),
        ({"p": None}, "exactly one"),
        ({"p": None, "pauli_rates": [0.5, 0.5, 0.5]}, "at most 1"),
        ({"method": "osd"}, "expected one of extended, bposd, bp"),
        ({"max_iterations": 0}, "max_iterations"),
        ({"osd_order": -1}, "osd_order"),
        ({"code": HAMMING}, "a pair"),
        ({"code": ([[1, 1, 0]], [[0, 1, 1]])}, "X row 0 and Z row 0 do not commute"),
        ({"code": (sparse.csr_array((1, 2**31 + 1)),) * 2}, "outside the supported"),
        ({"code": (sparse.csr_array((1, 10**5)),) * 2, "method": "bposd"}, "bposd needs .* MB"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*no check acts on")
def test_bad_settings(arguments, message):
    with pytest.raises(InputError, match=message):
        Decoder(**{"code": steane(), "p": 0.1, **arguments})


def test_bad_syndromes():
    decoder = Decoder(steane(), 0.1)
    for bad, message in (
        ([0, 1], r"expected shape \(3,\)"),
        ([0, 2, 0], "found 2"),
        ([0, 256, 0.5], "found 256"),
    ):
        with pytest.raises(InputError, match=f"X syndrome: .*{message}"):
            decoder.decode(bad, [0, 0, 0])
    with pytest.raises(InputError, match="1 and 2 frames"):
        decoder.decode_batch(np.zeros((2, 3)), np.zeros((1, 3)))
