"""A diagram as lines, dots and labels on a page, which matplotlib and TikZ then only copy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import copysign

import sympy as sp

from feyn.model.graphs import Edge
from feyn.notation.boxes import width
from feyn.notation.latex_printer import latex
from feyn.notation.names import LatexNames
from feyn.pictures.crossings import unit
from feyn.pictures.curves import STEPS, Curve, arc, curves
from feyn.pictures.layout import layout
from feyn.pictures.realisation import ExternalLeg, FeynmanGraph

POINTS = 50  # to the unit of length, beside labels of 10 pt
GAP = 0.07  # between a line and its label
CLEAR = 0.1  # from everything else; a label gains nothing by more
SIZES = (1, 1.25, 1.5, 1.8)  # like all numbers here, a matter of appearance only


@dataclass(frozen=True)
class Stroke:
    """A "plain", "massive" or "linear" line. A leg has an `arrow`, and None as its far end."""

    curve: Curve
    kind: str
    ends: tuple[int | None, int | None]
    arrow: bool = False


@dataclass(frozen=True)
class Caption:
    """LaTeX, and the box that it takes: `reach` leads from its centre to a corner."""

    text: str
    centre: complex
    reach: complex
    kind: str = "plain"

    def distance(self, point: complex, reach: complex = 0) -> float:
        """To a point, or to a box around it. It is negative inside."""
        gap, room = point - self.centre, self.reach + reach
        return max(abs(gap.real) - room.real, abs(gap.imag) - room.imag)


@dataclass(frozen=True)
class Sketch:
    vertices: tuple[complex, ...]
    strokes: tuple[Stroke, ...]
    captions: tuple[Caption, ...]

    def corners(self) -> tuple[complex, complex]:
        """The lower left and the upper right one."""
        points = [z for stroke in self.strokes for z in stroke.curve.points]
        points += [x.centre + sign * x.reach for x in self.captions for sign in (1, -1)]
        xs, ys = sorted(z.real for z in points), sorted(z.imag for z in points)
        return complex(xs[0], ys[0]), complex(xs[-1], ys[-1])


def sketch(graph: FeynmanGraph, names: LatexNames) -> Sketch:
    """At the least size at which the labels are clear of each other and of the lines."""
    # Vertices are numbered afresh, so that none can be taken for the end of a leg.
    number = {v: i for i, v in enumerate(dict.fromkeys(v for x in graph.edges for v in x.ends))}
    ends = [(number[a], number[b]) for a, b in (edge.ends for edge in graph.edges)]
    outer = {str(i): number[leg.vertex] for i, leg in enumerate(graph.legs)}
    positions = layout(ends, outer)
    shapes = list(curves(ends, outer, positions))
    for size in SIZES:
        vertices = tuple(size * positions[v] for v in number.values())
        strokes, captions = [], []
        for (key, v), leg in zip(outer.items(), graph.legs, strict=True):
            outward = positions["leg", key] - positions[v]
            strokes.append(_leg(leg, v, vertices[v], vertices[v] + outward))
            if leg.momentum != 0:
                captions.append(_at_tip(latex(leg.momentum, names), vertices[v] + outward, outward))
        for i, (edge, shape) in enumerate(zip(graph.edges, shapes, strict=True)):
            kind = "linear" if i in graph.linear else "massive" if edge.mass2 != 0 else "plain"
            curve = Curve(tuple(size * z for z in shape.points), shape.bend)
            strokes.append(Stroke(curve, kind, (min(ends[i]), max(ends[i]))))
        least = CLEAR
        for edge, stroke in zip(graph.edges, strokes[len(outer) :], strict=True):
            if text := _label(edge, stroke.kind, names):
                choices = _places(text, stroke, sum(vertices) / len(vertices))
                rated = ((_clearance(x, stroke, strokes, captions), x) for x in choices)
                clearance, best = max(rated, key=lambda pair: pair[0])
                least, captions = min(least, clearance), [*captions, best]
        if least >= CLEAR:
            break
    return Sketch(vertices, tuple(strokes), tuple(captions))


def _leg(leg: ExternalLeg, vertex: int, near: complex, far: complex) -> Stroke:
    kind, has_arrow = "linear" if leg.is_heavy else "plain", leg.momentum != 0
    if leg.is_incoming:
        return Stroke(arc(far, near), kind, (None, vertex), has_arrow)
    return Stroke(arc(near, far), kind, (vertex, None), has_arrow)


def _label(edge: Edge, kind: str, names: LatexNames) -> str:
    """Its squared mass, and its power if that is not 1."""
    power = edge.power.expression()
    parts = [latex(sp.factor(edge.mass2), names)] * (kind == "massive")
    if power != 1:
        parts.append("a = " * (not power.free_symbols - {sp.Symbol("eps")}) + latex(power, names))
    return r",\ ".join(parts)


def _places(text: str, stroke: Stroke, centre: complex) -> Iterator[Caption]:
    """The best first: at the middle of the line, and on its outer side."""
    points = stroke.curve.points
    for share in (0.5, 0.27, 0.73, 0.38, 0.62):
        k = round(share * STEPS)
        normal = 1j * (points[k + 1] - points[k - 1])
        inside = (points[0] + points[-1]) / 2 if stroke.curve.bend else centre
        inside = points[0] if stroke.ends[0] == stroke.ends[1] else inside
        # A line through the centre has its label above it or on its right.
        outward = ((points[k] - inside + 1e-4 + 1e-3j) / normal).real > 0
        for sign in (1, -1) if outward else (-1, 1):
            yield _beside(text, points[k], sign * normal, stroke.kind)


def _beside(text: str, point: complex, direction: complex, kind: str) -> Caption:
    """Just clear of a line through `point` that is at right angles to `direction`."""
    reach, way = _reach(text), unit(direction)
    depth = abs(way.real) * reach.real + abs(way.imag) * reach.imag
    return Caption(text, point + way * (GAP + depth), reach, kind)


def _at_tip(text: str, tip: complex, direction: complex) -> Caption:
    """Beyond the end of a leg, which points at the near end of a long label."""
    reach, way = _reach(text), unit(direction)
    side = 0 if abs(way.real) < 0.3 else copysign(max(0, reach.real - reach.imag), way.real)
    return Caption(text, tip + way * (GAP + 1.2 * reach.imag) + side, reach)


def _reach(text: str) -> complex:
    height = 15 if r"\frac" in text else 11 if "^" in text else 8
    return complex(width(text), height) / (2 * POINTS)


def _clearance(
    caption: Caption, own: Stroke, strokes: Sequence[Stroke], others: Sequence[Caption]
) -> float:
    gaps = [caption.distance(z) for x in strokes if x is not own for z in x.curve.points]
    gaps += [caption.distance(x.centre, x.reach) for x in others]
    return round(min([CLEAR, *gaps]), 3)
