"""The settings and the printed results that `verify all`, `verify code` and `verify circuit` share."""

from __future__ import annotations

import argparse
import json
import math
import sys
from collections import Counter
from typing import TYPE_CHECKING

from verify.cli import counts
from verify.cli.output import table
from verify.cli.source import remark
from verify.errors import printable
from verify.system.limits import DEFAULT_SECONDS

if TYPE_CHECKING:
    from verify.distance.choices import Encoding, MethodName
    from verify.distance.outcome import Outcome
    from verify.formats.circuits.sources import CircuitSource
    from verify.formats.sources import Source
    from verify.jobs.issuer import Settings

OPTIONS = ("--out", "--json", "--workers", "--key", "--seed", "--scheduler", "--keep-proofs")
_TABLES = "Tables of codes use another convention for k = 0: their d is the least weight of a stabilizer."


def settings(args: argparse.Namespace, time_limit: float = math.inf) -> Settings:
    from verify.jobs.issuer import Settings

    return Settings(
        args.out, args.key, args.workers, args.scheduler, time_limit, args.seed, args.keep_proofs, False
    )


def searched(
    source: Source | CircuitSource,
    args: argparse.Namespace,
    method: MethodName = "auto",
    encoding: Encoding = "auto",
) -> Outcome:
    from verify.distance.certify import certify_source
    from verify.distance.counts import Extras
    from verify.wiring.rehearsals import compile_for, searches

    extras = Extras(args.count, args.list, args.logicals, tuple(args.observable))
    compile_for(searches(method, source.code), args.workers)
    seconds = args.time_limit or (DEFAULT_SECONDS if args.max_weight is None else math.inf)
    return certify_source(
        source,
        settings(args, seconds),
        expect=args.expect,
        method=method,
        max_weight=args.max_weight,
        encoding=encoding,
        extras=extras,
    )


def summary(outcome: Outcome) -> list[str]:
    from verify.checkers.distance.observables import named
    from verify.codes.kinds import parameters
    from verify.distance.outcome import CircuitOutcome

    if isinstance(outcome, CircuitOutcome):
        size = f"{outcome.faults} faults, {outcome.detectors} detectors, {outcome.observables} observables"
        name = f"d({named(outcome.observable)})" if outcome.observable else "d"
        lines = [f"{outcome.name}: [{size}] with {name} {outcome.interval}"]
        return lines + ["witness:"] * bool(outcome.witness) + [f"  {fault}" for fault in outcome.witness]
    if outcome.k is None:
        return [f"{outcome.name}: the checks do not commute, so they define no code"]
    if outcome.k == 0:
        found = parameters(outcome.kind, outcome.n, 0)
        lines = [f"{outcome.name}: {found}; with no logical, the distance is undefined"]
        return lines + [_TABLES] * (outcome.kind != "classical")
    found = parameters(outcome.kind, outcome.n, outcome.k, outcome.d or "d")
    if outcome.kind == "css":
        sides = ", ".join(f"d_{side} {distance}" for side, distance in outcome.distance.items())
        return [f"{outcome.name}: {found} with {sides}"]
    name = "dressed distance" if outcome.kind == "subsystem" else "d"
    lines = [f"{outcome.name}: {outcome.kind} code {found} with {name} {outcome.interval}"]
    witness = outcome.interval.witness
    return lines + [f"witness: {witness if isinstance(witness, str) else f'bits {witness}'}"] * bool(witness)


def unproved(outcome: Outcome) -> list[str]:
    return [
        f"{c.claim.id} is {c.finding.verdict}: {c.finding.detail}"
        for c in outcome.certificates
        if c.finding.verdict != "proved"
    ]


def _lines(outcome: Outcome) -> list[str]:
    from verify.codes.kinds import CODE_TYPES

    lines = unproved(outcome)
    lines += [""] if lines else []
    lines += summary(outcome)
    if outcome.stabilizers is not None:
        lines.append(f"{outcome.gauge_qubits} gauge qubit(s), and {len(outcome.stabilizers)} stabilizer(s):")
        lines += [f"  {stabilizer}" for stabilizer in outcome.stabilizers]
    lines += counts.lines(outcome)
    lines += [f"hint: {hint}" for hint in outcome.hints]
    lines += [outcome.note] if outcome.note else []
    titles = CODE_TYPES[outcome.kind].titles
    return lines + [f"SHA-256 of {titles[name]}: {digest}" for name, digest in outcome.matrix_sha256.items()]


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


def show_search(outcome: Outcome, args: argparse.Namespace) -> int:
    status = show(outcome, args)
    unsettled = [side.lower for side in outcome.distance.values() if side.lower and side.lower != side.upper]
    if unsettled and not outcome.hints and (args.max_weight is None or min(unsettled) <= args.max_weight):
        remark(
            "the search stopped early; to go on, run it again with a larger --time-limit or with --max-weight"
        )
    return status
