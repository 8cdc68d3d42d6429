"""The Markdown summary and the LaTeX table."""

import re
import unicodedata

from verify.audit.quoting import label, quoted
from verify.audit.section import Section
from verify.errors import printable
from verify.report.content import Content
from verify.report.witness import witness_table

_LATEX = {
    **{char: "\\" + char for char in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    '"': r"\texttt{\char34}",
    "`": r"\texttt{\char18}",
}
_MATHEMATICS = {
    "<=": r"$\le$",
    ">=": r"$\ge$",
    "H_Z^T": r"$H_Z^{\mathsf T}$",
    **{f"{m}_{s}": f"${m}_{s}$" for m in "Hd" for s in "XZ"},
}


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|~&#$@]|(?<=www)\.|:(?=//)", r"\\\g<0>", printable(text))


def _latex(text: str) -> str:
    """Characters that plain LaTeX cannot set lose their accents or become question marks."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", printable(text)) if not unicodedata.combining(c)
    )
    pieces = re.findall(
        "|".join(map(re.escape, _MATHEMATICS)) + "|.", letters.encode("ascii", "replace").decode()
    )
    return "".join(_MATHEMATICS.get(piece) or _LATEX.get(piece, piece) for piece in pieces)


def _tally(content: Content) -> str:
    return ", ".join(f"{count} {verdict}" for verdict, count in content.audit.tally.items())


def _markdown_table(columns: dict[str, list[str]]) -> list[str]:
    rows = [list(columns), ["---"] * len(columns), *zip(*columns.values(), strict=True)]
    return [*(f"| {' | '.join(map(_markdown, row))} |" for row in rows), ""]


def _markdown_section(section: Section) -> list[str]:
    lines = [f"### {_markdown(section.heading)}", ""]
    lines += [f"> {_markdown(note)}\n" for note in section.notes]
    lines += [f"- {_markdown(line)}" for line in section.identity + section.distance_lines]
    lines += ["", "| Claim | Statement | Verdict | Evidence | Status | Digest |", "|" + " --- |" * 6]
    for row, entry in section.claims:
        words = label(row.id), row.statement, entry.standing, row.finding.evidence, entry.shown_status
        lines.append(f"| {' | '.join(map(_markdown, words))} | `{row.digest[:16]}` |")
    lines += ["", *(f"{_markdown(caveat)}\n" for caveat in section.caveats)]
    for row, _ in section.claims:
        lines += _markdown_table(witness_table(row.finding.faults)) if row.finding.faults else []
    return lines


def markdown_summary(content: Content) -> str:
    lines = ["## Verification report", ""]
    lines += [f"{line}\n" for line in (_tally(content), _markdown(content.signer_line)) if line]
    lines += [f"**{word}** {_markdown(rest)}\n" for word, rest in content.alarms]
    for section in content.audit.sections:
        lines += _markdown_section(section)
    lines += [content.audit.advice, ""] if content.audit.advice else []
    if content.points:
        lines += ["### Error rates (not signed)", ""]
        lines += [f"> {_markdown(note)}\n" for note in content.rate_notes]
        lines += ["| Code | Decoder | p | Frames | Failures | 95% interval |", "|" + " --- |" * 6]
        for point in content.points:
            names = f"{_markdown(quoted(point.code.name))} | {_markdown(label(point.decoder))}"
            counts = f"{_markdown(point.strength)} | {point.tally.shots:,} | {point.tally.errors:,}"
            unseen = (
                "" if point.unseen is None else f", estimated; unseen failures may add {point.unseen:.2g}"
            )
            lines.append(f"| {names} | {counts} | {point.low:.3g} to {point.high:.3g}{unseen} |")
    return "\n".join(lines).rstrip() + "\n"


def latex_table(content: Content) -> str:
    """A `tabular` that needs no package."""

    def across(text: str) -> str:
        return rf"\multicolumn{{4}}{{p{{0.95\linewidth}}}}{{{text}}} \\"

    lines = [
        r"\begin{tabular}{p{0.45\linewidth}lll}",
        r"\hline",
        r"Claim & Verdict & Evidence & Digest \\",
        r"\hline",
    ]
    lines += [across(rf"\textbf{{{word}}} {_latex(rest)}") for word, rest in content.alarms]
    for section in content.audit.sections:
        lines.append(across(rf"\textbf{{{_latex(section.heading)}}}"))
        lines += [across(rf"\footnotesize {_latex(line)}") for line in section.identity]
        lines += [across(_latex(line)) for line in section.distance_lines + section.notes]
        for row, entry in section.claims:
            evidence = row.finding.evidence + " (attested)" * (entry.status == "attested")
            evidence += ", formal" * entry.is_formal
            cells = _latex(row.statement), entry.standing, evidence, rf"\texttt{{{row.digest[:8]}}}"
            lines.append(" & ".join(cells) + r" \\")
        lines.append(r"\hline")
    return "\n".join([*lines, r"\end{tabular}", ""])
