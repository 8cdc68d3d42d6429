"""`verify check`: replay certificates."""

from __future__ import annotations

import argparse
import json
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verify.cli import options
from verify.cli.output import table
from verify.errors import printable

if TYPE_CHECKING:
    from verify.audit.replay import Audit


def register(commands: Any) -> None:
    parser = commands.add_parser("check", help="replay certificates")
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="a folder or one certificate")
    parser.add_argument("--rerun", action="store_true", help="repeat the work that is only attested")
    options.add(parser, "--trust", "--workers", "--scheduler", "--json")
    parser.set_defaults(run=run)


def _show(audit: Audit) -> None:
    rows, lines = [], []
    for entry in audit.entries:
        if entry.certificate is None:
            lines.append(f"REJECTED {entry.path}: {entry.cause}")
            continue
        row = entry.certificate.summary()
        rows.append([row["id"], row["code"], row["verdict"], row["evidence"], entry.status, row["statement"]])
        if row["verdict"] == "refuted":
            lines.append(f"{row['id']} is refuted: {row['detail']}")
    if rows:
        print(table(["claim", "code", "verdict", "evidence", "status", "statement"], rows), end="\n\n")
    tally = Counter(entry.status for entry in audit.entries)
    lines += audit.notes
    standing = (
        "trusted signer" if audit.trusted else "unknown signer (pass --trust PUBLIC_KEY to require one)"
    )
    lines += [f"{standing}: {signer}" for signer in audit.signers]
    lines.append(", ".join(f"{count} {status}" for status, count in tally.items()) + ".")
    if tally["attested"]:
        lines.append("Attested evidence rests on the signature alone; --rerun makes it again.")
    print("\n".join(map(printable, lines)))


def run(args: argparse.Namespace) -> int:
    from verify.audit.replay import audit

    if args.rerun:
        from verify.distance.issuer import Settings, open_issuer

        with open_issuer(Settings(workers=args.workers, scheduler=args.scheduler, quiet=False)) as issuer:
            found = audit(args.paths, args.trust, issuer.job)
    else:
        found = audit(args.paths, args.trust)
    if args.json:
        print(json.dumps(found.to_json()))
    else:
        _show(found)
    return found.exit_status
