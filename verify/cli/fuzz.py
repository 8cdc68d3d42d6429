"""`verify fuzz`: test the checkers and the searches on random lifts."""

import argparse
import hashlib
import json
import shlex
from pathlib import Path
from typing import Any

from verify.cli import options
from verify.cli.output import table
from verify.errors import InputError, printable
from verify.system.limits import MAX_LIFT

_PROPERTIES = ("congruences", "structure", "certificates", "gauge", "planted")


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "fuzz",
        help="test the checkers and searches on random lifts",
        examples=["verify fuzz -P 4 --examples 100"],
    )
    add = parser.add_argument
    add(
        "-P",
        dest="orders",
        type=options.integer(1, MAX_LIFT),
        action="append",
        metavar="N",
        help="lift order; may be repeated (default: 2, 3, 4, 6, 8, 16)",
    )
    add(
        "--examples",
        type=options.integer(1),
        default=20,
        metavar="N",
        help="cases for each property (default: 20)",
    )
    add("--property", choices=_PROPERTIES, action="append", help="test only this one; may be repeated")
    add("--replay", type=Path, metavar="FILE", help="run the case that a failure saved")
    options.add(parser, "--time-limit", "--seed", "--out", "--workers", "--json")
    parser.set_defaults(run=run, time_limit=120.0)


def run(args: argparse.Namespace) -> int:
    from verify.fuzz import campaign, cases
    from verify.jobs.issuer import Settings, open_issuer
    from verify.system.files import write_atomic

    with open_issuer(
        Settings(workers=args.workers, time_limit=args.time_limit, seed=args.seed, quiet=False)
    ) as issuer:
        if args.replay:
            name, case = cases.read_case(args.replay)
            if name not in _PROPERTIES:
                raise InputError(
                    f"{args.replay}:1: found the property {name!r}, expected one of {', '.join(_PROPERTIES)}"
                )
            cause = campaign.failure(name, case, issuer.job)
            trials = [campaign.Trial(name, int(not cause), cause, case if cause else None)]
        else:
            orders = args.orders or campaign.DEFAULT_ORDERS
            trials = campaign.run_all(args.property or _PROPERTIES, orders, args.examples, issuer.job)

    rows = []
    for trial in trials:
        rows.append({"property": trial.name, "passed": trial.passed, "failure": trial.cause or None})
        if trial.case is not None:
            text = trial.case.text(trial.name)
            path = (
                args.replay
                or args.out / f"fuzz-{trial.name}-{hashlib.sha256(text.encode()).hexdigest()[:8]}.csv"
            )
            if not args.replay:
                write_atomic(path, text)
            rows[-1] |= {"labels": str(path), "replay": shlex.join(["verify", "fuzz", "--replay", str(path)])}
    if args.json:
        print(json.dumps({"properties": rows}))
    else:
        print(
            table(
                ["property", "passed", "result"],
                [[r["property"], r["passed"], r["failure"] or "ok"] for r in rows],
            )
        )
        for row in filter(lambda row: row["failure"], rows):
            print(printable(f"{row['property']} failed. Replay it with: {row['replay']}"))
    if any(trial.interrupted for trial in trials):
        return 130
    return int(any(trial.cause for trial in trials))
