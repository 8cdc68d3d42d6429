"""`verify circuit`: the distance of a Stim circuit or detector error model."""

import argparse
from typing import Any

from verify.cli import options, results


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "circuit", help="certify the distance of a Stim circuit or detector error model"
    )
    parser.add_argument("file", metavar="FILE", help="a .stim or .dem file")
    parser.add_argument(
        "--expect", metavar="D", help="the distance to check, such as 10, '>=10' or '14<=d<=16'"
    )
    options.add(parser, "--max-weight", "--time-limit", *(o for o in results.OPTIONS if o != "--keep-proofs"))
    parser.set_defaults(run=run, keep_proofs=False)


def run(args: argparse.Namespace) -> int:
    from verify.distance.certify_circuit import certify_circuit
    from verify.formats.circuits.sources import load_circuit
    from verify.wiring.rehearsals import CIRCUITS, compile_for

    source = load_circuit(args.file)
    compile_for(CIRCUITS, args.workers)
    settings = results.search_settings(args)
    outcome = certify_circuit(source, settings, expect=args.expect, max_weight=args.max_weight)
    return results.show_search(outcome, args)
