"""The masses of a DOT graph's edges. None is lost without a word.

`mass` and `mass2` come first, and then the masses that the user gives to particles, labels and
styles. Any other particle gets a symbol for its mass, which is right whatever that mass is.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from feyn.errors import InputError, shown, suggestion, warn, within
from feyn.formats.foreign.dot_attributes import LABEL, LOOK, MASS, PARTICLE, first
from feyn.formats.foreign.dot_syntax import DotEdge
from feyn.formats.foreign.dot_words import bare
from feyn.model import values
from mob.algebra.names import unused

_LIKE_A_MASS = re.compile(r"[mM]\w{0,7}")
_NOT_A_MASS = re.compile(r"(?:[-+ ]*[klpq]_?\d*\b)+|[ex]_?\d+|0")  # momenta, and names of edges


@dataclass(frozen=True)
class EdgeMass:
    """The value of the `key` mass or mass2."""

    key: str
    value: sp.Expr

    @property
    def squared(self) -> sp.Expr:
        return self.value**2 if self.key == "mass" else self.value


def table(given: Mapping[str, object], edges: Sequence[DotEdge]) -> dict[str, EdgeMass]:
    """The user's masses, each of which must be meant for some edge."""
    marks = {mark for edge in edges for mark in _marks(edge)}
    for name in map(str, given):
        if name not in marks:
            raise InputError(
                f"--mass: no edge has the particle, label or style {shown(name)}; "
                f"{suggestion(name, marks)}"
            )
    return {str(name): EdgeMass("mass", values.scale(mass)) for name, mass in given.items()}


def _marks(edge: DotEdge) -> list[str]:
    """What an edge may be known by, with the most telling first."""
    found = {key: word.text for key, word in edge.attributes.items()}
    particles = (x for key in PARTICLE if key in found for x in (found[key], _species(found[key])))
    labels = (x for key in LABEL if key in found for x in (found[key], bare(found[key])))
    return [*particles, *labels, *(found[key] for key in LOOK if key in found)]


def _species(particle: str) -> str:
    """An antiparticle, written -6 or t~, has the mass of its particle."""
    return particle.removeprefix("-").removesuffix("~")


def stated(edge: DotEdge, given: Mapping[str, EdgeMass]) -> EdgeMass | None:
    """The mass that the file or the user gives to an edge."""
    keys = [key for key in MASS if key in edge.attributes]
    if len(keys) > 1:
        raise InputError(
            'this edge has both mass and mass2; keep one, or undo a default with mass=""',
            (edge.line,),
        )
    for key in keys:
        with within(edge.attributes[key].line):
            return EdgeMass(key, values.scale(edge.attributes[key].text))
    return next((given[mark] for mark in _marks(edge) if mark in given), None)


def of_lines(
    lines: Sequence[DotEdge], given: Mapping[str, EdgeMass], taken: set[str]
) -> tuple[list[EdgeMass | None], list[str]]:
    """The mass of each internal line, and notes on what was assumed. Those are warnings too."""
    masses = [stated(line, given) for line in lines]
    symbols: dict[str, str] = {}
    for i, line in enumerate(lines):
        if masses[i] is None and (found := _symbol(line, {*taken, *symbols.values()})):
            masses[i] = EdgeMass("mass", sp.Symbol(symbols.setdefault(*found)))
    notes = []
    if symbols:
        pairs = ", ".join(f"{symbol} for {shown(name)}" for name, symbol in symbols.items())
        notes.append(
            f"the graph leaves masses open, so they are symbols: {pairs}; give them in the point, "
            f"or as in --mass {shown(f'{next(iter(symbols))}=0')}"
        )
    if hint := _hint(lines, masses):
        notes.append(
            f"lines without mass or mass2 are taken as massless, whatever their labels and styles; "
            f"if some have a mass, give it as in --mass {shown(f'{hint}=m')}"
        )
    for note in notes:
        warn(note, (lines[0].line,))
    return masses, [f"{note[0].upper()}{note[1:]}." for note in notes]


def _symbol(line: DotEdge, taken: set[str]) -> tuple[str, str] | None:
    """The line's particle, or a label such as m_t, and the name of that mass."""
    if particle := first(line.attributes, PARTICLE):
        name = _species(particle.text)
        return name, unused("m_" + re.sub("[^A-Za-z0-9_]", "", name), taken)
    label = first(line.attributes, LABEL)
    if label and _LIKE_A_MASS.fullmatch(name := bare(label.text)):
        return name, name
    return None


def _hint(lines: Sequence[DotEdge], masses: Sequence[EdgeMass | None]) -> str | None:
    """A label or a style of a massless line, by which its author may have meant a mass."""
    massless = [line for line, mass in zip(lines, masses, strict=True) if mass is None]
    for line in massless:
        label = first(line.attributes, LABEL)
        if label and not _NOT_A_MASS.fullmatch(bare(label.text)):
            return bare(label.text)
    for key in LOOK:
        looks = [line.attributes[key].text if key in line.attributes else "" for line in massless]
        if len(set(looks)) > 1:
            return next(filter(None, looks))
    return None
