"""The SOURCE argument, shared by every command that reads a code."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING, get_args

from verify.cli import options
from verify.cli.output import printable
from verify.formats import AlistOrder

if TYPE_CHECKING:
    from verify.formats.sources import Source


def add_source(parser: argparse.ArgumentParser) -> None:
    options.add(parser, "source")
    parser.add_argument(
        "--alist",
        choices=get_args(AlistOrder),
        default="auto",
        help="whether alist files list rows or columns first (default: tell from the matrices, or stop)",
    )


def remark(message: str) -> None:
    print(f"verify: {printable(message)}", file=sys.stderr)


def read_source(args: argparse.Namespace) -> Source:
    """Load the code, and say on stderr what was skipped or inferred. The caller prints the note."""
    from verify.formats.sources import load_source

    source = load_source(args.source, alist=args.alist)
    for message in source.remarks:
        remark(message)
    return source
