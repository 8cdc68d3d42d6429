"""The settings and the printed results that `verify all` and `verify code` share."""

from __future__ import annotations

import argparse
import json
import math
import sys
from collections import Counter
from typing import TYPE_CHECKING

from verify.cli.output import table
from verify.errors import printable

if TYPE_CHECKING:
    from verify.distance.issuer import Settings
    from verify.distance.outcome import Outcome

OPTIONS = ("--keep-proofs", "--out", "--key", "--seed", "--workers", "--scheduler", "--json")


def settings(args: argparse.Namespace, time_limit: float = math.inf) -> Settings:
    from verify.distance.issuer import Settings

    return Settings(
        args.out, args.key, args.workers, args.scheduler, time_limit, args.seed, args.keep_proofs, False
    )


def _lines(outcome: Outcome) -> list[str]:
    lines = [
        f"{c.claim.id} is {c.finding.verdict}: {c.finding.detail}"
        for c in outcome.certificates
        if c.finding.verdict != "proved"
    ]
    lines += [""] if lines else []
    if outcome.k is None:
        lines.append(f"{outcome.name}: the checks do not commute, so they define no code")
    elif outcome.k == 0:
        lines.append(f"{outcome.name}: [[{outcome.n},0]]; with no logical, the distance is undefined")
    else:
        sides = ", ".join(f"d_{side} {found}" for side, found in outcome.distance.items())
        lines.append(f"{outcome.name}: [[{outcome.n},{outcome.k},{outcome.d or 'd'}]] with {sides}")
    lines += [outcome.note] if outcome.note else []
    return lines + [f"SHA-256 of H_{side}: {digest}" for side, digest in outcome.matrix_sha256.items()]


def show(outcome: Outcome, args: argparse.Namespace) -> int:
    if args.json:
        print(json.dumps(outcome.to_json()))
    else:
        rows = [
            [
                c.claim.id,
                c.finding.verdict,
                c.finding.evidence,
                c.digest[:8],
                c.claim.statement + f" ({c.claim.place})" * bool(c.claim.place),
            ]
            for c in outcome.certificates
        ]
        print(table(["claim", "verdict", "evidence", "digest", "statement"], rows), end="\n\n")
        tally = ", ".join(
            f"{count} {verdict}" for verdict, count in Counter(outcome.verdicts.values()).items()
        )
        for line in [*_lines(outcome), f"{tally}. Replay the certificates with: verify check {args.out}"]:
            print(printable(line))
    if outcome.drift:
        print(f"verify: digests differ from the pinned ones: {', '.join(outcome.drift)}", file=sys.stderr)
    return outcome.exit_status
