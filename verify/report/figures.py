"""Inline SVG figures. They hold numbers only, never text from a file."""

from verify.codes.code import Code
from verify.codes.css import CssCode
from verify.codes.distance import Distance
from verify.codes.lift import Lift
from verify.codes.matrix import Matrix, rows_of

_COLOURS = ("#0072b2", "#d55e00", "#009e73")
_MOST_DOTS = 30_000


def _families(rows: list[list[int]]) -> list[int]:
    """Number the runs of rows that share no column. The paper's base has three; others get one colour."""
    families, family, covered = [], 0, set[int]()
    for row in rows:
        if not covered.isdisjoint(row):
            family, covered = family + 1, set()
        covered.update(row)
        families.append(family)
    return families if family < len(_COLOURS) else [0] * len(rows)


def _panel(matrix: Matrix, title: str) -> str:
    rows, (height, width) = rows_of(matrix), matrix.shape
    dots = [""] * len(_COLOURS)
    for index, (row, family) in enumerate(zip(rows, _families(rows), strict=True)):
        dots[family] += "".join(f"M{column} {index}h1v1h-1z" for column in row)
    paths = "".join(
        f'<path fill="{colour}" d="{path}"/>' for colour, path in zip(_COLOURS, dots, strict=True)
    )
    return (
        f'<p class="panel">{title}, {height} × {width}</p>'
        f'<svg class="matrix" role="img" aria-label="Nonzero entries of {title}" '
        f'style="max-width:{12 * width}px" viewBox="0 0 {width} {max(height, 1)}">{paths}</svg>'
    )


def matrix_figure(code: Code) -> str:
    """The nonzero entries of each matrix, or of a lift's base, coloured by row family as in the paper."""
    caption = "Nonzero entries of the matrices." + " The left half is X, and the right half Z." * (
        code.width == 2
    )
    if isinstance(code, CssCode) and (lift := Lift.detect(code)).order > 1:
        code = lift.base
        caption = f"The base matrices. Each dot is a {lift.order} × {lift.order} circulant permutation."
    if sum(matrix.nnz for matrix in code.matrices.values()) > _MOST_DOTS:
        return f"<p>The matrices have more than {_MOST_DOTS:,} entries, too many to draw.</p>"
    panels = "".join(_panel(matrix, code.titles[name]) for name, matrix in code.matrices.items())
    return f"<figure>{panels}<figcaption>{caption}</figcaption></figure>"


def distance_bars(distance: dict[str, Distance]) -> str:
    """For each distance: the weights that are excluded, the open gap, and the lightest known logical."""
    scale = 500 / (1.1 * max(found.upper or 1.3 * (found.lower or 1) for found in distance.values()))
    shapes = []
    for at, (name, found) in enumerate(distance.items()):
        y, lower = 8 + 34 * at, 40 + scale * (found.lower or 1)
        upper = 40 + scale * found.upper if found.upper else 540
        label = str(found).replace(">=", "≥")
        shapes += [
            f'<text x="0" y="{y + 15}">d<tspan dy="4" font-size="11">{name[2:]}</tspan></text>',
            f'<rect class="excluded" x="40" y="{y}" width="{lower - 40:.1f}" height="20"/>',
            f'<rect class="open" x="{lower:.1f}" y="{y}" width="{upper - lower:.1f}" height="20"/>',
            f'<circle cx="{upper:.1f}" cy="{y + 10}" r="7"/>' if found.upper else "",
            f'<text x="{upper + 14:.1f}" y="{y + 15}">{label}</text>',
        ]
    return (
        '<figure><svg class="bars" role="img" aria-label="Distance intervals" '
        f'viewBox="0 0 660 {2 + 34 * len(distance)}">'
        f"{''.join(shapes)}</svg><figcaption>Green: no logical is this light, as checked here. Grey: open. "
        "Dot: the lightest logical shown.</figcaption></figure>"
    )
