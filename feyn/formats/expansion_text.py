"""An expansion in a small scale as text, as LaTeX or as code."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from textwrap import wrap

import sympy as sp

import mob
from feyn.formats import remainders, typeset
from feyn.formats.notes import COMMENTS, condition, printed, remark
from feyn.formats.series_text import between_factors
from feyn.formats.structure_labels import WIDTH
from feyn.formats.text_lines import at_signs
from feyn.notation.formulas import plain_text
from feyn.notation.prose import paragraph


def lines(
    result: mob.Expansion,
    small: Sequence[str],
    style: str,
    names: Mapping[str, str] = {},
    masses: Collection[str] = (),
    left: str = "I",
) -> Iterator[str]:
    """An exact expansion, with what it leaves out."""
    notes = ["exact in eps" if result.order is None else f"through eps^{result.order}"]
    if result.small:
        notes.append(condition(result))
    notes += _requirements(result.condition)
    opening, caveats = ", ".join(notes), list(remainders.caveats(result, small, masses))
    if style == "latex":
        yield from [
            *paragraph(f"{opening}:", names),
            *typeset.expansion(result, small, names, left),
        ]
        yield from paragraph(" ".join(caveats), names)
    elif style == "text":
        yield from wrap(f"{opening}:", WIDTH, break_on_hyphens=False)
        for k, value in result.coefficients.items():
            start = "  I = " if result.order is None else f"  {f'eps^{k}':<8}"
            groups = [*remainders.rising(value, small), remainders.left_out(result, small)]
            if result.order is None:
                groups = [[x] for group in groups for x in group]
            yield from _term_lines(start, [_sum_text(group) for group in groups if group])
        yield from (f"  {sentence}" for sentence in caveats)
    else:
        yield from remark(" ".join([f"{opening}." if caveats else opening, *caveats]), style)
        # As a term, O(…) would swallow others, and numbers could no longer be put in.
        rest = remainders.left_out_in_code(result, small, style) if small else ""
        yield printed(result.expression, style) + (
            f"  {rest.join(COMMENTS[style])}" if rest else ""
        )


def _sum_text(terms: Sequence[sp.Expr]) -> str:
    first, *others = map(plain_text, terms)
    return " ".join([first, *map(_signed, others)])


def _signed(text: str) -> str:
    return f"- {text[1:]}" if text.startswith("-") else f"+ {text}"


def _term_lines(start: str, parts: Sequence[str]) -> Iterator[str]:
    """A sum on one line if it fits, and otherwise with a new line for each part."""
    first, *others = parts or ["0"]
    signed = list(map(_signed, others))
    if len(whole := " ".join([start + first, *signed])) <= WIDTH:
        yield whole
        return
    yield from _long_term(start, first)
    for text in signed:
        yield from _long_term(" " * (len(start) - 2) + text[:2], text[2:])


def _long_term(start: str, text: str) -> list[str]:
    lines = list(at_signs(start, text))
    return lines if max(map(len, lines)) <= WIDTH else between_factors(start, text)


def _requirements(condition: sp.Basic) -> Iterator[str]:
    """An expansion's condition in words: the signs of scales, and parameters that avoid poles."""
    parts = () if condition == sp.true else sp.And.make_args(condition)
    signs = [x for x in parts if not x.has(sp.floor)]
    if signs:
        yield f"for {', '.join(sorted(map(plain_text, signs)))}"
    if names := sorted({x.name for part in parts if part not in signs for x in part.free_symbols}):
        yield f"for generic {', '.join(names)} (values that put a Γ at a pole must be given as numbers)"
