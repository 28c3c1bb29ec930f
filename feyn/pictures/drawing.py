"""A sketch as a matplotlib figure: massive lines thick, and linear ones double."""

from typing import Any

from feyn.errors import extra
from feyn.pictures.curves import STEPS
from feyn.pictures.figures import Figure, figure
from feyn.pictures.sketch import POINTS, Caption, Sketch, Stroke

INK, MASSIVE = "#222222", "#1f5fa8"
ZOOM = 1.4  # a picture on a screen is larger than one in a paper
MARGIN = 0.12 + 0.12j
TITLE = 11  # its size in points
_WIDTHS = {"plain": 0.8, "massive": 2, "linear": 2.6}


def drawing(sketch: Sketch, title: str) -> Figure:
    low, high = sketch.corners()
    # A letter is about 0.6 of its size wide, and a line 1.3 high.
    rows = title.split("\n") if title else []
    spare = max(0, 0.62 * TITLE * max(map(len, rows), default=0) / POINTS - (high - low).real)
    low, high = low - MARGIN - spare / 2, high + MARGIN + spare / 2
    size, above = high - low, (1.3 * len(rows) + 0.5) * TITLE / POINTS * bool(rows)
    inches = ZOOM * POINTS / 72
    picture = figure(size.real * inches, (size.imag + above) * inches, "none")
    axes = picture.add_axes((0, 0, 1, size.imag / (size.imag + above)))
    axes.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag), aspect="equal")
    axes.set_axis_off()
    axes.set_title(title, parse_math=False, fontsize=TITLE * ZOOM, fontfamily="serif", pad=4)
    for stroke in sketch.strokes:
        _line(axes, stroke)
    for caption in sketch.captions:
        _label(axes, caption)
    axes.scatter(
        *zip(*map(_xy, sketch.vertices), strict=True), c=INK, s=(3.4 * ZOOM) ** 2, zorder=3
    )
    return picture


def _xy(z: complex) -> tuple[float, float]:
    return z.real, z.imag


def _colour(kind: str) -> str:
    return MASSIVE if kind == "massive" else INK


def _line(axes: Any, stroke: Stroke) -> None:
    points = stroke.curve.points
    xs, ys = zip(*map(_xy, points), strict=True)
    axes.plot(xs, ys, color=_colour(stroke.kind), linewidth=_WIDTHS[stroke.kind] * ZOOM, snap=False)
    if stroke.kind == "linear":
        axes.plot(xs, ys, color="white", linewidth=1.2 * ZOOM, snap=False)
    if stroke.arrow:
        size = 15 if stroke.kind == "linear" else 10
        arrow = {"arrowstyle": "-|>", "color": INK, "linewidth": 0, "mutation_scale": size * ZOOM}
        axes.annotate("", _xy(points[2 * STEPS // 3]), _xy(points[0]), arrowprops=arrow)


def _label(axes: Any, caption: Caption) -> None:
    style = {"color": _colour(caption.kind), "fontsize": 10 * ZOOM, "math_fontfamily": "cm"}
    text = f"${caption.text}$"
    try:
        extra("matplotlib.mathtext", "plot").MathTextParser("path").parse(text)
    except ValueError:  # matplotlib knows less than LaTeX does, and then shows the source
        text = caption.text
    axes.text(*_xy(caption.centre), text, ha="center", va="center", **style)
