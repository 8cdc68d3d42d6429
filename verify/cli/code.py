"""`verify code`: the parameters of any code."""

import argparse
from typing import Any, get_args

from verify.cli import counts, options, results
from verify.cli.source import add_source, read_source
from verify.distance.choices import Encoding, MethodName
from verify.errors import InputError


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "code",
        help="certify n, k and d of a CSS, stabilizer, subsystem or classical code",
        examples=["verify code hx.mtx hz.mtx --expect '[[144,12,12]]'"],
    )
    parser.add_argument("--expect", metavar="'[[n,k,d]]'", help="parameters to check; d may be >=18 or <=32")
    counts.add_options(parser, "logicals")
    parser.add_argument(
        "--logicals", action="store_true", help="also give k pairs of light logical operators"
    )
    options.add(parser, "--time-limit", "--max-weight", *results.OPTIONS)
    parser.add_argument(
        "--method",
        choices=get_args(MethodName),
        default="auto",
        help="how to prove the lower bound (default: whichever is quickest)",
    )
    parser.add_argument(
        "--encoding",
        choices=get_args(Encoding),
        default="auto",
        help="for --method sat (default: one formula a pattern for lifts of the paper's base, else direct)",
    )
    add_source(parser)
    parser.set_defaults(run=run, observable=[])


def run(args: argparse.Namespace) -> int:
    if args.encoding != "auto" and args.method != "sat":
        raise InputError("--encoding goes with --method sat")
    from verify.jobs.time_limit import held

    with held(args.time_limit):
        outcome = results.searched(read_source(args), args, args.method, args.encoding)
    return results.show_search(outcome, args)
