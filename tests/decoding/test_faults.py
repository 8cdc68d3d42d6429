import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import stim
from scipy import sparse

from tests.circuits import generated
from tests.families import HAMMING, steane
from tests.support import ROOT
from verify.decoding import Decoder, sinter_decoders
from verify.errors import InputError

SURFACE = generated("surface_code:rotated_memory_z", 5, 5, 0.008)
MODEL = stim.DetectorErrorModel("error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1")


@pytest.mark.parametrize("method", ["bposd", "relay"])
def test_a_surface_code_fails_about_as_often_as_under_matching(method):
    pymatching = pytest.importorskip("pymatching")
    model = SURFACE.detector_error_model(decompose_errors=True)
    events, flips = SURFACE.compile_detector_sampler(seed=0).sample(3000, separate_observables=True)
    decoder = Decoder(model, method=method)
    found = decoder.decode_batch(events)
    theirs = (pymatching.Matching(model).decode_batch(events) != flips).sum()
    assert theirs > 20 and (found.observables != flips).sum() < 1.3 * theirs
    assert (
        (found.faults @ decoder.checks.T % 2 == events[:, decoder.detectors]).all(axis=1) == found.converged
    ).all()
    assert (found.faults @ decoder.observables.T % 2 == found.observables).all()
    with ThreadPoolExecutor(2) as pool:
        singles = list(pool.map(pickle.loads(pickle.dumps(decoder)).decode, events[:40]))
    for name in ("faults", "observables", "converged", "stage"):
        assert (np.array([getattr(single, name) for single in singles]) == getattr(found, name)[:40]).all()


@pytest.mark.parametrize(("distance", "rounds"), [(3, 3), (3, 12), (5, 5)])
def test_the_sector_is_the_basis_of_the_memory(distance, rounds):
    circuit = generated("surface_code:rotated_memory_z", distance, rounds)
    places = circuit.get_detector_coordinates()
    # Only the detectors of the memory's basis exist in the first round.
    of_basis = [at for at, (x, y, _) in places.items() if [x, y, 0] in places.values()]
    model = circuit.detector_error_model()
    assert Decoder(model).detectors.tolist() == of_basis
    assert Decoder(model, all_detectors=True).detectors.tolist() == list(places)


def test_a_herald_is_decoded_with_the_sector():
    circuit = stim.Circuit("""
        X_ERROR(0.01) 0 1 2
        HERALDED_ERASE(0.1) 0 1
        M 0 1 2
        DETECTOR rec[-5]
        DETECTOR rec[-4]
        DETECTOR rec[-3] rec[-2]
        DETECTOR rec[-2] rec[-1]
        OBSERVABLE_INCLUDE(0) rec[-3]
    """)
    decoder = Decoder(circuit.detector_error_model(approximate_disjoint_errors=True))
    assert decoder.decode_batch([[0, 0, 0, 1], [1, 1, 0, 1]]).observables.tolist() == [[0], [1]]


def test_errors_with_the_same_symptoms_are_one_column():
    model = stim.DetectorErrorModel("repeat 2 {\nerror(0.1) D0 D1 ^ D1 L0\n}\nerror(0) D0\nerror(0.15) D0")
    decoder = Decoder(model, all_detectors=True)
    assert decoder.priors == pytest.approx([0.15, 0.18]) and decoder.decode([1, 0]).observables.tolist() == [
        1
    ]


@pytest.mark.parametrize(
    "text", ["", "detector D1", "logical_observable L0", "error(0.1) D0", "error(0.1) L0"]
)
def test_models_with_little_in_them(text):
    model = stim.DetectorErrorModel(text)
    found = Decoder(model).decode(np.zeros(model.num_detectors))
    assert found.converged and found.observables.tolist() == [0] * model.num_observables


@pytest.mark.parametrize("form", [np.array, np.bool_, sparse.csc_matrix, np.ndarray.tolist])
def test_a_check_matrix_with_priors(form):
    found = Decoder(form(HAMMING), priors=0.05).decode([1, 0, 1])
    assert (found.faults.tolist(), found.observables.size, found.stage) == ([0, 0, 0, 0, 1, 0, 0], 0, "bp")
    priors = [0.3, 0.01, 0.01, 0.3, 0.01, 0.01, 0.01]
    found = Decoder(form(HAMMING), priors=priors, observables=form(np.eye(7)[:2]), method="relay").decode(
        [1, 0, 1]
    )
    assert (found.faults.tolist(), found.observables.tolist()) == ([1, 0, 0, 1, 0, 0, 0], [1, 0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Decoder(MODEL, 0.1), "p: it does not apply to an error model"),
        (lambda: Decoder(MODEL, method="published"), "takes only CSS codes"),
        (lambda: Decoder(MODEL, method="osd"), "expected one of bposd, relay, bp"),
        (lambda: Decoder(SURFACE), "give its detector_error_model"),
        (lambda: Decoder(HAMMING, priors=[0.1]), r"priors: expected shape \(\) or \(7,\)"),
        (lambda: Decoder(HAMMING, priors=-1), "priors: a probability"),
        (lambda: Decoder(2 * HAMMING, priors=0.1), "only 0 and 1"),
        (lambda: Decoder(HAMMING, priors=0.1, observables=[[1]]), "expected 7 columns"),
        (lambda: Decoder(sparse.eye_array(40_000), priors=0.1), "bposd needs .* use the decoder relay"),
        (lambda: Decoder(sparse.csr_array((1, 2**21)), priors=0.1), "BP needs"),
        (lambda: Decoder(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"], 0.1), "give a check matrix with priors"),
        (lambda: Decoder(MODEL).decode([0]), r"expected shape \(2,\)"),
        (lambda: Decoder(MODEL).decode([0, 0], [0, 0]), "has one syndrome"),
        (lambda: Decoder(MODEL).is_stabilizer([0], [0]), "needs a CSS code"),
        (lambda: Decoder(steane(), 0.1).decode([0, 0, 0]), "has two syndromes"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_sinters_packed_shots_get_the_decoders_answers():
    sinter = pytest.importorskip("sinter")
    model = stim.DetectorErrorModel("".join(f"error(0.1) D{at} L{10 - at}\n" for at in range(11)))
    events = np.random.default_rng(0).random((5000, 11)) < 0.3
    for name in sinter_decoders():
        found = sinter.predict_observables(
            dem=model, dets=events, decoder=name, custom_decoders=sinter_decoders()
        )
        assert (found == events[:, ::-1]).all()


def test_sinter_collects_with_our_decoder(tmp_path):
    sinter = pytest.importorskip("sinter")
    SURFACE.to_file(tmp_path / "surface.stim")
    options = "--decoders verify-bposd --max_shots 1000 --max_errors 1000 --processes 1 --quiet"
    command = [Path(sys.executable).with_name("sinter"), "collect", *options.split()]
    command += ["--circuits", tmp_path / "surface.stim", "--save_resume_filepath", tmp_path / "stats.csv"]
    command += ["--custom_decoders_module_function", "verify.decoding:sinter_decoders"]
    subprocess.run(command, check=True, cwd=ROOT, env={**os.environ, "PYTHONPATH": str(ROOT)})
    (stats,) = sinter.read_stats_from_csv_files(tmp_path / "stats.csv")
    assert stats.shots == 1000 and 3 < stats.errors < 60
