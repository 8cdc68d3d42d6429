"""`verify fer`: measure how often a decoder fails on a code or a circuit."""

from __future__ import annotations

import argparse
import contextlib
import functools
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verify.cli import fer_results, options, results
from verify.cli.output import printable
from verify.cli.source import add_source, read_source, reading_of, remark
from verify.errors import InputError, Rejected
from verify.formats import Reading

if TYPE_CHECKING:
    from verify.fer.experiment import Experiment
    from verify.fer.ledger import Ledger
    from verify.fer.points import Point
    from verify.fer.subjects.setup import Setup
    from verify.formats.circuits.sources import CircuitSource
    from verify.jobs.issuer import Issuer
    from verify.jobs.job import Job

_DECODERS = "extended", "published", "bposd", "relay", "bp", "paper"
_NOT_WITH_REPLAY = "-p", "--shots", "--max-errors", "--rare", "--expect", "--rounds", "--csv", "--plot"


def _probability(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 1:
        raise argparse.ArgumentTypeError(f"expected a probability from 0 to 1, found {text!r}")
    return value + 0.0


def _expectation(text: str) -> dict[str, float]:
    """As the claim has it."""
    number = text.strip().removeprefix("<=")
    return {"rate" if number == text.strip() else "at_most": _probability(number)}


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "fer",
        help="measure how often a decoder fails on a code or a circuit",
        description="Measure the frame error rate of a quantum code under depolarizing noise, of a classical "
        "code under bit flips, or of a .stim or .dem file. Counts are kept in a CSV; run the same command "
        "again to resume.",
        examples=[
            "verify fer base -p 0.02 -p 0.04 --shots 5000 --plot fer.png",
            "verify fer memory.stim --decoder relay --rounds 12 --shots 100000",
        ],
    )
    add, count = parser.add_argument, options.integer(1, 10**15)
    add(
        "-p",
        type=_probability,
        action="append",
        metavar="P",
        help="a code's error rate, or the strength of --noise; may be repeated",
    )
    add("--shots", type=count, metavar="N", help="frames for each rate, those already stored included")
    add("--max-errors", type=count, metavar="E", help="end a rate at its E-th failure")
    add(
        "--decoder",
        choices=_DECODERS,
        metavar="NAME",
        help="bposd, relay or bp; for a CSS code also published, or extended (alias paper), which is "
        "published with our additions (default: extended for a CSS code, and otherwise bposd)",
    )
    add("--rare", action="store_true", help="estimate a small rate; --shots then counts decoder calls")
    add(
        "--expect",
        type=_expectation,
        metavar="RATE",
        help="certify whether the run agrees with this rate for a shot, such as 0.02 or '<=1e-4'",
    )
    add("--plot", type=Path, metavar="FILE", help="draw the subject's stored points (.png, .svg or .pdf)")
    options.add(parser, "--out", "--workers", "--json")
    add("--csv", type=Path, metavar="FILE", help="where counts are kept (default: DIR/fer.csv)")
    add(
        "--keep-failures",
        type=options.integer(0, 10_000),
        default=100,
        metavar="N",
        help="failed frames of each kind to save for each rate (default: 100)",
    )
    add("--replay", type=Path, metavar="FILE", help="decode the frames of a failure file again")
    options.add(parser, "--seed", "--key", "--scheduler")
    circuits = parser.add_argument_group("options for circuits")
    options.add(circuits, "--noise")
    circuits.add_argument("--rounds", type=count, metavar="R", help="also give the rate for each of R rounds")
    circuits.add_argument(
        "--all-detectors", action="store_true", help="decode every detector, not only the observables' sector"
    )
    add_source(parser)
    parser.set_defaults(run=run, keep_proofs=False)


def run(args: argparse.Namespace) -> int:
    from verify.formats.circuits.sources import is_circuit

    of_circuit = len(args.source) == 1 and is_circuit(args.source[0])
    _require_fitting_options(args, of_circuit)
    setup = _circuit_setup(args) if of_circuit else _code_setup(args)
    summary, lines = _replay(args, setup) if args.replay else _measure(args, setup)
    note = setup.subject.note
    if args.json:
        print(json.dumps({"code": setup.subject.name, "note": note, **summary}))
    else:
        print(*([printable(note)] if note else []), *lines, sep="\n")
    return int(any(claim["verdict"] == "refuted" for claim in summary.get("claims", [])))


def _require_fitting_options(args: argparse.Namespace, of_circuit: bool) -> None:
    if not of_circuit and (args.noise or args.rounds or args.all_detectors):
        raise InputError("--noise, --rounds and --all-detectors need one .stim or .dem file")
    if of_circuit and reading_of(args) != Reading(gauge=args.gauge):
        raise InputError("of the reading options, a circuit takes only --gauge")
    if args.replay:
        if any(getattr(args, flag.lstrip("-").replace("-", "_")) for flag in _NOT_WITH_REPLAY):
            raise InputError(f"--replay takes none of {', '.join(_NOT_WITH_REPLAY)}")
    elif of_circuit and not args.noise and args.p:
        raise InputError(
            "a circuit or model is sampled under its own noise, so leave out -p; "
            "for a circuit that has none, add --noise uniform or --noise si1000"
        )
    elif of_circuit and not args.noise and not args.shots:
        raise InputError("fer needs --shots, as in: verify fer memory.stim --shots 10000")
    elif (args.noise or not of_circuit) and not (args.p and args.shots):
        example = f"memory.stim --noise {args.noise} -p 0.001" if args.noise else "p32 -p 0.085"
        raise InputError(f"fer needs -p and --shots, as in: verify fer {example} --shots 10000")
    elif args.rare and args.max_errors:
        raise InputError("--rare seeks failures out, so it cannot stop at --max-errors")
    elif args.expect and (args.rare or args.max_errors or len(set(args.p or ())) > 1):
        raise InputError(
            "--expect tests a fixed number of plain shots, so it takes one -p at most, "
            "and neither --rare nor --max-errors"
        )


def _code_setup(args: argparse.Namespace) -> Setup:
    source = read_source(args)
    from verify.fer.experiment import setup_of

    return setup_of(source.code, source.note)


def _with_noise(given: str, gauge: bool, noise: Any, p: float) -> CircuitSource:
    from verify.formats.circuits.sources import load_circuit

    return load_circuit(given, gauge=gauge, noise=noise, strength=p)


def _circuit_setup(args: argparse.Namespace) -> Setup:
    from verify.formats.circuits.sources import load_circuit

    source = load_circuit(args.source[0], gauge=args.gauge, noise=args.noise)
    for message in source.remarks:
        remark(message)
    from verify.fer.subjects.circuits import CircuitSetup

    at_strength = functools.partial(_with_noise, args.source[0], args.gauge, args.noise)
    return CircuitSetup(source, args.gauge, args.noise or "", at_strength if args.noise else None)


def _experiment(args: argparse.Namespace, setup: Setup, otherwise: str) -> Experiment:
    from verify.fer.experiment import Experiment
    from verify.fer.series import ALL_DETECTORS

    decoder = args.decoder or otherwise
    return Experiment(
        setup, decoder.removesuffix(ALL_DETECTORS) + ALL_DETECTORS if args.all_detectors else decoder
    )


def _replay(args: argparse.Namespace, setup: Setup) -> fer_results.Output:
    from verify.fer.failures import read_failures, replay

    saved_with, p, frames = read_failures(args.replay, setup.subject)
    experiment = _experiment(args, setup, saved_with)
    try:
        return fer_results.replayed(experiment.decoder, p, list(replay(experiment.trial(p), frames)))
    except Rejected as error:
        raise InputError(f"{args.replay}: {error}") from None


@contextlib.contextmanager
def _working(args: argparse.Namespace) -> Iterator[tuple[Job, Issuer | None]]:
    """Only `--expect` needs a key, and only it replaces the result in the output folder."""
    from verify.jobs.executor import open_executor
    from verify.jobs.issuer import open_issuer
    from verify.jobs.job import Job

    if args.expect:
        with open_issuer(results.settings(args)) as issuer:
            yield issuer.job, issuer
    else:
        with contextlib.closing(open_executor(args.workers, args.scheduler)) as executor:
            yield Job(args.out, executor, seed=args.seed, quiet=False), None


def _points(args: argparse.Namespace, ledger: Ledger, job: Job) -> list[Point]:
    from verify.fer import direct
    from verify.fer.rare.estimator import estimate

    try:
        return [
            estimate(ledger, job, p, args.shots)
            if args.rare
            else direct.measure(ledger, job, p, args.shots, args.max_errors)
            for p in dict.fromkeys(args.p or [None])
        ]
    except KeyboardInterrupt:
        ledger.save()
        kept = args.out / "estimates" if args.rare else ledger.csv
        remark(f"finished frames are in {kept}; run the same command to resume")
        raise


def _measure(args: argparse.Namespace, setup: Setup) -> fer_results.Output:
    from verify.fer import plot
    from verify.fer.claims import certify_rate
    from verify.fer.ledger import Ledger
    from verify.fer.points import read_points

    csv = args.csv or args.out / "fer.csv"
    if args.plot and plot.plot_format(args.plot) and args.plot.resolve() == csv.resolve():
        raise InputError(f"{csv}: --csv and --plot name the same file")
    experiment = _experiment(args, setup, setup.default_decoder)
    ledger = Ledger(experiment, csv, args.out / "failures", args.keep_failures)
    for message in ledger.remarks:
        remark(message)
    certificates = []
    with _working(args) as (job, issuer):
        points = _points(args, ledger, job)
        if issuer:
            series = experiment.series(points[0].p, args.seed)
            certificates.append(certify_rate(issuer, experiment, series, points[0].tally, args.expect))
    if any(point.tally.shots > args.shots for point in points):
        remark(f"this run already held more than {args.shots:,} frames; all are counted")
    if args.plot:
        plot.write_plot([point for point in read_points(csv) if point.code == setup.subject], args.plot)
    return fer_results.measured(args, ledger, points, certificates)
