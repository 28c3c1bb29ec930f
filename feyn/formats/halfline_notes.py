"""An ordinary integral's results, as JSON and as text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

import mob
from feyn.formats import notes
from feyn.formats.formulas import PRINTERS, plain_text, sympy_text
from feyn.formats.records import FORMAT, Record
from feyn.halfline import Formulas


def record(result: mob.Result, formulas: Formulas, values: Sequence[Record], steps: bool) -> Record:
    def case(one: mob.Case) -> Record:
        parts = {"expression": sympy_text(one.expression), "condition": sympy_text(one.condition)}
        return {"small": list(map(sympy_text, one.small)), **parts}

    return {
        "format": FORMAT,
        "name": sympy_text(result.integrand),
        "variables": [x.name for x in result.variables],
        "convention": "default",
        "index": formulas.index,
        "regions": list(map(case, formulas.regions)),
        "regions_complete": formulas.complete,
        "boundary": formulas.boundary and case(formulas.boundary),
        "conditions": None if formulas.conditions is None else sympy_text(formulas.conditions),
        **({"reason": formulas.reason} if formulas.reason else {}),
        **({"steps": list(formulas.steps)} if steps else {}),
        "points": list(values),
    }


def lines(
    result: mob.Result, formulas: Formulas, values: Sequence[Record], steps: bool, style: str
) -> Iterator[str]:
    """The formulas in `style`. In any but plain text, all the other lines are comments."""
    for line in _lines(result, formulas, values, steps):
        if isinstance(line, str):
            opening, closing = notes.COMMENTS.get(style, ("", ""))
            yield opening + notes.comment(line) + closing if opening and line else line
        else:
            yield from notes.sum_lines("I", line) if style == "text" else [PRINTERS[style](line)]


def _lines(
    result: mob.Result, formulas: Formulas, values: Sequence[Record], steps: bool
) -> Iterator[str | sp.Expr]:
    measure = " ".join(f"d{x}" for x in result.variables)
    yield f"I = ∫ {plain_text(result.integrand)} {measure} over (0, ∞)"
    yield f"no formula: {formulas.reason}" if formulas.reason else f"index {formulas.index}"
    if steps:
        yield from ("", *(step.replace("**", "^") for step in formulas.steps))
    for case in formulas.regions:
        exact = case.condition != sp.true
        yield from (
            "",
            f"for {_condition(case.condition)}:" if exact else f"{notes.condition(case)}:",
            case.expression,
        )
    if formulas.boundary:
        yield from (
            "",
            f"for {_condition(formulas.boundary.condition)}: the mean of their two limits",
        )
    if not formulas.complete:
        yield from ("", "There are more regions; --at gives the value in any of them.")
    if formulas.regions and result.parameters:
        yield ""
        yield "The formulas take the parameters as positive, and hold where the integral converges."
        if formulas.conditions is None:
            yield "That is decided point by point; give one with --at."
        else:
            yield (
                f"It converges if {_condition(formulas.conditions)}."
                if formulas.conditions != sp.true
                else "It always does."
            )
    for value in values:
        yield from ("", *notes.point(value))
        if check := value.get("check"):
            yield f"  quadrature: {check.get('reason') or _comparison(check)}"


def _comparison(check: Record) -> str:
    value = check["value"]
    number = value["re"] + f" + {value['im']} i" * (value["im"] != "0")
    verdict = "agrees" if check["agrees"] else "DISAGREES"
    return f"{number} ± {value['error']}; {verdict} (difference {check['difference']})"


def _condition(condition: sp.Basic) -> str:
    parts = sp.And.make_args(condition)
    return " and ".join(
        sorted(
            f"{plain_text(x.lhs)} {x.rel_op.replace('==', '=')} {plain_text(x.rhs)}" for x in parts
        )
    )
