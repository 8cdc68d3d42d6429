"""`verify check`: replay certificates, and prove again what they only attest."""

from __future__ import annotations

import argparse
import json
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verify.audit.quoting import label, path_label
from verify.cli import options
from verify.cli.output import table
from verify.cli.source import add_reading, read_source, remark
from verify.errors import printable
from verify.formal import FORMAL_SECONDS
from verify.system.limits import DEFAULT_SECONDS

if TYPE_CHECKING:
    from collections.abc import Sequence

    from verify.audit.result import Audit
    from verify.audit.section import Section
    from verify.formats.circuits.sources import CircuitSource
    from verify.formats.sources import Source


def add_checking(parser: argparse.ArgumentParser) -> None:
    """The options of every command that checks certificates."""
    parser.add_argument(
        "--strict",
        action="store_true",
        help="exit 3 if a verdict is left attested, and fail on what --against warns of",
    )
    parser.add_argument(
        "--formal",
        action="store_true",
        help="confirm each bound with a second checker, which is proved in Coq; exit 3 if one is left out",
    )
    options.add(parser, "--trust")
    parser.add_argument(
        "--against",
        nargs="+",
        action="append",
        default=[],
        metavar="SOURCE",
        help="reject certificates about any other code or circuit, and check what the file states; "
        "may be repeated",
    )
    parser.add_argument(
        "--time-limit",
        type=options.seconds,
        metavar="SECONDS",
        help=f"leave attested what takes longer (default: {DEFAULT_SECONDS:g}, and {FORMAL_SECONDS:g} more "
        "for --formal; none with --rerun)",
    )
    parser.add_argument(
        "--rerun", action="store_true", help="redo all that is missing, however long it takes"
    )
    options.add(parser, "--workers", "--scheduler")
    options.add(parser.add_argument_group("for a circuit given to --against"), "--noise")
    add_reading(parser)


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "check",
        help="replay certificates, and prove again what they only attest",
        examples=[
            "verify check verify-out --strict --against hx.mtx hz.mtx",
            "verify check verify-out --formal",
        ],
    )
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="a folder or one certificate")
    options.add(parser, "--json")
    add_checking(parser)
    parser.set_defaults(run=run)


def _subject(args: argparse.Namespace, names: list[str]) -> Source | CircuitSource:
    from verify.formats.circuits.sources import is_circuit, load_circuit

    if len(names) > 1 or not is_circuit(names[0]):
        return read_source(args, names)
    source = load_circuit(names[0], gauge=args.gauge, noise=args.noise)
    for message in source.remarks:
        remark(message)
    return source


def checked(paths: Sequence[Path], args: argparse.Namespace) -> Audit:
    from verify.wiring.checking import check_paths

    audit = check_paths(
        paths,
        args.trust,
        against=[_subject(args, names) for names in args.against],
        rerun=args.rerun,
        strict=args.strict,
        time_limit=args.time_limit,
        workers=args.workers,
        scheduler=args.scheduler,
        quiet=False,
        formal=args.formal,
    )
    if audit.interrupted:
        remark("interrupted: what was not reached is left attested")
    return audit


def _section_lines(section: Section) -> list[str]:
    rows = [
        [label(row.id), entry.standing, row.finding.evidence, entry.shown_status, row.statement]
        for row, entry in section.claims
    ]
    return [
        section.heading,
        *section.identity,
        *section.distance_lines,
        *section.notes,
        "",
        *table(["claim", "verdict", "evidence", "status", "statement"], rows).splitlines(),
        *(
            f"{label(r.id)} is refuted: {r.finding.detail}"
            for r, e in section.claims
            if e.standing == "refuted"
        ),
        *section.caveats,
        "",
    ]


def text_of(audit: Audit) -> str:
    lines = [line for section in audit.sections for line in _section_lines(section)]
    lines += [f"REJECTED {path_label(entry.path)}: {entry.cause}" for entry in audit.rejected]
    lines += [f"WARNING: {warning}" for warning in audit.warnings]
    standing = (
        "trusted signer" if audit.trusted else "unknown signer (pass --trust PUBLIC_KEY to require one)"
    )
    lines += [f"{standing}: {signer}" for signer in audit.signers]
    statuses = Counter(entry.status for entry in audit.entries)
    lines.append(", ".join(f"{count} {status}" for status, count in statuses.items()) + ".")
    lines += [audit.advice] if audit.advice else []
    return "\n".join(map(printable, lines))


def run(args: argparse.Namespace) -> int:
    audit = checked(args.paths, args)
    print(json.dumps(audit.to_json()) if args.json else text_of(audit))
    return audit.exit_status
