"""The derivation of a diagram's series, step by step."""

from collections import Counter
from collections.abc import Iterator

from feyn.brackets.derivation import Block
from feyn.brackets.search import representations
from feyn.formats.notes import condition, counted
from feyn.integral import Integral
from feyn.notation.formulas import plain_text

MOST_BLOCKS = 4  # that are shown, since a numerator can give many that are alike


def steps(integral: Integral) -> Iterator[str]:
    """From the Schwinger integral to the bases of each region."""
    terms = integral._terms
    if integral._source.own:
        yield from _reduction(integral)
    yield "Schwinger integral"
    yield "  I = ∫ ∏ dx x^(a-1)/Γ(a) · U^(-D/2) · exp(-F/U)"
    if not integral.diagram._amplitudes[0].is_scalar_term and not integral._source.own:
        count = counted(len(terms), "term")
        yield f"  Numerators and derivatives leave {count} like this, with raised powers and dimension."
    if not terms and integral.diagram._amplitudes[0].is_plain:
        yield "  Rescaling some of the x changes the integrand by a power only, so I = 0."
    blocks = [block for term in terms for block in term.blocks]
    for number, block in enumerate(blocks[:MOST_BLOCKS], 1):
        if len(blocks) > 1:
            yield f"\nFactor {number} of {len(blocks)}"
        yield from _block(block, integral)


def _reduction(integral: Integral) -> Iterator[str]:
    """A master is given by the powers of the diagram's lines."""
    keys = [line.key for line in integral.diagram._family.lines]
    yield "Reduction to masters, by integration by parts"
    for total in integral._components.sums:
        for number, (coefficient, master) in enumerate(total):
            own = {line.key: line.power for line in master.lines}
            powers = ", ".join(str(own.get(key, 0)) for key in keys)
            start = "    + " if number else "  I = "
            yield f"{start}({plain_text(coefficient)}) · I({powers}) in D = {master.dimension}"
    yield ""


def _block(block: Block, integral: Integral) -> Iterator[str]:
    candidates = representations(block.family, integral._budget)
    family = block.family
    best = next((one for one in candidates if str(one.mellin) == str(block.best)), candidates[0])
    powers = ", ".join(f"a{i + 1} = {line.power}" for i, line in enumerate(family.lines))
    yield f"  {powers}, D = {family.dimension} (lines in canonical order)"
    yield "\nCandidates"
    found = Counter(
        (one.mellin.index, one.recipe.series.index, one.recipe.label) for one in candidates
    )
    for (index, raw, label), times in found.items():
        lemmas = f"; {raw} before Barnes' lemmas" if raw != index else ""
        yield f"  index {index}: {label}{lemmas}" + (f" ({times} ways)" if times > 1 else "")
    yield f"\nFactorisation ({best.recipe.label})"
    yield from (f"  {_tidy(step)}" for step in best.recipe.steps)
    if len(best.recipe.steps) > 1:
        yield "  Each Q is an inner loop's invariant -q², and a line of what follows."
    series = best.recipe.series
    sums, brackets = len(series.indices), len(series.brackets)
    yield f"\nBracket series ({sums} sums - {brackets} brackets = index {series.index})"
    yield f"  {_tidy(series)}"
    yield "\nBrackets solved, with Γ(-n) for each φ(n)"
    yield f"  {_tidy(best.mellin)}"
    for region in integral._regions_of([best.mellin], len(integral.regions))[0]:
        yield f"\nBases {condition(region)}"
        yield from (f"  {_tidy(line)}" for line in region.steps())


def _tidy(step: object) -> str:
    return str(step).replace("**", "^").replace("_Q", "Q")
