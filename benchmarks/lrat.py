"""Our LRAT checker beside `lrat-check` (marijnheule/drat-trim), on the proofs that d >= 18 for p32.

python -m benchmarks.lrat PATH_TO_LRAT_CHECK

Both read the same plain proof files. The peer also parses each DIMACS file, where ours is handed an array,
so its time on an empty proof is measured too and taken off.
"""

import argparse
import gzip
import resource
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import verify
from verify.checkers.distance.sat.lrat import check_lrat


def peer_run(peer: Path, cnf: Path, proof: Path) -> tuple[float, bool]:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    output = subprocess.run([peer, cnf, proof], capture_output=True, text=True).stdout
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, "c VERIFIED" in output


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", type=Path)
    peer = parser.parse_args().peer.resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        outcome = verify.certify(
            "p32", method="sat", max_weight=16, keep_proofs=True, out=folder, progress=True
        )
        sides = [given for certificate in outcome.certificates[-2:] for given in certificate.data.values()]
        queries = [query for given in sides for query in given["lower"]["queries"]]
        cnf, proof, empty = folder / "f.cnf", folder / "f.lrat", folder / "empty"
        empty.touch()
        ours = theirs = loading = size = accepted = 0
        for query in queries:
            for path, key in ((cnf, "cnf"), (proof, "proof")):
                path.write_bytes(gzip.decompress((folder / "files" / query[key]).read_bytes()))
            literals, start = np.array(cnf.read_bytes().split()[4:], np.int32), time.process_time()
            with proof.open("rb") as file:
                check_lrat(literals, file)
            ours += time.process_time() - start
            seconds, verified = peer_run(peer, cnf, proof)
            theirs, accepted, size = theirs + seconds, accepted + verified, size + proof.stat().st_size
            loading += peer_run(peer, cnf, empty)[0]
    print(f"{len(queries)} proofs, {size / 1e6:.0f} MB; lrat-check accepts {accepted}")
    print(f"ours {ours:.2f} CPU s; lrat-check {theirs:.2f} s, or {theirs - loading:.2f} s without loading")
    print(f"ratio {ours / theirs:.2f}, or {ours / (theirs - loading):.2f}")


if __name__ == "__main__":
    main()
