"""What `verify fer` prints."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from verify.cli.output import printable, table

if TYPE_CHECKING:
    from verify.fer.experiment import Experiment
    from verify.fer.ledger import Ledger
    from verify.fer.points import Point
    from verify.signing.certificate import Certificate

# The keys of `--json`, and the lines for people.
Output = tuple[dict[str, Any], list[str]]


def replayed(decoder: str, p: float | None, frames: list[dict[str, Any]]) -> Output:
    header = "frame", "error weight", "saved as", "now", "stage", "odd checks"
    heading = f"decoder {decoder}" + (f", p = {p}" if p is not None else "")
    lines = [heading, table(header, [list(frame.values()) for frame in frames])]
    return {"decoder": decoder, "p": p, "frames": frames}, lines


def measured(
    args: argparse.Namespace, ledger: Ledger, points: list[Point], certificates: list[Certificate]
) -> Output:
    experiment, code = ledger.experiment, ledger.experiment.subject
    summary = {"kind": code.kind, "n": code.n, "k": code.k, "decoder": experiment.decoder, "seed": args.seed}
    noise = f", {code.noise} noise" * bool(code.noise)
    lines = [
        printable(f"{code.name} {code.parameters}{noise}, decoder {experiment.decoder}, seed {args.seed}")
    ]
    parts = _sector(experiment), _rates(args, points), _bounds(ledger), _files(args, ledger, points)
    for more_keys, more_lines in (*parts, _claims(args, certificates)):
        summary |= more_keys
        lines += more_lines
    return summary, lines


def _sector(experiment: Experiment) -> Output:
    from verify.fer.subjects.circuits import CircuitSetup

    if not isinstance(setup := experiment.setup, CircuitSetup):
        return {}, []
    decoded, faults = setup.decoded(experiment.decoder).checks.shape
    total = setup.code.detectors.shape[0]
    summary = {"noise": setup.subject.noise or None, "detectors": total, "decoded_detectors": decoded}
    if decoded == total:
        return summary, [f"decoding all {total:,} detectors"]
    return summary, [
        f"decoding only the observables' sector: {decoded:,} of {total:,} detectors, with {faults:,} faults; "
        "--all-detectors takes them all"
    ]


def _rates(args: argparse.Namespace, points: list[Point]) -> Output:
    listed = [point.as_json() for point in points]
    summary: dict[str, Any] = {"points": [], "estimates": []}
    summary["estimates" if args.rare else "points"] = listed
    if args.rounds:
        summary["rounds"] = args.rounds
        for point, entry in zip(points, listed, strict=True):
            entry["per_round"] = point.per_round(args.rounds)
    rows = [_cells(point, args.rare, args.rounds) for point in points]
    lines = [table([title for title, _ in rows[0]], [[cell for _, cell in row] for row in rows])]
    if args.rare:
        lines.append("FER covers floor and waterfall. A kind of failure that no call met may add `unseen`.")
    for point in points:
        if point.doubts:
            lines.append(
                f"NOT CONVERGED{_at(point)}: {'; '.join(point.doubts)}. "
                "The interval is widened; raise --shots to go on."
            )
    for point in points:
        if stages := ", ".join(f"{name} {count:,}" for name, count in point.tally.stages.most_common()):
            lines.append(
                printable(f"syndromes met{_at(point)}: {stages}".replace("unmet", "unmet but right"))
            )
    return summary, lines


def _at(point: Point) -> str:
    return "" if point.p is None else f" at p = {point.p}"


def _cells(point: Point, rare: bool, rounds: int | None) -> list[tuple[str, object]]:
    """A row of the table, with the title of each cell."""
    tally = point.tally
    cells: list[tuple[str, object]] = [] if point.p is None else [("p", point.p)]
    cells += [
        ("calls" if rare else "shots" if point.code.kind == "circuit" else "frames", f"{tally.shots:,}"),
        ("failures", f"{tally.errors:,}"),
        ("unconverged", f"{tally.unconverged:,}"),
        ("logical", f"{tally.logical:,}"),
        ("FER", f"{point.rate:.3g}"),
        ("95% interval", f"{point.low:.3g} to {point.high:.3g}"),
    ]
    if rounds:
        each = point.per_round(rounds)
        cells += [
            ("per round", f"{each['rate']:.3g}"),
            ("95% interval", "{low:.3g} to {high:.3g}".format(**each)),
        ]
    if rare:
        cells.append(("unseen", f"up to {point.unseen:.3g}"))
    return [*cells, ("CPU s", f"{tally.seconds:.1f}")]


def _bounds(ledger: Ledger) -> Output:
    from verify.checkers.distance.problem import WHOLE
    from verify.checkers.distance.spelling import spelled
    from verify.fer.failures import read_witnesses

    setup, bounds, lines = ledger.experiment.setup, {}, []
    for side, found in read_witnesses(ledger.folder, setup).items():
        witness = spelled(setup.problems[side], found["support"])
        weight = len(witness.replace("I", "") if isinstance(witness, str) else witness)
        bounds[side] = {"upper": weight, "witness": witness}
        lines.append(f"{'d' if side == WHOLE else f'd_{side}'} <= {weight}, by a checked logical residual")
    return {"distance": bounds}, lines


def _files(args: argparse.Namespace, ledger: Ledger, points: list[Point]) -> Output:
    from verify.fer.failures import failure_path, witness_path

    experiment = ledger.experiment
    paths = (
        failure_path(ledger.folder, experiment.series(point.p, args.seed), args.rare) for point in points
    )
    saved = [str(path) for path in paths if path.exists()]
    files = [("counts", ledger.csv), *(("failed frames", path) for path in saved)]
    if (logicals := witness_path(ledger.folder, experiment.subject)).exists():
        files.append(("logical residuals", logicals))
    if args.plot:
        files.append(("plot", args.plot))
    summary = {"csv": str(ledger.csv), "failure_files": saved}
    return summary, [printable(f"{name}: {path}") for name, path in files]


def _claims(args: argparse.Namespace, certificates: list[Certificate]) -> Output:
    lines = []
    for certificate in certificates:
        claim, finding = certificate.claim, certificate.finding
        lines.append(f"{claim.id} is {finding.verdict} ({finding.detail}). The claim: {claim.statement}.")
        lines.append(printable(f"Run it again with: verify check {args.out}"))
    return {"claims": [certificate.summary() for certificate in certificates]}, lines
