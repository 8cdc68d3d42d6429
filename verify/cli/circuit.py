"""`verify circuit`: the distance of a Stim circuit or detector error model."""

import argparse
from typing import Any

from verify.cli import counts, options, results
from verify.cli.source import remark


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "circuit",
        help="certify the distance of a Stim circuit or detector error model",
        examples=["verify circuit memory.stim --expect 10", "verify circuit noiseless.stim --noise si1000"],
    )
    parser.add_argument("file", metavar="FILE", help="a .stim or .dem file, or a Crumble link")
    parser.add_argument(
        "--expect", metavar="D", help="the distance to check, such as 10, '>=10' or '14<=d<=16'"
    )
    parser.add_argument(
        "--observable",
        type=options.integer(0),
        action="append",
        default=[],
        metavar="I",
        help="take only the errors that flip observable I; if repeated, those that flip any of them",
    )
    counts.add_options(parser, "logical errors")
    options.add(parser, "--time-limit", "--max-weight", *(o for o in results.OPTIONS if o != "--keep-proofs"))
    reading = parser.add_argument_group("reading options")
    options.add(reading, "--noise")
    reading.add_argument(
        "--gauge", action="store_true", help="allow gauge detectors, and use the sums that are not random"
    )
    parser.set_defaults(run=run, keep_proofs=False, logicals=False)


def run(args: argparse.Namespace) -> int:
    from verify.jobs.time_limit import held

    with held(args.time_limit):
        from verify.formats.circuits.sources import load_circuit

        source = load_circuit(args.file, gauge=args.gauge, noise=args.noise)
        for message in source.remarks:
            remark(message)
        outcome = results.searched(source, args)
    return results.show_search(outcome, args)
