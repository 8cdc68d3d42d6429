"""The SOURCE argument, shared by every command that reads a code."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING, get_args

from verify.cli import options
from verify.cli.output import printable
from verify.formats import AlistOrder, ColumnOrder, Reading

if TYPE_CHECKING:
    from verify.formats.sources import Source


def add_reading(parser: argparse.ArgumentParser) -> None:
    """The options that say how to read a source."""
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument(
        "--gauge", action="store_true", help="the operators are a subsystem code's gauge generators"
    )
    kind.add_argument(
        "--classical", action="store_true", help="the one matrix holds a classical code's checks"
    )
    parser.add_argument("--halves", action="store_true", help="the two matrices are the halves of [X|Z]")
    parser.add_argument(
        "--columns",
        choices=get_args(ColumnOrder),
        default="auto",
        help="whether a lone matrix is [X|Z] or x1 z1 x2 z2 ... (default: the order that commutes)",
    )
    parser.add_argument(
        "--alist",
        choices=get_args(AlistOrder),
        default="auto",
        help="whether alist files list rows or columns first (default: tell from the matrices, or stop)",
    )


def add_source(parser: argparse.ArgumentParser) -> None:
    options.add(parser, "source")
    add_reading(parser)


def remark(message: str) -> None:
    print(f"verify: {printable(message)}", file=sys.stderr)


def read_source(args: argparse.Namespace, names: list[str] | None = None) -> Source:
    """Load the code, and say on stderr what was skipped or inferred. The caller prints the note."""
    from verify.formats.sources import load_source

    reading = Reading(args.alist, args.columns, args.gauge, args.classical, args.halves)
    source = load_source(names or args.source, reading)
    for message in source.remarks:
        remark(message)
    return source
