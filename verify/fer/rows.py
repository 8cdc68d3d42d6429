"""The rows of the CSV: counts of the next frames of a series, and estimates."""

from __future__ import annotations

import json
from collections import Counter
from typing import Any, NamedTuple

from verify.checkers.fields import Fields
from verify.errors import InputError, Rejected
from verify.fer.series import TOOL, Estimate, Series, Tally, digest
from verify.formats.shared.text import number, shown, whole

_STAGE = "stage_"
# Another name than `TOOL`, so that release 0.1.0 passes over these rows.
_ESTIMATOR = f"{TOOL} --rare"
_RARE = " (rare)"
_FIGURES = "rate", "low", "high", "unseen"


class Counts(NamedTuple):
    """A row for the frames from a to b has `span` b^2 - a^2. `bare` frames have lost their custom_counts."""

    tally: Tally
    span: int
    bare: int


def _json(cell: str, where: str, name: str) -> Any:
    try:
        return json.loads(cell) if cell else None
    except (ValueError, RecursionError):
        raise InputError(f"{where}: {name} is not valid JSON: {shown(cell)}") from None


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), sort_keys=True)


def _counts(shots: int, errors: int, seconds: float, custom: Fields) -> Counts:
    values = Counter({name: custom.integer(name, 0, 2**124) for name in custom.raw})
    stages = Counter({name.removeprefix(_STAGE): n for name, n in values.items() if name.startswith(_STAGE)})
    bare = shots - values["unconverged"] - stages.total()
    unclassified = errors - values["unconverged"] - values["logical"]
    if not 0 <= unclassified <= bare or errors > shots:
        raise Rejected(f"{shots} shots and {errors} errors do not fit custom_counts")
    tally = Tally(shots, values["unconverged"], values["logical"], seconds, stages, unclassified)
    return Counts(tally, values["span"], bare)


def _custom(before: Tally, after: Tally) -> dict[str, int]:
    return {
        "unconverged": after.unconverged - before.unconverged,
        "logical": after.logical - before.logical,
        **{_STAGE + name: after.stages[name] - before.stages[name] for name in after.stages | before.stages},
    }


def _estimate(stored: Fields) -> Estimate:
    """It is whole in the metadata, which sinter neither adds up nor strips."""
    seconds = stored.number("seconds", 0, 10**15)
    counts = _counts(stored.integer("shots", 1), stored.integer("errors"), seconds, stored.child("counts"))
    rate, low, high, unseen = (float(stored.number(name, 0, 1)) for name in _FIGURES)
    if not low <= rate <= high:
        raise Rejected(f"{stored.path}: the rate {rate} is outside its interval")
    return Estimate(counts.tally, rate, low, high, unseen, tuple(stored.text("doubts").splitlines()))


def _estimate_id(series: Series, estimate: Estimate) -> str:
    figures = [f"{getattr(estimate, name):.9e}" for name in _FIGURES]
    return digest(
        [
            series.strong_id,
            estimate.tally.shots,
            figures,
            estimate.doubts,
            round(estimate.tally.seconds * 1e4),
        ]
    )


def parse(row: dict[str, str], where: str) -> tuple[Series, Counts | Estimate] | None:
    """None if another tool wrote the row."""
    metadata, custom = (_json(row[name], where, name) for name in ("json_metadata", "custom_counts"))
    if not isinstance(metadata, dict) or metadata.get("tool") not in (TOOL, _ESTIMATOR):
        return None
    shots, errors, discards = (whole(row[name], where, name) for name in ("shots", "errors", "discards"))
    seconds = number(row["seconds"])
    if seconds is None or not 0 <= seconds < 10**15:
        raise InputError(f"{where}: seconds must be a number from 0 up, found {shown(row['seconds'])}")
    if discards:
        raise InputError(f"{where}: {discards} discards do not fit a run that discards no frame")
    found: Counts | Estimate
    try:
        fields = Fields(metadata, "json_metadata")
        series = Series.parse(row["decoder"].removesuffix(_RARE), fields)
        if metadata["tool"] == TOOL:
            found = _counts(
                shots, errors, float(seconds), Fields({} if custom is None else custom, "custom_counts")
            )
        else:
            found = _estimate(fields.child("estimate"))
    except Rejected as error:
        raise InputError(f"{where}: {error}") from None
    if row["strong_id"] != (series.strong_id if isinstance(found, Counts) else _estimate_id(series, found)):
        raise InputError(
            f"{where}: strong_id {shown(row['strong_id'])} is not that of the decoder and metadata"
        )
    return series, found


def counts_row(series: Series, before: Tally, after: Tally) -> dict[str, Any]:
    """The row that takes the stored counts from `before` to `after`."""
    counts = {**_custom(before, after), "span": after.shots**2 - before.shots**2}
    if min(counts.values()) < 0 or before.unclassified != after.unclassified:
        raise Rejected("another run has stored other counts for the same frames")
    return {
        "shots": after.shots - before.shots,
        "errors": after.errors - before.errors,
        "discards": 0,
        "seconds": f"{max(0, after.seconds - before.seconds):.4f}",
        "decoder": series.label,
        "strong_id": series.strong_id,
        "json_metadata": _compact(series.metadata()),
        "custom_counts": _compact({name: count for name, count in counts.items() if count}),
    }


def estimate_row(series: Series, estimate: Estimate) -> dict[str, Any]:
    tally = estimate.tally
    stored = {name: getattr(estimate, name) for name in _FIGURES}
    stored |= {"shots": tally.shots, "errors": tally.errors, "seconds": tally.seconds}
    stored |= {"counts": _custom(Tally(), tally), "doubts": "\n".join(estimate.doubts)}
    return {
        **counts_row(series, Tally(), tally),
        "decoder": series.stored_as + _RARE,
        "strong_id": _estimate_id(series, estimate),
        "json_metadata": _compact({**series.metadata(), "tool": _ESTIMATOR, "estimate": stored}),
    }
