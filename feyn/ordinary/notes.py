"""An ordinary integral's results, as JSON and as text."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import sympy as sp

import mob
from feyn.formats import notes, number_tables
from feyn.formats.records import FORMAT, Record
from feyn.formats.series_text import sum_lines
from feyn.notation.equations import equation
from feyn.notation.formulas import PRINTERS, plain_text, sympy_text
from feyn.notation.names import completed
from feyn.notation.prose import paragraph
from feyn.ordinary.results import Formulas


def record(result: mob.Result, formulas: Formulas, values: Sequence[Record], steps: bool) -> Record:
    def case(one: mob.Case) -> Record:
        parts = {"expression": sympy_text(one.expression), "condition": sympy_text(one.condition)}
        return {"small": list(map(sympy_text, one.small)), **parts, "confirmed": one.confirmed}

    whole: Record = {
        "format": FORMAT,
        "name": sympy_text(result.integrand),
        "variables": [x.name for x in result.variables],
        "ranges": [list(map(sympy_text, ends)) for ends in result.ranges],
        "convention": "default",
        "index": formulas.index,
        "regions": list(map(case, formulas.regions)),
        "regions_complete": formulas.complete,
        "boundary": formulas.boundary and case(formulas.boundary),
        "conditions": None if formulas.conditions is None else sympy_text(formulas.conditions),
    }
    if formulas.reason:
        whole["reason"] = formulas.reason
    if steps:
        whole["steps"] = list(formulas.steps)
    whole["points"] = list(values)
    return whole


def lines(
    result: mob.Result, formulas: Formulas, values: Sequence[Record], steps: bool, style: str
) -> Iterator[str]:
    """The formulas in `style`. For another program, all the other lines are comments."""
    if style == "latex":
        yield from _typeset(result, formulas, values, steps)
        return
    for line in _lines(result, formulas, values, steps):
        if isinstance(line, str):
            opening, closing = notes.COMMENTS.get(style, ("", ""))
            yield opening + notes.comment(line) + closing if opening and line else line
        elif style == "text":
            yield from sum_lines("I", line)
        else:
            yield PRINTERS[style](line)


def _typeset(
    result: mob.Result, formulas: Formulas, values: Sequence[Record], steps: bool
) -> Iterator[str]:
    """The integral, its formulas and what is said of them. Tables of numbers are comments."""
    names = completed({}, (x.name for x in (*result.variables, *result.parameters)))
    yield from equation("I", result._written(), names)
    for line in islice(_lines(result, formulas, (), steps), 1, None):
        yield from paragraph(line, names) if isinstance(line, str) else equation("I", line, names)
    yield from (f"% {notes.comment(line)}" for line in _values(values) if line)


def _lines(
    result: mob.Result, formulas: Formulas, values: Sequence[Record], steps: bool
) -> Iterator[str | sp.Expr]:
    measure = " ".join(f"d{x}" for x in result.variables)
    yield f"I = ∫ {plain_text(result.integrand)} {measure} over {_ranges(result)}"
    if formulas.reason and formulas.regions:
        yield f"a formula may be missing: {formulas.reason}"
    elif formulas.reason:
        yield f"no formula: {formulas.reason}"
    elif formulas.index is not None:
        yield f"index {formulas.index}"
    if steps:
        yield from ("", *(step.replace("**", "^") for step in formulas.steps))
    for case in formulas.regions:
        yield from ("", f"{_heading(case)}:", case.expression)
    if formulas.boundary:
        yield from ("", f"{_heading(formulas.boundary)}: the mean of the two")
    if not formulas.complete:
        yield from ("", "There are more regions; --at gives the value in any of them.")
    if formulas.regions and result.parameters:
        yield from ("", "The formulas hold where the integral converges.")
        if formulas.conditions is None:
            yield "That is decided point by point; give one with --at."
        elif formulas.conditions == sp.true:
            yield "It always does."
        else:
            yield f"It converges if {_condition(formulas.conditions)}."
    yield from _values(values)


def _values(values: Sequence[Record]) -> Iterator[str]:
    for value in values:
        yield from ("", *number_tables.point(value))
        if "confirmation" in value:
            yield f"  {value['confirmation']}"
        if check := value.get("check"):
            yield f"  quadrature: {check.get('reason') or _comparison(check)}"


def _comparison(check: Record) -> str:
    value = check["value"]
    number = value["re"]
    if value["im"] != "0":
        number += f" + {value['im']} i"
    verdict = "agrees" if check["agrees"] else "DISAGREES"
    return f"{number} ± {value['error']}; {verdict} (difference {check['difference']})"


def _ranges(result: mob.Result) -> str:
    texts = [f"({plain_text(low)}, {plain_text(high)})" for low, high in result.ranges]
    texts = [re.sub(r"\boo\b", "∞", text) for text in texts]
    if len(set(texts)) == 1:
        return texts[0]
    return ", ".join(f"{x} in {text}" for x, text in zip(result.variables, texts, strict=True))


def _heading(case: mob.Case) -> str:
    """Where a formula holds, and what is in doubt about it."""
    where = "everywhere" if case.condition == sp.true else f"for {_condition(case.condition)}"
    remarks = []
    if 1 in case.small:
        remarks.append("sums at a fixed argument are meant by analytic continuation")
    if not case.confirmed:
        remarks.append("unconfirmed: it could not be tested against the value")
    return f"{where} ({'; '.join(remarks)})" if remarks else where


def _condition(condition: sp.Basic) -> str:
    if isinstance(condition, sp.And):
        return " and ".join(sorted(map(_condition, condition.args)))
    if isinstance(condition, sp.Or):
        return f"({' or '.join(map(_condition, condition.args))})"
    if not condition.is_Relational:
        return str(condition).lower()
    if isinstance(condition.lhs, sp.Mod):
        whole = "is whole" if isinstance(condition, sp.Eq) else "is not whole"
        return f"{plain_text(condition.lhs.args[0])} {whole}"
    sign = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥"}.get(condition.rel_op, condition.rel_op)
    return f"{plain_text(condition.lhs)} {sign} {plain_text(condition.rhs)}"
