"""The lines of text that say which tensor structures a result belongs to."""

from collections.abc import Iterator, Mapping
from textwrap import wrap

from feyn.integral import Integral
from feyn.notation.formulas import plain_text
from feyn.notation.passarino_veltman import tensor_names

WIDTH = 100  # of a line of text


def legend(integral: Integral) -> list[str]:
    """What the Passarino-Veltman names refer to, if the structures have any."""
    if not (usual := tensor_names(integral.diagram._amplitudes[0])):
        return []
    offsets = (f"q{i} = {plain_text(q)}" for i, q in enumerate(usual.offsets, 1))
    where = f" for {', '.join(offsets)}" if usual.offsets else ""
    norm = (
        ""
        if integral.convention == "qcdloop"
        else "; --convention qcdloop normalises them as usual"
    )
    return wrap(f"Passarino-Veltman names{where}{norm}", WIDTH)


def usual_names(integral: Integral) -> Mapping[str, str]:
    """The Passarino-Veltman name of each structure, if they have any."""
    usual = tensor_names(integral.diagram._amplitudes[0])
    return usual.names if usual else {}


def alike[T](results: Mapping[str, T], names: Mapping[str, str]) -> Iterator[tuple[str, T]]:
    """Each different result once, after the structures that have it. That label is empty for a scalar."""
    groups: dict[tuple[int, str], list[str]] = {}
    for structure, result in results.items():
        groups.setdefault((id(result), names.get(structure, "")), []).append(structure)
    for (_, usual), structures in groups.items():
        yield ", ".join(structures) + (f": {usual}" if usual else ""), results[structures[0]]


def labelled(label: str) -> list[str]:
    """The lines of a label from `alike`."""
    return wrap(label, WIDTH, initial_indent=" ", subsequent_indent="   ", break_on_hyphens=False)
