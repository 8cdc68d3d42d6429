"""Frame error rate against the strength of the noise, drawn as in the paper."""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from verify.checkers.statistics import density
from verify.checkers.statistics.binomial import wilson
from verify.errors import InputError
from verify.fer.points import Point
from verify.fer.published import PAPER_COUNTS, PAPER_DEGREES, PAPER_P
from verify.system.files import write_atomic

_FORMATS = {
    "png": {},
    "svg": {"Date": None, "Creator": None, "Type": None, "Format": None},
    "pdf": {"CreationDate": None},
}
_COLOURS = ("C0", "C2", "C4", "C9", "C5", "C6", "C8", "C7")
_LOWEST = 1e-20
_DEPOLARIZED = "css", "stabilizer", "subsystem"
# For each method: its line, its name, and what a triangle at the top of an interval means.
_METHODS = {
    "direct": ("o-", "measured, 95% Wilson band", "no failure: 95% upper limit"),
    "rare": ("D-", "estimated, 95% band", "not converged: upper limit"),
    "strata": ("s--", "estimated by strata", "95% upper limit, with the strata that never failed"),
}
_STYLE = {"text.parse_math": False, "text.usetex": False, "svg.fonttype": "none", "svg.hashsalt": "fer"}


def hashing_bound(rate: float) -> float:
    """The p at which 1 - h(p) - p log2(3) falls to `rate`."""
    low, high = 0.0, 0.75
    for _ in range(50):
        p = (low + high) / 2
        low, high = (p, high) if 1 + p * math.log2(p / 3) + (1 - p) * math.log2(1 - p) > rate else (low, p)
    return low


def _plain(text: str, width: int) -> str:
    text = "".join(char if char.isprintable() else "?" for char in text[: width + 1])
    return text if len(text) <= width else text[: width - 3] + "..."


def _draw_level(axes: Any, point: Point, colour: str, label: str) -> None:
    """A circuit under its own noise has no p, so its rate runs across the plot."""
    if point.rate > _LOWEST and not point.doubts:
        axes.axhline(point.rate, color=colour, label=label)
        axes.axhspan(max(point.low, _LOWEST), point.high, color=colour, alpha=0.2, lw=0)
    else:
        axes.axhline(max(point.high, _LOWEST), color=colour, ls=":", label=f"{label}, upper limit only")


def _draw_curve(axes: Any, points: list[Point], colour: str, revised: bool) -> None:
    """`revised` says that the plot has several revisions of this decoder."""
    code, method = points[0].code, points[0].method
    name, decoder = _plain(code.name, 30), _plain(points[0].decoder, 12)
    noise = f", {_plain(code.noise, 12)} noise" * bool(code.noise)
    label = (
        f"{name} {code.parameters}{noise}, decoder {decoder}" + f" (revision {points[0].revision})" * revised
    )
    style, how, limit = _METHODS[method]
    face = colour if method == "direct" else "white"
    seen = [point for point in points if point.rate > _LOWEST]
    p, rates = [point.p for point in seen], [point.rate for point in seen]
    lows, highs = [max(point.low, _LOWEST) for point in seen], [point.high for point in seen]
    # The space keeps Matplotlib from hiding a name that starts with an underscore.
    label = f" {label}" if label.startswith("_") else label
    if points[0].p is None:
        _draw_level(axes, points[0], colour, f"{label}: {how}")
        return
    axes.plot(p, rates, style, color=colour, mfc=face, ms=4, label=f"{label}: {how}")
    axes.fill_between(p, lows, highs, color=colour, alpha=0.2, lw=0)
    axes.vlines(p, lows, highs, color=colour, lw=1)
    for point in points:
        ceiling = min(1.0, max(_LOWEST, point.high + (point.unseen or 0) * (method == "strata")))
        if point.rate <= _LOWEST or ceiling > 2 * point.high or point.doubts:
            axes.plot(point.p, ceiling, "v", color=colour, mfc=face, label=limit)


def _draw_hashing_bounds(axes: Any, points: Sequence[Point]) -> None:
    codes = (point.code for point in points if point.code.kind in _DEPOLARIZED)
    for rate in list(dict.fromkeys(round(code.k / code.n, 4) for code in codes))[:3]:
        bound = hashing_bound(rate)
        axes.axvline(
            bound, color="red", ls="--", lw=1.2, label=f"hashing bound at rate {rate:g}: {bound:.4f}"
        )


def _draw_paper(axes: Any, points: Sequence[Point]) -> None:
    """The references of Okada and Kasai's figure, which is about CSS codes."""
    regular = (point.code.degrees for point in points if point.code.degrees)
    known = [
        d for d in regular if 3 <= d[0] <= density.MAX_COLUMN_WEIGHT and d[0] < d[1] <= density.MAX_ROW_WEIGHT
    ]
    columns, rows = known[0] if known else PAPER_DEGREES
    threshold = density.threshold_bracket(columns, rows)[1]
    label = f"density evolution, ({columns},{rows})-regular: {threshold:.4f}"
    axes.axvline(threshold, color="black", ls="-.", lw=1.2, label=label)
    errors, shots = PAPER_COUNTS["errors"], PAPER_COUNTS["shots"]
    axes.vlines(PAPER_P, *wilson(errors, shots), color="darkorange", lw=1)
    label = "reported by Okada and Kasai for their code and decoder"
    axes.plot(PAPER_P, errors / shots, "*", color="darkorange", ms=11, label=label)


def _label_log_axis(axis: Any) -> None:
    """Ticks at 1, 2 and 5 times the powers of ten, in plain digits."""
    from matplotlib.ticker import LogLocator, NullFormatter

    axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def _render(points: Sequence[Point], kind: str) -> bytes:
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, NullFormatter

    curves: dict[Any, list[Point]] = defaultdict(list)
    for point in sorted(points, key=lambda point: point.p or 0):
        curves[point.code, point.decoder, point.revision, point.method].append(point)
    owners = list(dict.fromkeys((point.code, point.decoder, point.revision) for point in points))
    drawn = owners[: len(_COLOURS)]
    notes = list(dict.fromkeys(_plain(code.note, 240) for code, *_ in drawn if code.note))
    notes += [f"Only the first {len(drawn)} of {len(owners)} curves are drawn."] if drawn != owners else []
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(8, 5))
        is_depolarizing = all(point.code.kind in _DEPOLARIZED for point in points)
        strength = "depolarizing rate p" if is_depolarizing else "strength p of the noise"
        axes = figure.add_subplot(yscale="log", xlabel=strength, ylabel="frame error rate")
        for key, curve in curves.items():
            if key[:3] in drawn:
                revised = sum(owner[:2] == key[:2] for owner in owners) > 1
                _draw_curve(axes, curve, _COLOURS[drawn.index(key[:3])], revised)
        _draw_hashing_bounds(axes, points)
        if any(point.code.kind == "css" for point in points):
            _draw_paper(axes, points)
        if all(point.p is None for point in points):
            axes.set(xticks=[], xlabel="each circuit under its own noise")
        elif all(point.code.kind == "circuit" and point.p != 0 for point in points):
            axes.set_xscale("log")
            _label_log_axis(axes.xaxis)
        axes.set_ylim(top=1.5)
        axes.yaxis.set_major_formatter(
            FuncFormatter(lambda value, _: f"{value:.0e}".replace("e-0", "e-") if value != 1 else "1")
        )
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
        axes.set_title("\n".join(textwrap.fill(note, 110) for note in notes), fontsize=9)
        handles, labels = axes.get_legend_handles_labels()
        unique = dict(zip(labels, handles, strict=True))
        axes.legend(
            unique.values(),
            unique,
            loc="upper center",
            bbox_to_anchor=(0.5, -0.12),
            ncols=1 + is_depolarizing,
            fontsize=8,
        )
        content = io.BytesIO()
        figure.savefig(content, format=kind, dpi=150, bbox_inches="tight", metadata=_FORMATS[kind])
    return content.getvalue()


def plot_svg(points: Sequence[Point]) -> str:
    """The plot as one `<svg>` element, with no XML prologue, ready to stand inside HTML."""
    text = _render(points, "svg").decode()
    return text[text.index("<svg") :]


def plot_format(path: Path) -> str:
    if (kind := path.suffix[1:].lower()) not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    return kind


def write_plot(points: Sequence[Point], path: Path) -> None:
    write_atomic(path, _render(points, plot_format(path)))
