"""Speed and frame error rate beside `ldpc`, on the same errors, in CPU time on one core.

Run from the top folder: python -m benchmarks.decoding
"""

import argparse
import time
from importlib.metadata import version

import ldpc
import numpy as np
from scipy import sparse

from solvers.decoding.sampling import Depolarizing
from tests.families import bivariate_bicycle, surface
from verify.cli.output import table
from verify.codes.css import CssCode
from verify.decoding import Decoder
from verify.formats.sources import load_source

SERIAL = {"bp_method": "ms", "schedule": "serial"}
LONG_PEERS = {
    "serial min-sum 0.8": {**SERIAL, "ms_scaling_factor": 0.8},
    "serial min-sum 0.9": {**SERIAL, "ms_scaling_factor": 0.9},
    "parallel min-sum 0.8": {"bp_method": "ms", "ms_scaling_factor": 0.8},
    "serial sum-product": {"bp_method": "ps", "schedule": "serial"},
    "parallel sum-product": {"bp_method": "ps"},
}
SWEEP = {"max_iter": 30, "osd_method": "osd_cs", "osd_order": 10}
SHORT_PEERS = {
    "min-sum 0.625, OSD-CS 10": {"bp_method": "ms", "ms_scaling_factor": 0.625, **SWEEP},
    "sum-product, OSD-CS 10": {"bp_method": "ps", **SWEEP},
    "serial min-sum 0.8, OSD-0": {**SERIAL, "ms_scaling_factor": 0.8, "max_iter": 10, "osd_method": "osd_0"},
}


def ours(code, p, method, batched=True):
    decoder = Decoder(code, p, method=method)

    def decode(of_x, of_z):
        if batched:
            found = decoder.decode_batch(of_x, of_z)
            return found.x, found.z
        singles = list(map(decoder.decode, of_x, of_z))
        return [one.x for one in singles], [one.z for one in singles]

    return decode


def theirs(code, p, kind, settings):
    matrices = (sparse.csr_matrix(matrix, dtype=np.uint8) for matrix in (code.hz, code.hx))
    for_x, for_z = (kind(matrix, error_rate=2 * p / 3, **settings) for matrix in matrices)
    return lambda of_x, of_z: ([for_x.decode(s) for s in of_z], [for_z.decode(s) for s in of_x])


def compare(code, p, shots, peers, own):
    """Set-up and compilation are left out on both sides. Speed is relative to the fastest peer."""
    x, z = np.hsplit(Depolarizing(code.n, p, key=1).errors(0, shots), 2)
    syndromes = [
        np.ascontiguousarray((h @ bits.T % 2).T, np.uint8) for h, bits in ((code.hx, z), (code.hz, x))
    ]
    judge, rows = Decoder(code, p), []
    for name, decode in (peers | own).items():
        if name in own:
            decode(*(part[:500] for part in syndromes))
        began = time.process_time()
        got_x, got_z = decode(*syndromes)
        seconds = time.process_time() - began
        rows.append((name, int((~judge.is_stabilizer(got_x ^ x, got_z ^ z)).sum()), seconds / shots))
    best = min(seconds for name, _, seconds in rows if name in peers)
    print(f"\n{code.name}, n = {code.n}, p = {p}, {shots} frames")
    cells = [
        (name, failures, f"{1e6 * seconds:,.1f}", f"{best / seconds:.2f}") for name, failures, seconds in rows
    ]
    print(table(("decoder", "failures", "us a frame", "speed"), cells), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long-shots", type=int, default=128)
    parser.add_argument("--short-shots", type=int, default=10_000)
    args = parser.parse_args()
    print(f"ldpc {version('ldpc')}, numba {version('numba')}")

    code = load_source(["p32"]).code
    peers = {
        f"ldpc {name}": theirs(code, 0.06, ldpc.BpDecoder, {"max_iter": 50, **settings})
        for name, settings in LONG_PEERS.items()
    }
    own = {
        "extended": ours(code, 0.06, "extended"),
        "extended, one by one": ours(code, 0.06, "extended", False),
    }
    compare(code, 0.06, args.long_shots, peers, own)
    # Swapping two rows hides the circulants, which forces the general path.
    hidden = CssCode(code.hx[np.r_[1, 0, 2 : code.hx.shape[0]]], code.hz, "p32 with no visible structure")
    compare(hidden, 0.06, args.long_shots, _first(hidden, 0.06), {"extended": ours(hidden, 0.06, "extended")})
    compare(
        code, 0.085, args.long_shots // 4, _first(code, 0.085), {"extended": ours(code, 0.085, "extended")}
    )

    for code, p in ((bivariate_bicycle(144), 0.08), (surface(9), 0.1)):
        peers = {
            f"ldpc {name}": theirs(code, p, ldpc.BpOsdDecoder, each) for name, each in SHORT_PEERS.items()
        }
        own = {method: ours(code, p, method) for method in ("extended", "bposd")}
        own |= {f"{method}, one by one": ours(code, p, method, False) for method in ("extended", "bposd")}
        compare(code, p, args.short_shots, peers, own)


def _first(code, p):
    name, settings = next(iter(LONG_PEERS.items()))
    return {f"ldpc {name}": theirs(code, p, ldpc.BpDecoder, {"max_iter": 50, **settings})}


if __name__ == "__main__":
    main()
