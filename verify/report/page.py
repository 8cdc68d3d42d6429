"""The HTML report: one file, with no script and nothing fetched."""

import base64
import html
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from verify import __version__
from verify.audit.entry import Entry, Row
from verify.audit.quoting import label, quoted
from verify.audit.section import Section
from verify.errors import printable
from verify.report.content import Content
from verify.report.fault_figures import fault_figures
from verify.report.figures import distance_bars, matrix_figure
from verify.report.witness import is_placed, stage_of, witness_table
from verify.signing.folder import Folder

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_LEGEND = (
    "<b>Replayed</b>: a checker reached this verdict again from the folder while the report was made. "
    "<b>Rerun</b>: it did so after missing evidence was made again. <b>Attested</b>: it did not, so the "
    "verdict rests on the signer's word. Text in quotation marks is the signer's."
)
# Larger files hold too many entries to draw, unless they are a lift's, and take long to read.
_MOST_DRAWN_BYTES = 1 << 23
_MOST_FIGURES = 8
_MOST_RANKED = 20


def _text(value: object) -> str:
    return html.escape(printable(str(value)))


def _table(header: Sequence[str], rows: Iterable[str]) -> str:
    cells = "".join(f"<th>{name}</th>" for name in header)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div class="scroll"><table><tr>{cells}</tr>{body}</table></div>'


def _row(row: Row, entry: Entry, several_signers: bool) -> str:
    standing, place = entry.standing, quoted(row.place) if row.place else ""
    detail = "They are listed below." if row.finding.faults else row.finding.detail
    cells = [
        f"<td>{_text(label(row.id))}<small>{_text(place)}</small></td>",
        f"<td>{_text(row.statement)}<small>{_text(detail)}</small></td>",
        f'<td class="{standing}">{standing}</td>',
        f"<td>{row.finding.evidence}</td>",
        f'<td class="{entry.status}">{entry.shown_status}</td>',
        f'<td class="digest"><code>{row.digest}</code></td>',
    ]
    return "".join(cells + [f"<td><code>{_text(entry.signer[:19])}</code></td>"] * several_signers)


def _witness(row: Row, entry: Entry) -> str:
    faults = row.finding.faults
    columns = witness_table(faults)
    rows = (
        "".join(f"<td>{_text(cell)}</td>" for cell in cells) for cells in zip(*columns.values(), strict=True)
    )
    figures = fault_figures(faults, stage_of(entry)) if is_placed(faults) else ""
    heading = f"<h3>Faults of <i>{_text(label(row.id))}</i></h3>"
    return f'{heading}<div class="witness">{_table(list(columns), rows)}</div>{figures}'


def _ranking(row: Row) -> str:
    ranking = row.finding.ranking
    rows = (
        f"<td>{place.errors:,}</td><td>{_text(place.instruction)}</td>"
        f"<td>{'.'.join(map(str, place.position))}</td>"
        for place in ranking[:_MOST_RANKED]
    )
    table = _table(["Errors that use it", "Noise", "Instruction"], rows)
    rest = f"<p>{len(ranking) - _MOST_RANKED:,} more are left out.</p>" * (len(ranking) > _MOST_RANKED)
    heading = f"<h3>Where the errors of <i>{_text(label(row.id))}</i> lie</h3>"
    return f'{heading}<div class="witness">{table}</div>{rest}'


def _section(section: Section, several_signers: bool) -> str:
    header = ["Claim", "Statement", "Verdict", "Evidence", "Status", "Digest"] + ["Signer"] * several_signers
    parts = [f"<h2>{_text(section.heading)}</h2>"]
    parts += [f'<p class="note">{_text(note)}</p>' for note in section.notes]
    parts.append(f"<p><code>{'<br>'.join(map(_text, section.identity))}</code></p>")
    parts += [f"<p>{_text(line)}</p>" for line in section.distance_lines]
    parts += [distance_bars(section.checked)] if section.checked else []
    parts.append(_table(header, [_row(row, entry, several_signers) for row, entry in section.claims]))
    parts += [f"<p>{_text(caveat)}</p>" for caveat in section.caveats]
    parts += [_witness(row, entry) for row, entry in section.claims if row.finding.faults]
    parts += [_ranking(row) for row, _ in section.claims if row.finding.ranking]
    return "".join(parts)


def _matrices(sections: list[Section]) -> list[str]:
    """A lift and its base give the same picture, which is drawn once."""
    drawn: dict[str, str] = {}
    for section in sections[:_MOST_FIGURES]:
        entry = next((entry for _, entry in section.claims if entry.status != "attested"), None)
        small = entry and Folder(entry.path.parent).size(section.subject.files) <= _MOST_DRAWN_BYTES
        if entry and small and (code := entry.code):
            figure, heading = (
                matrix_figure(code),
                f"<h2>Matrices of {_text(quoted(section.subject.name))}</h2>",
            )
            drawn.setdefault(figure.partition("<figcaption>")[0], heading + figure)
    return list(drawn.values())


def _error_rates(content: Content) -> str:
    from verify.fer.plot import plot_svg

    # The notes stand above the plot, where the file's words are quoted.
    plain = [replace(p, code=replace(p.code, name=quoted(p.code.name), note="")) for p in content.points]
    image = base64.b64encode(plot_svg(plain).encode()).decode()
    rows = (
        f"<td>{_text(quoted(point.code.name))}</td><td>{_text(label(point.decoder))}</td><td>{_text(point.strength)}</td>"
        f"<td>{point.tally.shots:,}</td><td>{point.tally.errors:,}</td><td>{point.rate:.3g}</td>"
        f"<td>{point.low:.3g} to {point.high:.3g}"
        + (
            ""
            if point.unseen is None
            else f"<small>estimated; unseen failures may add {point.unseen:.2g}</small>"
        )
        + "</td>"
        for point in content.points
    )
    return (
        "<h2>Error rates</h2><p>These counts come from <code>fer.csv</code>, which is not signed.</p>"
        + "".join(f'<p class="note">{_text(note)}</p>' for note in content.rate_notes)
        + f'<img alt="Error rate against p" src="data:image/svg+xml;base64,{image}">'
        + _table(["Code", "Decoder", "p", "Frames", "Failures", "Rate", "95% interval"], rows)
    )


def html_page(content: Content) -> str:
    audit = content.audit
    verdicts = ", ".join(f'<span class="{word}">{count} {word}</span>' for word, count in audit.tally.items())
    parts = [f"<h1>Verification report</h1><p>{verdicts}<br>{_text(content.signer_line)}</p>"]
    parts += [f'<p class="alarm"><b>{word}</b> {_text(rest)}</p>' for word, rest in content.alarms]
    parts += [_section(section, len(audit.signers) > 1) for section in audit.sections]
    parts += [f"<p>{_LEGEND} {_text(audit.advice.replace('`', ''))}</p>"] if audit.sections else []
    parts += [*_matrices(audit.sections), _error_rates(content) if content.points else ""]
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        "<title>Verification report</title>"
        f"<style>{Path(__file__).with_name('page.css').read_text()}</style></head><body>\n"
        + "\n".join(parts)
        + f"\n<footer>qldpc-verify {__version__}</footer></body></html>\n"
    )
