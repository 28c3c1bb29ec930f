"""A sketch as TikZ, with named vertices and styles, so that it can be edited. It needs no library."""

from cmath import phase, pi
from collections.abc import Iterator
from math import degrees, sin
from pathlib import Path

from feyn.notation.names import greek
from feyn.pictures.curves import STEPS
from feyn.pictures.sketch import POINTS, Sketch, Stroke
from feyn.storage.files import write_new

MARK = "% Drawn by feyn."  # a file that starts otherwise is someone's own, and is never replaced
_OPENING = rf"""{MARK} It needs \usepackage{{tikz}}.
\begin{{tikzpicture}}[x={POINTS}pt, y={POINTS}pt,
    plain/.style={{line width=0.8pt}},
    massive/.style={{line width=2pt, color=blue!60!black}},
    linear/.style={{line width=0.7pt, double, double distance=1.2pt}},
    arrow/.style={{line width=1pt, -latex}}]"""
_ESCAPES = {x: "\\" + x for x in "#$%&_{}"} | {x: f"${x}$" for x in "<>|"}
_ESCAPES |= {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}


def tikz(sketch: Sketch, title: str) -> str:
    return "\n".join(
        [_OPENING, *(f"  {x};" for x in _commands(sketch, title)), "\\end{tikzpicture}\n"]
    )


def save(picture: str, path: Path) -> None:
    write_new(path, picture.encode(errors="replace"), ours=MARK.encode())


def _commands(sketch: Sketch, title: str) -> Iterator[str]:
    for i, z in enumerate(sketch.vertices, 1):
        yield rf"\coordinate (v{i}) at {_point(z)}"
    for stroke in sketch.strokes:
        yield rf"\draw[{stroke.kind}] {_path(stroke)}"
        if stroke.arrow:
            tail, tip = (stroke.curve.points[round(x * STEPS)] for x in (0.4, 0.62))
            yield rf"\draw[arrow] {_point(tail)} -- {_point(tip)}"
    yield rf"\foreach \v in {{1, ..., {len(sketch.vertices)}}} \fill (v\v) circle[radius=1.9pt]"
    for caption in sketch.captions:
        style = "[massive]" * (caption.kind == "massive")
        yield rf"\node{style} at {_point(caption.centre)} {{${caption.text}$}}"
    if title.strip():
        low, high = sketch.corners()
        top = complex((low + high).real / 2, high.imag + 0.1)
        yield rf"\node[above] at {_point(top)} {{{_escaped(title)}}}"


def _path(stroke: Stroke) -> str:
    points, bend = stroke.curve.points, stroke.curve.bend
    start, end = (
        _point(z) if v is None else f"(v{v + 1})"
        for v, z in zip(stroke.ends, (points[0], points[-1]), strict=True)
    )
    if start == end:
        return f"plot[smooth] coordinates {{{' '.join(map(_point, points[::3]))}}}"
    if not bend:
        return f"{start} -- {end}"
    chord = points[-1] - points[0]
    # An arc that bends to the left runs clockwise, with its centre on its right.
    angle = degrees(phase(chord) + bend + (pi if bend > 0 else -pi) / 2)
    sizes = f"delta angle={-2 * degrees(bend):.1f}, radius={abs(chord / (2 * sin(bend))):.3f}"
    return f"{start} arc[start angle={angle:.1f}, {sizes}]"


def _point(z: complex) -> str:
    return f"({round(z.real, 3) + 0:g}, {round(z.imag, 3) + 0:g})"


def _escaped(title: str) -> str:
    """Text that LaTeX prints as it stands."""
    signs = (x for x in " ".join(title.split()) if x.isprintable())
    return "".join(f"$\\{greek(x)}$" if greek(x) else _ESCAPES.get(x, x) for x in signs)
