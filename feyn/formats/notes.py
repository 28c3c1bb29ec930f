"""Results as a physicist's notes: the text that the commands print."""

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

import mob
from feyn.integral import Integral, Region
from feyn.model.amplitude import NO_NUMERATOR
from feyn.model.conventions import meaning
from feyn.notation.formulas import PRINTERS, plain_text, with_i0
lazy from feyn.brackets.factorised import as_factorised
lazy from feyn.formats import typeset
lazy from feyn.formats.series_text import sum_lines
lazy from feyn.formats.structure_labels import alike, labelled, legend, usual_names
lazy from feyn.formats.text_lines import at_signs
lazy from feyn.notation.equations import equation
lazy from feyn.notation.prose import paragraph

COMMENTS = {"latex": ("% ", ""), "mathematica": ("(* ", " *)"), "sympy": ("# ", "")}
FRAGILE = "Where whole values of the parameters put a term at a pole, take the limit."
FORMAL = "Such sums may diverge. Try feyn expand for closed forms, or feyn run for numbers."
SCREEN = 36  # lines
BRIEF_REGIONS = 2  # in a run, for single sums
BRIEF = 14  # lines for one formula, in a run


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def name(integral: Integral) -> str:
    """That of the diagram, with the powers if it is one of a list."""
    return integral.diagram._titled(integral.diagram.name)


def heading(integral: Integral) -> Iterator[str]:
    """The diagram, its polynomials and its index."""
    yield from description(integral, polynomials(integral))
    bound = (
        "the least possible"
        if integral.index <= integral.least_index
        else f"the scales need {integral.least_index}"
    )
    if own := integral._source.own:
        masters = {family for total in integral._components.sums for _, family in total}
        yield f"reduced to {counted(len(masters), 'master')}, since its own series has index {own.index}"
    yield f"index {integral.index} ({bound}; the plain expansion has {integral.plain_index})"


def polynomials(integral: Integral) -> tuple[sp.Expr, sp.Expr]:
    """U and F, factorised as they were for the series if those take the whole diagram at once."""
    diagram = integral.diagram
    blocks = (block for term in integral._terms for block in term.blocks)
    return as_factorised(diagram._family, blocks, diagram._variables()) or (diagram.U, diagram.F)


def description(integral: Integral, shown: tuple[sp.Expr, sp.Expr] | None = None) -> Iterator[str]:
    """The diagram and its polynomials, which need no series."""
    diagram, family = integral.diagram, integral.diagram._family
    sizes = [counted(family.loops, "loop"), counted(len(family.lines), "line")]
    if family.numerators:
        sizes.append(counted(len(family.numerators), "numerator"))
    yield f"{name(integral)}: {', '.join(sizes)}, D = {plain_text(family.dimension.expression())}"
    if not family.dimension["eps"]:
        yield "a fixed D is the limit of dimensional regularisation, which drops power divergences"
    yield f"convention {integral.convention}: {meaning(integral.convention, diagram._is_euclidean)}"
    yield from _wanted(integral)
    yield ""
    for letter, polynomial in zip("UF", shown or (diagram.U, diagram.F), strict=True):
        yield from _shortened(list(at_signs(f"  {letter} = ", plain_text(polynomial))), 4, "")
    yield ""


def _wanted(integral: Integral) -> Iterator[str]:
    """What the numerator and the derivative make of the diagram."""
    amplitude = integral.diagram._amplitudes[0]
    if amplitude.numerator != NO_NUMERATOR:
        indices = amplitude.numerator.indices
        opened = f", with open indices {', '.join(indices)}" if indices else ""
        yield f"a numerator of {counted(len(amplitude.numerator.terms), 'term')}{opened}"
    if amplitude.derivative:
        yield f"the derivative in {', '.join(map(str, amplitude.derivative))}"
    if not integral.diagram._is_list:
        yield from legend(integral)


def formulas(integral: Integral, brief: bool = False, screens: bool = False) -> Iterator[str]:
    """Each region with its series. They are cut to a few lines if `brief`, or else to two `screens`."""
    regions, count, used = integral.regions, 0, 0
    if brief:
        regions = regions[:BRIEF_REGIONS] if integral.index < 2 else regions[:1]
    command = "feyn series --full" if brief else "--full"
    for region in regions:
        lines = _region_lines(integral, region)
        if brief or screens:
            most = BRIEF if brief or 1 in region.small else SCREEN
            lines = _shortened(lines, most, f"; {command} shows all")
        used += len(lines) + 2
        if screens and count and used > 2 * SCREEN:
            break
        count += 1
        yield from ["", f"{condition(region) if integral._terms else _why_zero(integral)}:", *lines]
        if region._formulas.is_fragile:
            yield f"  {FRAGILE}"
    if any(1 in region.small for region in regions[:count]):
        yield from ["", FORMAL]
    if count < len(integral.regions):
        yield from ["", f"There are more regions; {command} lists them."]
    elif not integral.regions_complete:
        yield from ["", "There are more regions; feyn series --regions N lists more."]


def _region_lines(integral: Integral, region: Region) -> list[str]:
    own, lines = integral._components.by_structure(region._formulas.for_readers), []
    for label, formula in alike(own, usual_names(integral)):
        lines += [*labelled(label), *sum_lines("I", with_i0(formula))]
    return lines


def _why_zero(integral: Integral) -> str:
    is_plain = integral.diagram._amplitudes[0].is_plain
    return "the integral has no scale" if is_plain else "no term with a scale is left"


def code(integral: Integral, style: str, steps: Sequence[str] = ()) -> Iterator[str]:
    """Each region's formula in another language, after any `steps` of the derivation."""
    names = integral.diagram._latex_names
    yield title(integral, style)
    if style == "latex" and steps:
        yield from [
            *typeset.polynomials(*polynomials(integral), names),
            *typeset.derivation(steps, names),
        ]
    else:
        yield from (line for step in steps for line in remark(step, style))
    for region in integral.regions:
        if style == "latex":
            yield from _typeset(integral, region)
            continue
        yield from remark(condition(region), style)
        for label, formula in alike(region.tensors, usual_names(integral)):
            yield from remark(label, style)
            yield printed(formula, style)
    if not integral.regions_complete:
        opening, closing = COMMENTS[style]
        yield f"{opening}There are more regions; --regions N lists more.{closing}"


def _typeset(integral: Integral, region: Region) -> Iterator[str]:
    """A region in LaTeX, which like text has the names of Appell's and Lauricella's functions."""
    names = integral.diagram._latex_names
    yield from paragraph(f"{condition(region) if integral._terms else _why_zero(integral)}:", names)
    own = integral._components.by_structure(region._formulas.for_readers)
    for label, formula in alike(own, usual_names(integral)):
        yield from [
            *paragraph(label, names),
            *equation(typeset.left_side(label, names), with_i0(formula), names),
        ]
    if region._formulas.is_fragile:
        yield from paragraph(FRAGILE, names)


def remark(label: str, style: str, names: Mapping[str, str] = {}) -> list[str]:
    """A label from `alike`, or another line of text, as it stands before a formula."""
    if style == "text" or not label:
        return labelled(label)
    if style == "latex":
        return paragraph(label, names)
    opening, closing = COMMENTS[style]
    return [opening + comment(label) + closing]


def printed(formula: sp.Expr, style: str) -> str:
    """A diagram's formula: with its -i0 for people, and on principal branches for programs."""
    return PRINTERS[style](with_i0(formula) if style in ("text", "latex") else formula)


def title(integral: Integral, style: str) -> str:
    """A comment that names the diagram and the convention."""
    opening, closing = COMMENTS[style]
    return opening + comment(f"{name(integral)}, {integral.convention} convention") + closing


def comment(text: str) -> str:
    """Text that cannot end the comment that it is put in."""
    return " ".join(text.replace("*", "·").replace("^^", "^ ^").split())


def condition(region: Region | mob.Region | mob.Expansion | mob.Case) -> str:
    small = [f"|{plain_text(x)}|" for x in region.small if x != 1]
    text = f"for small {', '.join(small)}" if small else "everywhere"
    if 1 in region.small:
        text += " (sums at a fixed argument are meant by analytic continuation)"
    return text


def _shortened(lines: list[str], most: int, hint: str) -> list[str]:
    if len(lines) <= most + 1:
        return lines
    return [*lines[:most], f"      … {len(lines) - most} more lines{hint}"]
