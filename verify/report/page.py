"""The HTML report: one file, with no script and nothing fetched."""

import base64
import html
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from verify import __version__
from verify.errors import printable
from verify.report.content import Content, Section
from verify.report.figures import base_matrices, distance_bars

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_LEGEND = (
    "<b>Replayed</b>: a checker reached this verdict again while the report was made. <b>Attested</b>: "
    "part of the evidence is not in the folder, so the verdict rests on the signer's word; "
    "<code>verify check --rerun</code> repeats that work."
)


def _text(value: object) -> str:
    return html.escape(printable(str(value)))


def _table(header: Sequence[str], rows: Iterable[str]) -> str:
    cells = "".join(f"<th>{name}</th>" for name in header)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div class="scroll"><table><tr>{cells}</tr>{body}</table></div>'


def _section(section: Section, several_signers: bool) -> str:
    rows = [
        f"<td>{_text(c.claim.id)}<small>{_text(c.claim.place)}</small></td>"
        f"<td>{_text(c.claim.statement)}<small>{_text(c.finding.detail)}</small></td>"
        f'<td class="{c.finding.verdict}">{c.finding.verdict}</td><td>{c.finding.evidence}</td>'
        f'<td class="{entry.status}">{entry.status}</td><td class="digest"><code>{c.digest}</code></td>'
        + f"<td><code>{_text(entry.signer[:19])}</code></td>"
        * several_signers
        for c, entry in section.claims
    ]
    header = ["Claim", "Statement", "Verdict", "Evidence", "Status", "Digest"] + ["Signer"] * several_signers
    hashes = (
        f"SHA-256 of H<sub>{side}</sub>: <code>{digest}</code>"
        for side, digest in section.code.digests.items()
    )
    return (
        f"<h2>{_text(section.code.name)}: {_text(section.parameters)}</h2>"
        + (f'<p class="note">{_text(section.note)}</p>' if section.note else "")
        + f"<p>{'<br>'.join(hashes)}</p>"
        + (distance_bars(section.distance) if any(entry.shown for _, entry in section.claims) else "")
        + _table(header, rows)
    )


def _error_rates(content: Content) -> str:
    from verify.fer.plot import plot_svg

    image = base64.b64encode(plot_svg(content.points).encode()).decode()
    rows = (
        f"<td>{_text(point.code.name)}</td><td>{_text(point.decoder)}</td><td>{point.p:g}</td>"
        f"<td>{point.tally.shots:,}</td><td>{point.tally.errors:,}</td><td>{point.rate:.3g}</td>"
        f"<td>{point.low:.3g} to {point.high:.3g}"
        + (
            ""
            if point.unseen is None
            else f"<small>by strata; unseen failures may add {point.unseen:.2g}</small>"
        )
        + "</td>"
        for point in content.points
    )
    notes = dict.fromkeys(filter(None, (point.code.note for point in content.points)))
    return (
        "<h2>Frame error rate</h2><p>These counts come from <code>fer.csv</code>, which is not signed.</p>"
        + "".join(f'<p class="note">{_text(note)}</p>' for note in notes)
        + f'<img alt="Frame error rate against p" src="data:image/svg+xml;base64,{image}">'
        + _table(["Code", "Decoder", "p", "Frames", "Failures", "Rate", "95% interval"], rows)
    )


def html_page(content: Content) -> str:
    tally = Counter(certificate.finding.verdict for certificate in content.audit.certificates)
    verdicts = ", ".join(
        f'<span class="{verdict}">{count} {verdict}</span>' for verdict, count in tally.items()
    )
    parts = [f"<h1>Verification report</h1><p>{verdicts}<br>{_text(content.signer_line)}</p>"]
    parts += [
        f'<p class="alarm"><b>Rejected</b> {_text(e.path.name)}: {_text(e.cause)}</p>'
        for e in content.rejected
    ]
    parts += [_section(section, len(content.audit.signers) > 1) for section in content.sections]
    parts += [f"<p>{_LEGEND}</p>"] if content.sections else []
    # A lift and its base give the same picture, which is drawn once.
    drawn: dict[str, str] = {}
    for section in content.sections:
        figure = base_matrices(section.code)
        drawn.setdefault(
            figure.partition("<figcaption>")[0], f"<h2>Matrices of {_text(section.code.name)}</h2>{figure}"
        )
    parts += [*drawn.values(), _error_rates(content) if content.points else ""]
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        "<title>Verification report</title>"
        f"<style>{Path(__file__).with_name('page.css').read_text()}</style></head><body>\n"
        + "\n".join(parts)
        + f"\n<footer>qldpc-verify {__version__}</footer></body></html>\n"
    )
