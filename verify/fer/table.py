"""The CSV of counts, in sinter's layout. Each row covers the next frames of one series."""

from __future__ import annotations

import csv
import io
import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from verify.checkers.fields import Fields
from verify.errors import InputError, Rejected
from verify.fer.series import TOOL, Series, Tally
from verify.files import locked, read_bytes, write_atomic
from verify.formats.text import Text, number, shown, whole

COLUMNS = ("shots", "errors", "discards", "seconds", "decoder", "strong_id", "json_metadata", "custom_counts")
_LARGEST_FILE = 1 << 27
_STAGE = "stage_"


@dataclass
class Table:
    """`rows` holds every row as it was read, those of other tools too."""

    header: list[str] = field(default_factory=lambda: list(COLUMNS))
    rows: list[list[str]] = field(default_factory=list)
    tallies: dict[Series, Tally] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


def _json(cell: str, where: str, name: str) -> Any:
    try:
        return json.loads(cell) if cell else None
    except (ValueError, RecursionError):
        raise InputError(f"{where}: {name} is not valid JSON: {shown(cell)}") from None


def _parse_row(row: dict[str, str], where: str) -> tuple[Series, Tally, int] | None:
    """The series, the counts and the span check of a row, or None if another tool wrote it."""
    metadata, extra = (_json(row[name], where, name) for name in ("json_metadata", "custom_counts"))
    if not isinstance(metadata, dict) or metadata.get("tool") != TOOL:
        return None
    shots, errors, discards = (whole(row[name], where, name) for name in ("shots", "errors", "discards"))
    seconds = number(row["seconds"])
    if seconds is None or not 0 <= seconds < 10**15:
        raise InputError(f"{where}: seconds must be a number from 0 up, found {shown(row['seconds'])}")
    try:
        series, counts = (
            Series.parse(row["decoder"], Fields(metadata, "json_metadata")),
            Fields(extra, "custom_counts"),
        )
        values = Counter({name: counts.integer(name, 0, 2**124) for name in counts.raw})
    except Rejected as error:
        raise InputError(f"{where}: {error}") from None
    if row["strong_id"] != series.strong_id:
        raise InputError(
            f"{where}: strong_id {shown(row['strong_id'])} is not that of the decoder and metadata"
        )
    stages = Counter(
        {name.removeprefix(_STAGE): count for name, count in values.items() if name.startswith(_STAGE)}
    )
    tally = Tally(shots, values["unconverged"], values["logical"], float(seconds), stages)
    if discards or not tally.errors == errors <= shots == tally.unconverged + stages.total():
        raise InputError(
            f"{where}: {shots} shots, {errors} errors and {discards} discards do not fit custom_counts"
        )
    return series, tally, values["span"]


def _cells(line: str, delimiter: str, where: str) -> list[str]:
    try:
        return [
            cell.strip()
            for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
        ]
    except csv.Error as error:
        raise InputError(f"{where}: not a line of CSV: {error}") from None


def _header(line: str, where: str) -> tuple[list[str], str]:
    delimiter = max(",;\t", key=line.count)
    names = _cells(line, delimiter, where)
    for name in COLUMNS:
        if (count := [found.lower() for found in names].count(name)) != 1:
            raise InputError(
                f"{where}: expected the header {','.join(COLUMNS)}, found {count} columns named {name}"
            )
    return [name.lower() if name.lower() in COLUMNS else name for name in names], delimiter


def read_table(path: Path) -> Table:
    """Read a CSV from anyone. A last line that was cut short is left out, with a remark."""
    data, table = read_bytes(path, _LARGEST_FILE), Table()
    if ",".join(COLUMNS).encode().startswith(data):
        return table
    text = Text.decode(str(path), data)
    every = text.content.split("\n")
    lines = [(at, line.strip(" ")) for at, line in enumerate(every, 1) if line.strip(" ,;\t")]
    if not lines:
        return table
    table.header, delimiter = _header(lines[0][1], text.at(lines[0][0]))
    spans: Counter[Series] = Counter()
    for at, line in lines[1:]:
        cells: list[str] = []
        try:
            cells = _cells(line, delimiter, text.at(at))
            if cells == table.header:
                continue
            if len(cells) != len(table.header):
                raise InputError(f"{text.at(at)}: expected {len(table.header)} cells, found {len(cells)}")
            parsed = _parse_row(dict(zip(table.header, cells, strict=True)), text.at(at))
        except InputError:
            if at < len(every) or (len(cells) >= len(table.header) and cells[-1].endswith("}")):
                raise
            table.remarks.append(f"{text.at(at)}: left out a last line that was cut short")
            break
        table.rows.append(cells)
        if parsed:
            series, tally, span = parsed
            table.tallies[series] = table.tallies.get(series, Tally()) + tally
            spans[series] += span
    for series, tally in table.tallies.items():
        # A row for frames a to b has span b^2 - a^2. The sum telescopes if the rows fit end to end.
        if spans[series] != tally.shots**2:
            raise InputError(
                f"{path}: among the rows with strong_id {series.strong_id}, one is repeated or missing"
            )
    table.tallies = {series: tally for series, tally in table.tallies.items() if tally.shots}
    return table


def _row(series: Series, before: Tally, after: Tally, path: Path) -> dict[str, Any]:
    counts = {
        "unconverged": after.unconverged - before.unconverged,
        "logical": after.logical - before.logical,
        "span": after.shots**2 - before.shots**2,
        **{_STAGE + name: after.stages[name] - before.stages[name] for name in after.stages | before.stages},
    }
    if min(counts.values()) < 0:
        raise InputError(f"{path}: another run has stored other counts for the same frames")
    compact: dict[str, Any] = {"separators": (",", ":"), "sort_keys": True}
    return {
        "shots": after.shots - before.shots,
        "errors": after.errors - before.errors,
        "discards": 0,
        "seconds": f"{max(0, after.seconds - before.seconds):.4f}",
        "decoder": series.label,
        "strong_id": series.strong_id,
        "json_metadata": json.dumps(series.metadata(), **compact),
        "custom_counts": json.dumps({name: count for name, count in counts.items() if count}, **compact),
    }


def extend_table(path: Path, tallies: Mapping[Series, Tally]) -> Table:
    """Append whatever `tallies` holds beyond the file, and return what the file held before.

    Both count a prefix of the same frames, so two runs that share a file count nothing twice.
    """
    path = path.resolve() if path.is_symlink() else path
    with locked(path.parent / f".{path.name}.lock"):
        table = read_table(path) if path.exists() else Table()
        # sinter wants one metadata for each strong_id, so a renamed code keeps its first name.
        stored = {series: series for series in table.tallies}
        rows = [
            _row(stored.get(series, series), before, tally, path)
            for series, tally in tallies.items()
            if tally.shots > (before := table.tallies.get(series, Tally())).shots
        ]
        if rows:
            text = io.StringIO()
            added = ([row.get(name, "") for name in table.header] for row in rows)
            csv.writer(text, lineterminator="\n").writerows([table.header, *table.rows, *added])
            write_atomic(path, text.getvalue(), path.stat().st_mode & 0o777 if path.exists() else 0o666)
    return table
