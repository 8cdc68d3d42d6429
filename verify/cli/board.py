"""`verify export --format board`: certify a code, and write its entry for the qLDPC challenge."""

from __future__ import annotations

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verify.cli import options, results
from verify.cli.output import printable
from verify.cli.source import remark
from verify.errors import InputError
from verify.formal import FORMAL_SECONDS
from verify.system.limits import DEFAULT_SECONDS

if TYPE_CHECKING:
    from verify.distance.outcome import Outcome
    from verify.formats.sources import Source


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for --format board, which searches for the distance")
    group.add_argument("--author", action="append", metavar="NAME", help="such as @handle; may be repeated")
    group.add_argument("--construction", metavar="TEXT", help="how the code was built")
    group.add_argument(
        "--formal", action="store_true", help="run the formal checker too, and record the level that it earns"
    )
    group.add_argument(
        "--certificates",
        dest="out",
        type=Path,
        default=Path("verify-out"),
        metavar="DIR",
        help="where the certificates go (default: verify-out)",
    )
    options.add(group, "--time-limit", *(name for name in results.OPTIONS if name not in ("--out", "--json")))


def require_not_source(target: Path, args: argparse.Namespace) -> None:
    if any(
        os.path.exists(name) and os.path.exists(target) and os.path.samefile(name, target)
        for name in args.source
    ):
        raise InputError(f"{target}: this would overwrite the source; choose another name")


def _record_path(entry: Path) -> Path:
    return entry.with_name(entry.name.removesuffix(".json") + ".cert.json")


def _require_free(entry: Path, args: argparse.Namespace) -> None:
    if entry.name in ("", "..") or entry.is_dir():
        raise InputError(f"{entry}: a folder; give a file name, such as {entry / 'code.json'}")
    for target in entry, _record_path(entry):
        require_not_source(target, args)
        if os.path.lexists(target) and not target.is_file():
            raise InputError(f"{target}: exists and is not a regular file")


def _about(source: Source, name: str, args: argparse.Namespace) -> dict[str, Any]:
    """What the source says of itself is kept, unless an option replaces it."""
    about = {"name": name, **(source.stated.about if source.stated else {})}
    given = {"authors": args.author, "construction": args.construction, "notes": source.note}
    stated = about["provenance"] if isinstance(about.get("provenance"), dict) else {}
    provenance = stated | {key: value for key, value in given.items() if value}
    for key, option, unknown in (
        ("authors", "--author", ["unknown"]),
        ("construction", "--construction", "unknown"),
    ):
        if not provenance.get(key):
            provenance[key] = unknown
            remark(f"the entry gives its {key} as unknown; add {option} before you submit it")
    return about | {"provenance": provenance}


def _certified(source: Source, args: argparse.Namespace) -> Outcome:
    """An outcome that the board would take."""
    from verify.checkers.distance.subjects import problems_of
    from verify.checkers.finding import Context
    from verify.distance.certify import certify_source
    from verify.wiring.rehearsals import compile_for, searches

    code = source.code
    if code.kind == "stabilizer" and len(problems_of(Context(code))) > 1:
        raise InputError(
            f"{code.name}: a Clifford on each qubit makes this a CSS code, and the board takes only that form"
        )
    compile_for(searches("auto", code), args.workers)
    outcome = certify_source(source, results.settings(args, args.time_limit or DEFAULT_SECONDS))
    if outcome.interrupted:
        raise KeyboardInterrupt
    if not outcome.k:
        fault = "it has no logical qubit" if outcome.k == 0 else "its checks do not commute"
        raise InputError(f"{code.name}: the board does not take this code, as {fault}")
    if not all(side.witness for side in outcome.distance.values()):
        raise InputError(f"{code.name}: the board needs a logical of each side; give a larger --time-limit")
    return outcome


def run(source: Source, args: argparse.Namespace) -> int:
    from verify.formal.board import confirmed_sides, recipe
    from verify.formats.writers import board_entry
    from verify.system.files import read_bytes, write_atomic
    from verify.wiring.checking import formal_program

    code = board_entry.require_eligible(source.code)
    if args.output:
        _require_free(Path(args.output), args)
    program = formal_program(args.workers, quiet=False) if args.formal else None
    outcome = _certified(source, args)
    n, k, d = outcome.n, outcome.k or 0, outcome.interval.upper or 0
    board_entry.require_small_distance(code, d)
    slug = f"{n}-{k}-{d}.json"
    path = Path(args.output or slug)
    _require_free(path, args)
    about = _about(source, f"[[{n},{k},{d}]] {code.name}"[:200], args)
    confirmed = program and confirmed_sides(
        code, outcome.distance, program, args.time_limit or FORMAL_SECONDS
    )
    if confirmed:
        record = board_entry.record_text(about["name"], code, confirmed, recipe(code, slug))
    else:
        record = board_entry.record_text(about["name"], code, outcome.distance)

    beside = _record_path(path)
    # An earlier record must never stand beside an entry that it is not about.
    if beside.exists() and board_entry.SOLVER.encode() in read_bytes(beside):
        beside.unlink()
    write_atomic(path, board_entry.entry_text(code, k, outcome.distance, about))
    lines = [*results.unproved(outcome), *results.summary(outcome)]
    lines.append(f"wrote the entry {path}; on the board it is codes/{slug}")
    if record:
        write_atomic(beside, record)
        what = "its exact distance" if outcome.d else f"d {outcome.interval}"
        lines.append(f"wrote the record of {what} {beside}; there it is certs/{slug}")
        if confirmed:
            lines.append("the formal checker has confirmed it, so its level is formal")
        elif program:
            lines.append(
                "the formal checker did not finish, so its level is solver; try a larger --time-limit"
            )
    else:
        lines.append(f"d <= {d} is only an upper bound, so there is no record; a larger --time-limit goes on")
    lines += [*filter(None, [outcome.note]), f"Replay the certificates with: verify check {args.out}"]
    print("\n".join(map(printable, lines)))
    return outcome.exit_status or (3 if program and not confirmed else 0)
