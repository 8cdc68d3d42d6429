"""`verify report`: replay a folder and write up what it shows."""

import argparse
from pathlib import Path
from typing import Any

from verify.audit.quoting import path_label
from verify.cli.check import add_checking, checked
from verify.cli.source import remark
from verify.errors import printable


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "report",
        help="write an HTML, Markdown or LaTeX report on a folder",
        examples=["verify report verify-out -o table.tex"],
    )
    parser.add_argument("folder", type=Path, metavar="DIR", help="a folder of certificates")
    parser.add_argument(
        "--format", choices=("html", "markdown", "latex"), help="default: by the ending of FILE, or html"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="default: DIR/report.html, or stdout for the other formats",
    )
    add_checking(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from verify.report.content import gather
    from verify.report.markup import latex_table, markdown_summary
    from verify.report.page import html_page
    from verify.system.files import write_atomic

    chosen = args.format or {".md": "markdown", ".tex": "latex"}.get(
        args.output and args.output.suffix, "html"
    )
    content = gather(args.folder, lambda: checked([args.folder], args))
    text = {"html": html_page, "markdown": markdown_summary, "latex": latex_table}[chosen](content)
    if args.output or chosen == "html":
        write_atomic(path := args.output or args.folder / "report.html", text)
        print(printable(f"wrote {path}"))
    else:
        print(text, end="")
    for entry in content.audit.rejected:
        remark(f"rejected {path_label(entry.path)}: {entry.cause}")
    return content.audit.exit_status
