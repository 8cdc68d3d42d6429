"""The CSV of counts, in sinter's layout."""

from __future__ import annotations

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from verify.errors import InputError, Rejected
from verify.fer import rows
from verify.fer.series import Estimate, Series, Tally
from verify.formats.shared.text import Text
from verify.system.files import locked, read_bytes, write_atomic

COLUMNS = ("shots", "errors", "discards", "seconds", "decoder", "strong_id", "json_metadata", "custom_counts")
_LARGEST_FILE = 1 << 27
_OPTIONAL = "custom_counts"  # early releases of sinter have no such column
Parsed = tuple[Series, rows.Counts | Estimate] | None


@dataclass
class Table:
    """`rows` holds every row as it was read, those of other tools too."""

    header: list[str] = field(default_factory=lambda: list(COLUMNS))
    rows: list[list[str]] = field(default_factory=list)
    tallies: dict[Series, Tally] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    estimates: dict[Series, Estimate] = field(default_factory=dict)
    estimate_rows: dict[int, Series] = field(default_factory=dict)  # by their place in `rows`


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
        count = [found.lower() for found in names].count(name)
        if count > 1 or (not count and name != _OPTIONAL):
            raise InputError(
                f"{where}: expected the header {','.join(COLUMNS)}, found {count} columns named {name}"
            )
    return [name.lower() if name.lower() in COLUMNS else name for name in names], delimiter


def _require_whole(path: Path, series: Series, parts: list[rows.Counts]) -> None:
    """The spans telescope if the rows fit end to end. Bare frames are taken to be the first of the series."""
    shots, bare = sum(part.tally.shots for part in parts), [part for part in parts if part.bare]
    repeated = len({(part.bare, part.tally.errors, part.tally.seconds) for part in bare}) < len(bare)
    if repeated or sum(part.span for part in parts) != shots**2 - sum(part.bare for part in bare) ** 2:
        raise InputError(
            f"{path}: among the rows with strong_id {series.strong_id}, one is repeated or missing"
        )


def _add_up(path: Path, table: Table, parsed: list[Parsed]) -> None:
    counts: dict[Series, list[rows.Counts]] = defaultdict(list)
    for place, (series, found) in ((place, row) for place, row in enumerate(parsed) if row):
        if isinstance(found, rows.Counts):
            counts[series].append(found)
            continue
        table.estimate_rows[place] = series
        # A longer run of one seed holds the calls of a shorter one.
        if found.tally.shots >= table.estimates.get(series, found).tally.shots:
            table.estimates[series] = found
    for series, parts in counts.items():
        _require_whole(path, series, parts)
        if (tally := sum((part.tally for part in parts), Tally())).shots:
            table.tallies[series] = tally
    if bare := sum(part.bare for parts in counts.values() for part in parts):
        table.remarks.append(
            f"{path}: {bare:,} frames have no custom_counts. Their failures count, but not as unconverged or "
            "logical; their stages are unknown; and a run that was joined in twice cannot be noticed"
        )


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
    header, delimiter = _header(lines[0][1], text.at(lines[0][0]))
    table.header = header if _OPTIONAL in header else [*header, _OPTIONAL]
    # sinter pads its columns. In a file of ours, a last line that ends at a comma was cut there.
    stripped = ", " in lines[0][1] or any(line.endswith(delimiter) for _, line in lines[:-1])
    parsed: list[Parsed] = []
    for at, line in lines[1:]:
        cells: list[str] = []
        try:
            cells = _cells(line, delimiter, text.at(at))
            if cells in (list(COLUMNS), list(COLUMNS[:-1]), header):
                continue
            if len(cells) != len(header):
                raise InputError(f"{text.at(at)}: expected {len(header)} cells, found {len(cells)}")
            cells += [""] * (len(table.header) - len(header))
            found = rows.parse(dict(zip(table.header, cells, strict=True)), text.at(at))
            cut = bool(found) and at == len(every) and not stripped and line.endswith(delimiter)
        except InputError:
            if at < len(every) or (len(cells) >= len(header) and cells[len(header) - 1].endswith("}")):
                raise
            cut = True
        if cut:
            table.remarks.append(f"{text.at(at)}: left out a last line that was cut short")
            break
        table.rows.append(cells)
        parsed.append(found)
    _add_up(path, table, parsed)
    return table


@contextmanager
def _held(path: Path) -> Iterator[tuple[Table, Callable[[list[dict[str, Any]]], None]]]:
    """The table under its lock, and a function that writes its rows back with more."""
    path = path.resolve() if path.is_symlink() else path

    def write(more: list[dict[str, Any]]) -> None:
        text = io.StringIO()
        added = ([row.get(name, "") for name in table.header] for row in more)
        csv.writer(text, lineterminator="\n").writerows([table.header, *table.rows, *added])
        write_atomic(path, text.getvalue(), path.stat().st_mode & 0o777 if path.exists() else 0o666)

    with locked(path.parent / f".{path.name}.lock"):
        table = read_table(path) if path.exists() else Table()
        try:
            yield table, write
        except Rejected as error:
            raise InputError(f"{path}: {error}") from None


def extend_table(path: Path, tallies: Mapping[Series, Tally]) -> Table:
    """Append whatever `tallies` holds beyond the file, and return what the file held before.

    Both count a prefix of the same frames, so two runs that share a file count nothing twice.
    """
    with _held(path) as (table, write):
        # sinter wants one metadata for each strong_id, so a renamed code keeps its first name.
        stored = {series: series for series in table.tallies}
        more = [
            rows.counts_row(stored.get(series, series), before, tally)
            for series, tally in tallies.items()
            if tally.shots > (before := table.tallies.get(series, Tally())).shots
        ]
        if more:
            write(more)
    return table


def store_estimate(path: Path, series: Series, estimate: Estimate) -> None:
    """Put it in the place of shorter estimates of the same series."""
    with _held(path) as (table, write):
        if series not in table.estimates or table.estimates[series].tally.shots < estimate.tally.shots:
            table.rows = [
                row for place, row in enumerate(table.rows) if table.estimate_rows.get(place) != series
            ]
            write([rows.estimate_row(series, estimate)])
