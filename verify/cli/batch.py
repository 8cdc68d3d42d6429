"""`verify batch`: many codes or circuits at once."""

import argparse
import contextlib
import json
from collections import Counter
from typing import Any

from verify.cli import options, results
from verify.cli.output import printable, table
from verify.cli.source import add_reading, reading_of, remark
from verify.system.limits import DEFAULT_SECONDS

_SHOWN = ("source", "status", "kind", "n", "k", "d_lower", "d_upper", "seconds")


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "batch",
        help="certify a folder of codes or circuits, or a file of many codes",
        examples=["verify batch codes/ --time-limit 10"],
    )
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a folder, a file or a built-in name")
    parser.add_argument(
        "--time-limit",
        type=options.seconds,
        default=DEFAULT_SECONDS,
        metavar="SECONDS",
        help=f"for each subject (default: {DEFAULT_SECONDS:g})",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    options.add(parser, *(name for name in results.OPTIONS if name != "--json"))
    add_reading(parser)
    parser.set_defaults(run=run)


def _print_table(rows: list[dict[str, Any]], args: argparse.Namespace) -> None:
    from verify.batch.summary import cells

    found = list(map(cells, rows))
    print(table(_SHOWN, [[row[column] for column in _SHOWN] for row in found]), end="\n\n")
    for row in found:
        if row["message"]:
            named = row["message"].startswith(row["source"].partition(" ")[0])
            print(printable(row["message"] if named else f"{row['source']}: {row['message']}"))
    for note in dict.fromkeys(row["note"] for row in found if row["note"]):
        print(printable(note))
    tally = ", ".join(
        f"{count} {status}" for status, count in Counter(row["status"] for row in found).items()
    )
    resumed = sum(bool(row.get("resumed")) for row in rows)
    print(tally + f"; {resumed} from an earlier run" * bool(resumed) + ".")
    print(printable(f"The table is in {args.out / 'batch.csv'}."))
    print(printable(f"Replay the certificates with: verify check {args.out / 'batch' / '*'}"))


def run(args: argparse.Namespace) -> int:
    from verify.batch.run import run_batch
    from verify.batch.subjects import find_subjects
    from verify.batch.summary import csv_text
    from verify.jobs.progress import progress_bar
    from verify.system.files import write_atomic

    reading = reading_of(args)
    subjects = find_subjects(args.paths, reading, args.out, remark)
    stream = run_batch(subjects, reading, results.settings(args, args.time_limit), args.out)
    done: dict[int, dict[str, Any]] = {}
    printed = 0
    try:
        with contextlib.closing(stream), progress_bar("subjects", len(subjects), 0, "", False) as bar:
            for at, row in stream:
                done[at] = row
                bar.update()
                for message in row.get("remarks", ()):
                    remark(message)
                # Lines come in the order of the subjects, as early as that allows.
                while args.json and printed in done:
                    print(json.dumps(done[printed]), flush=True)
                    printed += 1
    except KeyboardInterrupt:
        remark(f"interrupted after {len(done)} of {len(subjects)} subjects; run the same command to resume")
    rows = [done[at] for at in sorted(done)]
    if rows:
        write_atomic(args.out / "batch.csv", csv_text(rows))
    if args.json:
        for row in rows[printed:]:
            print(json.dumps(row))
    elif rows:
        _print_table(rows, args)
    if len(rows) < len(subjects):
        return 130
    # A refutation outranks a bad file.
    return min({row["exit_status"] for row in rows} - {0}, default=0)
