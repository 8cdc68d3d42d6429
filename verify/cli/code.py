"""`verify code`: the parameters of any code."""

import argparse
from typing import Any, get_args

from verify.cli import options, results
from verify.cli.source import add_source, read_source
from verify.distance.choices import Encoding, MethodName
from verify.errors import InputError


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "code", help="certify n, k and d of a CSS, stabilizer, subsystem or classical code"
    )
    add_source(parser)
    parser.add_argument("--expect", metavar="'[[n,k,d]]'", help="parameters to check; d may be >=18 or <=32")
    parser.add_argument("--method", choices=get_args(MethodName), default="auto")
    parser.add_argument(
        "--encoding",
        choices=get_args(Encoding),
        default="auto",
        help="for --method sat (default: one formula a pattern for lifts of the paper's base, else direct)",
    )
    options.add(parser, "--max-weight", "--time-limit", *results.OPTIONS)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    if args.encoding != "auto" and args.method != "sat":
        raise InputError("--encoding goes with --method sat")
    source = read_source(args)

    from verify.distance.certify import certify_code
    from verify.wiring.rehearsals import compile_for, searches

    compile_for(searches(args.method, source.code), args.workers)
    choices = {name: getattr(args, name) for name in ("expect", "method", "max_weight", "encoding")}
    return results.show_search(certify_code(source, results.search_settings(args), **choices), args)
