"""Inline SVG figures of where and when the faults of a witness happen. They hold no text from a file."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from verify.checkers.circuits.faults import Fault
from verify.report.witness import Stage

Point = tuple[float, float]
# Lengths are in pixels.
_MAP_SIDE, _TIMELINE_WIDTH, _MARGIN = 420, 460, 22
_LANE_HEIGHT, _LANE_LABEL = 24, 56
_MOST_QUBITS_DRAWN, _MOST_LANES = 30_000, 80
# Coordinates beyond this are left out, so that their differences stay finite.
_FARTHEST = 1e15
_MEANINGS = {"X": "X error", "Y": "Y error", "Z": "Z error", "M": "flipped result", "mixed": "several kinds"}


class _Hit(NamedTuple):
    """One qubit that a fault acts on. `kind` is its Pauli, or M for a flipped result."""

    number: int
    kind: str
    tick: int
    qubit: int | None
    point: Point | None


def _point(coordinates: Sequence[float]) -> Point | None:
    x, y = [*coordinates, 0.0, 0.0][:2]
    return (x, y) if coordinates and abs(x) < _FARTHEST and abs(y) < _FARTHEST else None


def _hits(number: int, fault: Fault) -> list[_Hit]:
    """A fault with no Pauli marks all the qubits that it measures, or none if it only pads the record."""
    tick, points = fault.tick or 0, map(_point, fault.coordinates or ())
    targets = zip(fault.pauli or "", fault.qubits or (), points, strict=True)
    hits = [_Hit(number, letter, tick, qubit, point) for letter, qubit, point in targets]
    return (
        [hit for hit in hits if hit.kind != "I"]
        or [hit._replace(kind="M") for hit in hits]
        or [_Hit(number, "M", tick, None, None)]
    )


def _markers(placed: Iterable[tuple[Point, _Hit]]) -> str:
    """Hits at one spot share a marker, which lists their numbers."""
    spots = defaultdict(list)
    for (x, y), hit in placed:
        spots[round(x), round(y)].append(hit)
    shapes = []
    for (x, y), hits in spots.items():
        numbers = list(dict.fromkeys(str(hit.number) for hit in hits))
        label = ",".join(numbers if len(numbers) < 4 else [numbers[0], "…"])
        kind = hits[0].kind if len({hit.kind for hit in hits}) == 1 else "mixed"
        width = max(18, 6 + 6 * len(label))
        shapes.append(
            f'<g class="fault {kind}">'
            f'<rect x="{x - width // 2}" y="{y - 9}" width="{width}" height="18" rx="9"/>'
            f'<text x="{x}" y="{y + 4}">{label}</text></g>'
        )
    return "".join(shapes)


def _figure(title: str, width: float, height: float, shapes: Iterable[str], caption: str) -> str:
    return (
        f'<figure><p class="panel">{title}</p><svg role="img" aria-label="{title} the faults happen" '
        f'width="{width:.0f}" viewBox="0 0 {width:.0f} {height:.0f}">{"".join(shapes)}</svg>'
        f"<figcaption>{caption}</figcaption></figure>"
    )


def _map(faults: Sequence[Fault], hits: list[_Hit], stage: Stage) -> str:
    qubits = list(filter(None, map(_point, stage.coordinates)))
    if not any(hit.point for hit in hits):
        return ""
    xs, ys = zip(*qubits, strict=True)
    left, top, right, bottom = min(xs), min(ys), max(xs), max(ys)
    # A few qubits get a small map.
    side = min(_MAP_SIDE, 60 * len(qubits))
    span = max(right - left, bottom - top) or 1

    def pixel(point: Point) -> Point:
        return _MARGIN + (point[0] - left) / span * side, _MARGIN + (point[1] - top) / span * side

    drawn = qubits if len(qubits) <= _MOST_QUBITS_DRAWN else []
    dots = "".join("M{:.1f} {:.1f}h0".format(*pixel(qubit)) for qubit in drawn)
    shapes = [f'<path class="qubits" d="{dots}"/>']
    for fault in faults:
        ends = ["{:.1f},{:.1f}".format(*pixel(end)) for end in map(_point, fault.coordinates or ()) if end]
        if len(ends) > 1:
            shapes.append(f'<polyline class="gate" points="{" ".join(ends)}"/>')
    shapes.append(_markers((pixel(hit.point), hit) for hit in hits if hit.point))
    caption = (
        "The qubits by their first two coordinates, with y downwards. A line joins those of a faulty gate."
    )
    if not all(hit.point for hit in hits):
        caption += " Qubits with no coordinates are left out."
    width, height = pixel((right, bottom))
    return _figure("Where", width + _MARGIN, height + _MARGIN, shapes, caption)


def _axis_step(ticks: int) -> int:
    """A round number that cuts the axis into at most ten parts."""
    power = 10 ** max(0, math.floor(math.log10(ticks / 10)))
    return next(step for step in (power, 2 * power, 5 * power, 10 * power) if 10 * step >= ticks)


def _timeline(hits: list[_Hit], stage: Stage) -> str:
    """One lane for each qubit that a fault acts on, in the order in which they are first hit."""
    lanes = {qubit: at for at, qubit in enumerate(dict.fromkeys(hit.qubit for hit in hits))}
    if len(lanes) > _MOST_LANES:
        return f"<p>The faults act on more than {_MOST_LANES} qubits, too many for a timeline.</p>"
    last_tick, bottom = max(stage.ticks, 1), _LANE_HEIGHT * (len(lanes) + 0.5)

    def x_of(tick: int) -> float:
        return _LANE_LABEL + _MARGIN + _TIMELINE_WIDTH * tick / last_tick

    def y_of(qubit: int | None) -> float:
        return _LANE_HEIGHT * (lanes[qubit] + 0.75)

    shapes = []
    for tick in range(0, stage.ticks + 1, _axis_step(last_tick)):
        shapes.append(f'<path class="grid" d="M{x_of(tick):.1f} 4V{bottom}"/>')
        shapes.append(f'<text class="tick" x="{x_of(tick):.1f}" y="{bottom + 14}">{tick}</text>')
    for qubit in lanes:
        shapes.append(f'<path class="wire" d="M{x_of(0)} {y_of(qubit)}H{x_of(last_tick)}"/>')
        name = "record" if qubit is None else f"q{qubit}"
        shapes.append(f'<text class="lane" x="{_LANE_LABEL}" y="{y_of(qubit) + 4}">{name}</text>')
    shapes.append(_markers(((x_of(hit.tick), y_of(hit.qubit)), hit) for hit in hits))
    caption = f"The qubits that the faults act on, over the circuit's {stage.ticks:,} ticks."
    if not stage.ticks:
        caption = "The qubits that the faults act on. The circuit has no TICK, so all are drawn at its start."
    return _figure("When", x_of(last_tick) + _MARGIN, bottom + _MARGIN, shapes, caption)


def fault_figures(faults: Sequence[Fault], stage: Stage) -> str:
    """A map if the qubits have coordinates, a timeline, and the key to their colours."""
    hits = [hit for number, fault in enumerate(faults, 1) for hit in _hits(number, fault)]
    figures = _map(faults, hits, stage) + _timeline(hits, stage)
    key = " ".join(
        f'<span class="key {kind}">{meaning}</span>'
        for kind, meaning in _MEANINGS.items()
        if f'"fault {kind}"' in figures
    )
    legend = f'<p class="legend">Markers carry the numbers of the table. Colours: {key}</p>'
    return f'<div class="faults">{figures}</div>{legend}'
