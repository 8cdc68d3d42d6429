"""Sort the failures that an estimate saved into kinds.

python -m benchmarks.decoding_failures SOURCE FILE [--decoder NAME]

FILE comes from `verify fer --rare`. With another decoder, the kinds are those of the same errors now.
"""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np

from solvers.decoding.stages import LOCAL_CHECKS
from verify.cli.output import table
from verify.fer.experiment import setup_of
from verify.fer.failures import read_failures, replay
from verify.formats.sources import load_source


def kind(ending):
    if ending["outcome"] == "unconverged":
        return (
            "trapped, with few odd checks"
            if ending["odd_checks"] <= LOCAL_CHECKS
            else "beyond BP's threshold"
        )
    if ending["outcome"] == "logical":
        return f"wrong logical class, from {'BP' if ending['stage'] == 'bp' else 'a repair'}"
    return "decoded"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source")
    parser.add_argument("file", type=Path)
    parser.add_argument("--decoder")
    parser.add_argument("--frames", type=int, default=60, help="how many, by priority")
    args = parser.parse_args()
    setup = setup_of(load_source([args.source]).code)
    decoder, p, frames = read_failures(args.file, setup.subject)
    frames = [frames[at] for at in np.argsort([-frame["priority"] for frame in frames])[: args.frames]]
    endings = replay(setup.trial(args.decoder or decoder, p), frames)
    counts = Counter((frame["outcome"], kind(ending)) for frame, ending in zip(frames, endings, strict=True))
    print(table(("saved as", "now", "frames"), [(*key, count) for key, count in counts.most_common()]))


if __name__ == "__main__":
    main()
