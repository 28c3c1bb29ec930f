"""A closed form as text, as LaTeX or as code, with its condition and how it was found and checked."""

from collections.abc import Iterator
from textwrap import wrap

import sympy as sp

from feyn.closed.formula import CHECKED_DIGITS, ClosedForm
from feyn.formats import notes
from feyn.formats.structure_labels import WIDTH
from feyn.formats.text_lines import at_signs
from feyn.model.values import EPS
from feyn.notation.equations import equation, together
from feyn.notation.formulas import PRINTERS, plain_text
from feyn.notation.latex_printer import latex
from feyn.notation.reading_order import for_reading, in_powers

_RELATIONS = {"==": "=", "!=": "≠"}


def lines(result: ClosedForm, style: str, left: str = "I") -> Iterator[str]:
    names = result.latex_names
    opening = f"{_region(result.condition)}, through eps^{result.order}"
    if style == "text":
        yield from wrap(f"{opening}:", WIDTH, break_on_hyphens=False)
        for k, value in result.short.items():
            yield from _broken(f"  {f'eps^{k}':<8}", value)
        for i, (letter, value) in enumerate(result.where.items()):
            yield from _broken(f"  {'and' if i else 'where':<8}{letter} = ", value)
        for sentence in _origin(result):
            yield from wrap(sentence, WIDTH, initial_indent="  ", subsequent_indent="    ")
    elif style == "latex":
        yield from notes.remark(f"{opening}:", style, names)
        yield from equation(left, in_powers(result.short, EPS, result.order), names)
        yield from ["where"] * bool(result.where)
        yield from together(
            equation(latex(x, names), for_reading(y), names) for x, y in result.where.items()
        )
        yield from notes.remark(" ".join(_origin(result)), style, names)
    else:
        yield from notes.remark(" ".join([f"{opening}.", *_origin(result)]), style)
        yield PRINTERS[style](result.expression)


def _region(condition: sp.Basic) -> str:
    relations = sorted(
        () if condition == sp.true else sp.And.make_args(condition),
        key=lambda x: (sp.count_ops(x), str(x)),
    )
    texts = (
        f"{_text(x.lhs)} {_RELATIONS.get(x.rel_op, x.rel_op)} {_text(x.rhs)}" for x in relations
    )
    return f"for {', '.join(texts)}" if relations else "everywhere"


def _origin(result: ClosedForm) -> Iterator[str]:
    yield from (f"Note: {note}." for note in result.notes)
    if result.fitted:
        yield "Constants were recognised from their digits, not derived."
    place = ", ".join(f"{symbol} = {_text(value)}" for symbol, value in result.checked.items())
    yield f"Checked against the numbers to {CHECKED_DIGITS} digits{f' at {place}' if place else ''}."


def _text(formula: sp.Expr) -> str:
    return plain_text(for_reading(formula), keep_order=True)


def _broken(start: str, formula: sp.Expr) -> Iterator[str]:
    return at_signs(start, _text(formula))
