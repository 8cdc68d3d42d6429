"""The SOURCE argument, shared by every command that reads a code."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING, Any

from verify.cli import options
from verify.cli.output import printable
from verify.formats import READING_OPTIONS, Reading, ReadingOption

if TYPE_CHECKING:
    from verify.formats.sources import Source


def _spellings(option: ReadingOption) -> dict[str, Any]:
    """The choices of a reading option by the words that name them. None is chosen by leaving it out."""
    return {
        ("yes" if choice else "no") if isinstance(choice, bool) else str(choice): choice
        for choice in option.choices
        if choice is not None
    }


def add_reading(parser: argparse.ArgumentParser) -> None:
    """A flag for each field of `Reading`, in a group below the command's own options."""
    group = parser.add_argument_group("reading options, for what a file does not say of itself")
    # Switches come first, since they say what kind of code it is.
    for name, option in sorted(READING_OPTIONS.items(), key=lambda named: bool(named[1].choices)):
        flag = "--" + name.replace("_", "-")
        if option.choices:
            group.add_argument(flag, choices=list(_spellings(option)), help=option.meaning)
        else:
            group.add_argument(flag, action="store_true", help=option.meaning)


def reading_of(args: argparse.Namespace) -> Reading:
    given = {
        name: _spellings(option).get(value, value)
        for name, option in READING_OPTIONS.items()
        if (value := getattr(args, name)) is not None
    }
    return Reading(**given)


def add_source(parser: argparse.ArgumentParser) -> None:
    options.add(parser, "source")
    add_reading(parser)


def remark(message: str) -> None:
    print(f"verify: {printable(message)}", file=sys.stderr)


def read_source(args: argparse.Namespace, names: list[str] | None = None) -> Source:
    """Load the code, and say on stderr what was skipped or inferred. The caller prints the note."""
    from verify.formats.sources import load_source

    source = load_source(names or args.source, reading_of(args))
    for message in source.remarks:
        remark(message)
    return source
