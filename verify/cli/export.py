"""`verify export`: write a code in another format."""

import argparse
import itertools
import os
from pathlib import Path
from typing import Any

from verify.cli import board
from verify.cli.output import printable, table
from verify.cli.source import add_source, read_source, remark
from verify.errors import InputError
from verify.formats import CODE_FORMATS, MATRIX_FORMATS


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "export",
        help="write a code in another format",
        description="Write a code in another format, after checking that it reads back the same.",
        epilog=f"{', '.join(MATRIX_FORMATS)} hold one matrix a file: for a CSS code, -o NAME or "
        "-o NAME.EXT writes NAME_hx.EXT and NAME_hz.EXT. "
        f"{', '.join(CODE_FORMATS)} hold the whole code and write PATH itself. "
        "board writes an entry for unitaryfoundation/qldpc-challenge, by default as N-K-D.json.",
        examples=[
            "verify export code.json --format mtx -o code",
            "verify export hx.mtx hz.mtx --format board --author @handle --construction 'lifted product'",
        ],
    )
    formats = [*MATRIX_FORMATS, *CODE_FORMATS, "board"]
    parser.add_argument("--format", required=True, choices=formats, metavar="FORMAT", help=", ".join(formats))
    # Before there was an --out, argparse took that for --output.
    parser.add_argument("-o", "--output", "--out", metavar="PATH", help="the file, or the name of a pair")
    board.add_options(parser)
    add_source(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from verify.formats.writers.export import export, output_paths

    if args.output and args.output.endswith(os.sep):
        raise InputError(f"{args.output}: a folder; give a file name, such as {Path(args.output, 'code')}")
    if args.format == "board":
        return board.run(read_source(args), args)
    if args.formal:
        raise InputError(f"--formal is for --format board, and {args.format} states no distance")
    if args.output is None:
        raise InputError(f"--format {args.format} needs -o PATH")
    source, path = read_source(args), Path(args.output)
    for target in output_paths(source.code, args.format, path):
        board.require_not_source(target, args)
    exported = export(source.code, args.format, path, source.lift)
    for loss in exported.losses:
        remark(loss)
    if source.stated and (source.stated.d or any(side.value for side in source.stated.sides.values())):
        remark("the distances that the source file states are not carried over")
    code, paths = exported.code, exported.paths
    rows = [
        (code.titles[name], "{} x {}".format(*matrix.shape), target, code.digests[name])
        for (name, matrix), target in zip(code.matrices.items(), itertools.cycle(paths))
    ]
    print(table(("matrix", "shape", "written to", "sha256"), rows))
    if source.note:
        print(printable(source.note))
    return 0
