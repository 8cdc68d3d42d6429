"""CPU time of pattern search on both sides, the catalogue included, beside cluster search.

python -m benchmarks.patterns [SOURCE] [--max-weight W] [--peer COMMAND ...]

`--peer` times another program that does the same search, such as that of refraction-ray/qldpc-p32-distance.
"""

import argparse
import os

import verify
from benchmarks.common import timed

_CLUSTER_WEIGHTS = (14, 16)


def cpu_seconds(code: object, method: str, weight: int) -> float:
    before = sum(os.times()[:4])
    if verify.certify(code, method=method, max_weight=weight).interval.lower <= weight:
        print(f"(a logical ended the {method} search early)")
    return sum(os.times()[:4]) - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", default="p32")
    parser.add_argument("--max-weight", type=int, default=26)
    parser.add_argument("--peer", nargs=argparse.REMAINDER)
    args = parser.parse_args()
    code = verify.load(args.source)
    for method in ("patterns", "clusters"):
        cpu_seconds(code, method, 8)
    for weight in sorted({*_CLUSTER_WEIGHTS, 20, 24, args.max_weight}):
        seconds = cpu_seconds(code, "patterns", weight)
        peer = cpu_seconds(code, "clusters", weight) if weight in _CLUSTER_WEIGHTS else None
        print(
            f"through {weight}: {seconds:.1f} s"
            + (f"; clusters {peer:.1f} s, {peer / seconds:.0f}x" if peer else ""),
            flush=True,
        )
    if args.peer:
        peer = timed(*args.peer).cpu_seconds
        print(f"peer: {peer:.1f} s, {peer / seconds:.1f}x")


if __name__ == "__main__":
    main()
