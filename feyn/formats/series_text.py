"""A sum of series in text: a line for each, under the factors that they share."""

from collections.abc import Iterator
from textwrap import wrap

import sympy as sp
from sympy.core.function import AppliedUndef

from feyn.formats.structure_labels import WIDTH
from feyn.notation.formulas import plain_text

_LONG = (sp.gamma, sp.hyper, sp.appellf1, sp.Sum, sp.Limit, AppliedUndef)  # earn a term a line


def sum_lines(left: str, expression: sp.Expr) -> Iterator[str]:
    """`left` = …, with each series of a sum on a line of its own."""
    limit = expression if isinstance(expression, sp.Limit) else None
    start = f"  {left} = "
    if limit is not None:
        yield f"{start}the limit {limit.args[1]} → 0 of"
        start, expression = " " * len(start), limit.args[0]
    yield from _series_lines(start, expression)


def _series_lines(start: str, expression: sp.Expr) -> Iterator[str]:
    """A line for each series. A term that is too long shows its common factor, and then its own terms."""
    terms = expression.as_ordered_terms() if expression.is_Add else [expression]
    plain = sp.Add(*(term for term in terms if not term.has(*_LONG)))
    terms = [plain] * (plain != 0 or expression == 0) + [x for x in terms if x.has(*_LONG)]
    for term in sorted(terms, key=lambda x: x is not plain and x.could_extract_minus_sign()):
        text = plain_text(term)
        brackets = [x for x in sp.Mul.make_args(term) if x.is_Add and x.has(*_LONG)]
        is_split = len(start + text) > WIDTH and len(brackets) == 1
        if is_split:
            text = f"{plain_text(sp.Mul(*(x for x in term.args if x not in brackets)))} ×\0["
        if start.endswith("+ ") and text.startswith("-"):
            start, text = start[:-2] + "- ", text[1:]
        yield from between_factors(start, text)
        if is_split:
            *lines, last = _series_lines(" " * (len(start) + 4), brackets[0])
            yield from [*lines, f"{last} ]"]
        start = " " * (len(start) - 2) + "+ "


def between_factors(start: str, text: str) -> list[str]:
    """Lines break between factors where they can, and not inside a short bracket."""
    openings, marks = list[int](), list(text)
    for i, mark in enumerate(text):
        if mark in "({":
            openings.append(i)
        elif mark in ")}" and i - (first := openings.pop()) < WIDTH // 3:
            marks[first:i] = text[first:i].replace(" ", "\0")
        elif mark == " ":
            is_joint = text[i - 1] in ",;)!" or text[i + 1] in "+-"
            if text[i - 2 : i] in (" +", " -") or (openings and not is_joint):
                marks[i] = "\0"
    lines = wrap(
        "".join(marks),
        WIDTH,
        initial_indent=start,
        subsequent_indent=" " * (len(start) + 2),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]
