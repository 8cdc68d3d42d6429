"""Circuits: speed and failures beside `ldpc`, `relay-bp` and PyMatching, on the same shots and one core.

python -m benchmarks.decoding_circuits [--only CASE]... [--scale FACTOR]
python -m benchmarks.decoding_circuits --rounds 12 120

Stim samples the shots. Every decoder gets the same sector and priors, and set-up is left out. A slow peer
takes only the first shots, and ours are then counted on those too. `relay-bp` is used if it is installed.
"""

import argparse
import importlib.util
import resource
import time
import tracemalloc
from importlib.metadata import version

import numpy as np
import stim
from scipy import sparse

from solvers.decoding.bp_kernel import SCALE
from solvers.decoding.faults.decoders import DECODERS
from solvers.decoding.faults.elimination import SparseEliminator, table_bytes
from solvers.decoding.faults.propagation import Propagator
from tests.families import bivariate_bicycle
from verify.checkers.statistics.binomial import wilson
from verify.cli.output import table
from verify.codes.gf2 import logical_basis
from verify.decoding import Decoder
from verify.decoding.arguments import OSD_ORDER

# The code's torus, and the powers of x and y in its polynomials A and B.
TORI = {72: (6, 6), 144: (12, 6)}
A, B = [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]
# The term of A + B that each check meets in each of the seven layers, from Bravyi et al. (arXiv:2308.07915).
X_ORDER, Z_ORDER = (None, 1, 4, 3, 5, 0, 2), (3, 5, 0, 1, 2, 4, None)


def bicycle_memory(n, rounds, p):
    """A Z memory. Each gate, reset, measurement and idle data qubit fails with probability p."""
    (width, height), half = TORI[n], n // 2
    x, y = np.divmod(np.arange(half), height)

    def moved(term, sign):
        return (x + sign * term[0]) % width * height + (y + sign * term[1]) % height

    x_meets = [moved(term, 1) for term in A] + [half + moved(term, 1) for term in B]
    z_meets = [moved(term, -1) for term in B] + [half + moved(term, -1) for term in A]
    data, x_checks, z_checks = np.arange(n), n + np.arange(half), n + half + np.arange(half)
    one = stim.Circuit()
    for name, flip, qubits in (("RX", "Z_ERROR", x_checks), ("R", "X_ERROR", z_checks)):
        one.append(name, qubits.tolist())
        one.append(flip, qubits.tolist(), p)
    for of_x, of_z in zip(X_ORDER, Z_ORDER, strict=True):
        pairs = [] if of_x is None else np.column_stack([x_checks, x_meets[of_x]]).ravel().tolist()
        pairs += [] if of_z is None else np.column_stack([z_meets[of_z], z_checks]).ravel().tolist()
        one.append("CX", pairs)
        one.append("DEPOLARIZE2", pairs, p)
        one.append("DEPOLARIZE1", np.setdiff1d(data, pairs).tolist(), p)
    one.append("DEPOLARIZE1", data.tolist(), p)
    one.append("MX", x_checks.tolist(), p)
    one.append("M", z_checks.tolist(), p)

    def lines(name, records):
        texts = (" ".join(f"rec[{back}]" for back in each) for each in records)
        return stim.Circuit("\n".join(f"{name.format(at)} {text}" for at, text in enumerate(texts)))

    code = bivariate_bicycle(n)
    circuit = stim.Circuit(f"R {' '.join(map(str, data))}") + one
    circuit += lines("DETECTOR", [[back] for back in range(-half, 0)])
    circuit += (one + lines("DETECTOR", [[back, back - n] for back in range(-n, 0)])) * (rounds - 1)
    circuit.append("M", data.tolist(), p)
    circuit += lines("DETECTOR", np.column_stack([*z_meets, np.arange(-half, 0)]) - n)
    return circuit + lines(
        "OBSERVABLE_INCLUDE({})", [np.array(row) - n for row in logical_basis(code.hx, code.hz)]
    )


def surface_memory(distance, p):
    noise = "after_clifford_depolarization", "before_round_data_depolarization"
    noise += "before_measure_flip_probability", "after_reset_flip_probability"
    task = "surface_code:rotated_memory_z"
    return stim.Circuit.generated(task, distance=distance, rounds=distance, **dict.fromkeys(noise, p))


def ours(model, method, all_detectors=False):
    decoder = Decoder(model, method=method, all_detectors=all_detectors)

    def decode(events):
        batches = np.array_split(events, -(-len(events) // 4096))
        return np.vstack([decoder.decode_batch(batch).observables for batch in batches])

    return decode


def on_the_sector(model, build):
    """`build(checks, priors)` gives a function from syndromes to faults."""
    sector = Decoder(model)
    decode = build(sparse.csr_matrix(sector.checks, dtype=np.uint8), sector.priors)
    return lambda events: (
        decode(events.take(sector.detectors, axis=1).astype(np.uint8)) @ sector.observables.T % 2
    )


def ldpc_bposd(checks, priors):
    import ldpc

    settings = {"max_iter": 100, "bp_method": "ms", "osd_method": "osd_cs", "osd_order": 7}
    peer = ldpc.BpOsdDecoder(checks, error_channel=list(priors), **settings)
    return lambda syndromes: np.array(list(map(peer.decode, syndromes)))


def relay_package(checks, priors):
    """With the settings of its paper's Relay-BP-5."""
    import relay_bp

    legs = {"pre_iter": 80, "num_sets": 300, "set_max_iter": 60, "stop_nconv": 5}
    memories = {"gamma0": 0.125, "gamma_dist_interval": (-0.24, 0.66)}
    return relay_bp.RelayDecoderF32(checks, error_priors=priors, **legs, **memories).decode_batch


def bicycle_case(n, rounds, shots, peer_shots):
    circuit = bicycle_memory(n, rounds, 0.003)
    model = circuit.detector_error_model()
    decoders = [("ldpc", on_the_sector(model, ldpc_bposd), peer_shots)]
    if importlib.util.find_spec("relay_bp"):
        decoders.append(("relay-bp", on_the_sector(model, relay_package), peer_shots))
    return circuit, [
        *decoders,
        ("bposd", ours(model, "bposd"), shots),
        ("relay", ours(model, "relay"), shots),
    ]


def surface_case(shots):
    import pymatching

    circuit = surface_memory(5, 0.003)
    model = circuit.detector_error_model(decompose_errors=True)
    decoders = [("PyMatching", pymatching.Matching(model).decode_batch)]
    decoders += [(method, ours(model, method)) for method in ("bposd", "relay")]
    decoders += [("bposd, all detectors", ours(model, "bposd", all_detectors=True))]
    return circuit, [(name, decode, shots) for name, decode in decoders]


CASES = {
    "72": lambda: bicycle_case(72, 6, 50_000, 5_000),
    "144": lambda: bicycle_case(144, 12, 30_000, 1_200),
    "surface": lambda: surface_case(200_000),
}


def compare(circuit, decoders, scale):
    """Speed is relative to the first decoder."""
    counts = [max(1, round(scale * shots)) for _, _, shots in decoders]
    events, flips = circuit.compile_detector_sampler(seed=1).sample(max(counts), separate_observables=True)
    rows, first = [], None
    for (name, decode, _), shots in zip(decoders, counts, strict=True):
        decode(events[:50])
        began = time.process_time()
        failed = (decode(events[:shots]) != flips[:shots]).any(axis=1)
        seconds = (time.process_time() - began) / shots
        first = first or seconds
        interval = "{:.2g} to {:.2g}".format(*wilson(int(failed.sum()), shots))
        shared = f"{failed[: min(counts)].sum()} of {min(counts):,}"
        rows.append(
            (
                name,
                shared,
                f"{failed.sum()} of {shots:,}",
                interval,
                f"{1e6 * seconds:,.1f}",
                f"{first / seconds:.3g}",
            )
        )
    print(
        table(("decoder", "failures", "on all its shots", "95% interval", "us a shot", "speed"), rows),
        flush=True,
    )


def timed(function, *arguments):
    began = time.process_time()
    return function(*arguments), time.process_time() - began


def growth(rounds):
    """The two halves of `bposd`. BP's memory is the peak of all arrays while it decodes 32 shots."""
    circuit = bicycle_memory(144, rounds, 0.003)
    sector = Decoder(circuit.detector_error_model())
    sector.decode_batch(np.ones((1, circuit.num_detectors)))
    events = circuit.compile_detector_sampler(seed=1).sample(48_000 // rounds)
    syndromes = events.take(sector.detectors, axis=1).astype(np.uint8)
    costs = np.rint(SCALE * np.log((1 - sector.priors) / sector.priors))
    bp, osd = Propagator(sector.checks, costs), SparseEliminator(sector.checks, costs)
    tracemalloc.start()
    bp.run(syndromes[:32], DECODERS["bposd"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    found, bp_seconds = timed(bp.run, syndromes, DECODERS["bposd"])
    unmet = np.flatnonzero(found.legs == 0)
    _, osd_seconds = timed(osd.solve, found.beliefs, syndromes, OSD_ORDER, found.bits, unmet)
    checks, faults = sector.checks.shape
    memory = f"{peak / 1e6:.1f}", f"{table_bytes(checks) / 1e6:.2f}"
    times = f"{1e3 * bp_seconds / len(events):.3f}", f"{1e3 * osd_seconds / len(unmet):.2f}"
    return rounds, checks, faults, *memory, *times, f"{len(unmet) / len(events):.0%}"


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--only", action="append", choices=CASES)
    parser.add_argument("--scale", type=float, default=1, help="multiplies every number of shots")
    parser.add_argument("--rounds", type=int, nargs="+", help="measure growth on [[144,12,12]] instead")
    args = parser.parse_args()
    print(", ".join(f"{name} {version(name)}" for name in ("ldpc", "pymatching", "stim", "numba")))
    if args.rounds:
        header = (
            "rounds",
            "detectors",
            "faults",
            "BP MB",
            "OSD MB",
            "BP ms a shot",
            "OSD ms a call",
            "left to OSD",
        )
        print(table(header, list(map(growth, args.rounds))))
    for name in [] if args.rounds else args.only or CASES:
        print(f"\n{name}")
        compare(*CASES[name](), args.scale)
    print(f"peak memory, peers included: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MB")


if __name__ == "__main__":
    main()
