"""`verify lift`: make label tables."""

import argparse
import json
from pathlib import Path
from typing import Any

from verify.cli import options, results
from verify.errors import InputError, printable
from verify.system.limits import DEFAULT_SECONDS, MAX_LIFT


def _basis(text: str) -> list[int]:
    return [options.integer(1, 511)(item) for item in text.split(",")]


def register(commands: Any) -> None:
    sampling = "verify lift sample -P 8 -o p8.csv"
    searching = "verify lift search -P 16 --target 24 -o p16.csv"
    lift = commands.add_parser(
        "lift", help="sample or search lifts of the paper's base", examples=[sampling, searching]
    )
    actions = lift.add_subparsers(title="actions", metavar="ACTION", required=True, prog=lift.prog)
    sample = actions.add_parser("sample", help="draw a uniformly random orthogonal lift", examples=[sampling])
    search = actions.add_parser(
        "search", help="look for a lift of high distance, and certify it", examples=[searching]
    )
    for parser, run in ((sample, _sample), (search, _search)):
        parser.add_argument(
            "-P",
            dest="order",
            type=options.integer(1, MAX_LIFT),
            required=True,
            metavar="N",
            help="lift order",
        )
        parser.add_argument(
            "-o", "--output", type=Path, required=True, metavar="FILE", help="label table to write"
        )
        parser.set_defaults(run=run)
    choice = sample.add_mutually_exclusive_group()
    choice.add_argument(
        "--basis", type=_basis, metavar="A1,...,C3", help="nine 9-bit vectors (default: 1,2,4,...,256)"
    )
    choice.add_argument(
        "--paper-witnesses", action="store_true", help="only lifts that hold both printed words (P=32)"
    )
    options.add(sample, "--seed", "--json")
    search.add_argument(
        "--target",
        type=options.integer(8, 32),
        default=28,
        metavar="D",
        help="stop at this distance (default: 28)",
    )
    options.add(search, "--time-limit", "--out", "--key", "--seed", "--workers", "--scheduler", "--json")
    search.set_defaults(keep_proofs=False)


def _sample(args: argparse.Namespace) -> int:
    from verify.codes.base import affine_base
    from verify.formats.constructions.labels import labels_text
    from verify.lifts.sampling import sample_lift
    from verify.paper.reconstruction import reconstruction
    from verify.system.files import write_atomic

    note = ""
    if not args.paper_witnesses:
        lift = sample_lift(args.order, args.seed, args.basis and affine_base(args.basis))
    elif args.order == 32:
        lift, note = reconstruction(args.seed), "This is a reconstruction, not the authors' data."
    else:
        raise InputError(f"--paper-witnesses needs -P 32, found -P {args.order}")
    write_atomic(args.output, labels_text(lift))
    summary = {"path": str(args.output), "P": lift.order, "n": lift.base.n * lift.order, "note": note}
    message = f"wrote {args.output}: P={lift.order}, n={summary['n']}. {note}".rstrip()
    print(json.dumps(summary) if args.json else printable(message))
    return 0


def _search(args: argparse.Namespace) -> int:
    from verify.lifts.search import search_lift
    from verify.wiring.rehearsals import compile_for

    compile_for(["patterns"], args.workers)
    settings = results.settings(args, args.time_limit or DEFAULT_SECONDS)
    return results.show(search_lift(args.order, args.target, args.output, settings), args)
