"""`verify all`: every claim of the Okada–Kasai paper."""

import argparse
from pathlib import Path
from typing import Any

from verify.cli import options, results
from verify.cli.source import remark


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "all", help="check every claim of the Okada-Kasai paper", examples=["verify all --out paper"]
    )
    parser.add_argument("--full", action="store_true", help="also prove d >= 18 by SAT")
    parser.add_argument(
        "--labels", type=Path, metavar="FILE", help="a label table (default: our reconstruction)"
    )
    parser.add_argument(
        "--author-certificate", type=Path, metavar="FILE", help="the authors' hashes and witnesses"
    )
    options.add(parser, *results.OPTIONS)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from verify.formats.constructions.authors_certificate import read_author_certificate
    from verify.formats.constructions.labels import read_labels
    from verify.formats.sources import LIFTS

    path = args.labels or LIFTS / "p32.csv"
    lift = read_labels(path)
    authors = args.author_certificate and read_author_certificate(args.author_certificate)
    if authors and not args.labels:
        remark("with no --labels, the authors' certificate is compared with our reconstruction")

    from verify.paper.certify import certify_paper

    settings = results.settings(args)
    return results.show(
        certify_paper(lift, path.stem, settings, full=args.full, authors=authors, bundled=not args.labels),
        args,
    )
