"""Plot Laurent coefficients along a range."""

from collections.abc import Iterator, Mapping, Sequence
from math import nan

from feyn.errors import InputError
from feyn.formats.records import Record
from feyn.model import values
from feyn.pictures.figures import Figure, figure

MOST_PANELS = 6  # as many as fit on a page
MOST_CURVES = 10  # as many as have colours of their own

_Coefficients = list[Record | None]  # the coefficients at each point, where there are any


def curves(
    heading: Record, symbol: str, integrals: Mapping[str, Sequence[Record]], logarithmic: bool
) -> Figure:
    """A panel for each power of eps, with real and imaginary parts. A failed point leaves a gap.

    Each of the `integrals` of a list, and each different tensor structure, has its own colour.
    """
    each = {
        f"{name} {structure}".strip(): x
        for name, own in integrals.items()
        for structure, x in _by_structure(own)
    }
    if len(each) > MOST_CURVES:
        raise InputError(
            f"a plot holds {MOST_CURVES} curves, and here are {len(each)}; use feyn run --vary"
        )
    results = next(iter(integrals.values()))
    found = {int(k) for curve in each.values() for own in curve for k in own or ()}
    powers = sorted(found or {0})[-MOST_PANELS:]
    picture = figure(6, 1.2 + 1.9 * len(powers))
    panels = picture.subplots(len(powers), 1, sharex=True, squeeze=False)[:, 0]
    xs = [float(values.exact(result["point"][symbol]).as_real_imag()[0]) for result in results]
    for axes, k in zip(panels, powers, strict=True):
        for number, (name, curve) in enumerate(each.items()):
            for part, label, line in (("re", "real part", "-"), ("im", "imaginary part", "--")):
                ys = [
                    nan if own is None else float(own.get(str(k), {part: 0})[part]) for own in curve
                ]
                colour = {"color": f"C{number}"} if name else {}
                text = f"{name}, {label}" if name else label
                axes.plot(xs, ys, line, marker=".", markersize=3, label=text, **colour)
        axes.set_ylabel(f"coefficient of $\\epsilon^{{{k}}}$")
        axes.grid(alpha=0.3)
    fixed = "".join(f", {name} = {x}" for name, x in results[0]["point"].items() if name != symbol)
    panels[0].set_title(
        f"{heading['name']}{fixed} ({heading['convention']} convention)",
        parse_math=False,
        fontsize=10,
        wrap=True,
    )
    panels[0].legend()
    panels[-1].set_xlabel(symbol, parse_math=False)
    if logarithmic:
        panels[-1].set_xscale("symlog", linthresh=min(map(abs, xs)) / 10)
    panels[-1].set_xlim(min(xs), max(xs))
    return picture


def _by_structure(results: Sequence[Record]) -> Iterator[tuple[str, _Coefficients]]:
    """Of structures with the same values, only the first."""
    points: list[Record] = [
        x.get("tensors", {"": x.get("coefficients")}) if x["status"] == "ok" else {}
        for x in results
    ]
    seen: list[_Coefficients] = []
    for structure in dict.fromkeys(name for own in points for name in own):
        if (curve := [own.get(structure) for own in points]) not in seen:
            seen.append(curve)
            yield structure, curve
