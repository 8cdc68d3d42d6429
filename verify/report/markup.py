"""The Markdown summary and the LaTeX table."""

import re
import unicodedata

from verify.errors import printable
from verify.report.content import Content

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
}
_MATHEMATICS = {
    "<=": r"$\le$",
    ">=": r"$\ge$",
    "H_Z^T": r"$H_Z^{\mathsf T}$",
    **{f"{m}_{s}": f"${m}_{s}$" for m in "Hd" for s in "XZ"},
}


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|~&#$]", r"\\\g<0>", printable(text))


def _latex(text: str) -> str:
    """Characters that plain LaTeX cannot set lose their accents or become question marks."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", printable(text)) if not unicodedata.combining(c)
    )
    pieces = re.findall(
        "|".join(map(re.escape, _MATHEMATICS)) + "|.", letters.encode("ascii", "replace").decode()
    )
    return "".join(_MATHEMATICS.get(piece) or _LATEX.get(piece, piece) for piece in pieces)


def markdown_summary(content: Content) -> str:
    lines = ["## Verification report", "", _markdown(content.signer_line), ""]
    lines += [f"**Rejected** {_markdown(e.path.name)}: {_markdown(e.cause)}\n" for e in content.rejected]
    for section in content.sections:
        lines += [f"### {_markdown(f'{section.code.name}: {section.parameters}')}", ""]
        lines += [f"> Note: {_markdown(section.note)}", ""] if section.note else []
        lines += [f"- SHA-256 of H\\_{side}: `{digest}`" for side, digest in section.code.digests.items()]
        lines += ["", "| Claim | Statement | Verdict | Evidence | Status | Digest |", "|" + " --- |" * 6]
        for c, entry in section.claims:
            words = map(
                _markdown,
                (c.claim.id, c.claim.statement, c.finding.verdict, c.finding.evidence, entry.status),
            )
            lines.append(f"| {' | '.join(words)} | `{c.digest[:16]}` |")
        lines.append("")
    if content.points:
        lines += ["### Frame error rate (not signed)", ""]
        lines += [
            f"> Note: {_markdown(n)}\n" for n in dict.fromkeys(p.code.note for p in content.points) if n
        ]
        lines += ["| Code | Decoder | p | Frames | Failures | 95% interval |", "|" + " --- |" * 6]
        for point in content.points:
            names = f"{_markdown(point.code.name)} | {_markdown(point.decoder)}"
            counts = f"{point.p:g} | {point.tally.shots:,} | {point.tally.errors:,}"
            unseen = (
                "" if point.unseen is None else f", by strata; unseen failures may add {point.unseen:.2g}"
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
    lines += [across(rf"\textbf{{Rejected}} {_latex(f'{e.path.name}: {e.cause}')}") for e in content.rejected]
    for section in content.sections:
        lines.append(
            across(
                rf"\textbf{{{_latex(f'{section.code.name}: {section.parameters}')}}} {_latex(section.note)}"
            )
        )
        for c, entry in section.claims:
            evidence = c.finding.evidence + " (attested)" * (entry.status == "attested")
            cells = _latex(c.claim.statement), c.finding.verdict, evidence, rf"\texttt{{{c.digest[:8]}}}"
            lines.append(" & ".join(cells) + r" \\")
        lines.append(r"\hline")
    return "\n".join([*lines, r"\end{tabular}", ""])
