"""The commands that print formulas."""

import json
from typing import Annotated

import typer

from feyn.cli import console, options
from feyn.errors import InputError, suggestion
from feyn.formats import notes, records
from feyn.formats.diagram_file import load
from feyn.formats.formulas import PRINTERS
from feyn.formats.steps import steps as derivation
from feyn.integral import MOST_REGIONS, Integral
from feyn.search import BUDGET
from mob import Expansion, Unreachable


def series(
    files: options.Files,
    style: options.Style = "text",
    steps: Annotated[bool, typer.Option("--steps", help="Show the derivation.")] = False,
    regions: Annotated[
        int, typer.Option(min=1, max=10_000, help="The most regions to list.")
    ] = MOST_REGIONS,
    convention: options.Convention = "default",
    budget: options.Budget = BUDGET,
    as_json: options.Json = False,
) -> None:
    """The hypergeometric series of each diagram, region by region.

    \b
    feyn series box.yaml --steps
    feyn series box.yaml --format mathematica
    """
    with console.reporting(), console.progress():
        check_style(style)
        for path in files:
            integral = Integral(load(path), convention, budget, regions)
            # A product of Gammas has its Laurent coefficients in closed form too.
            closed = None if integral.index else _closed_form(integral)
            if as_json:
                laurent = {"laurent": records.expansion(closed)["coefficients"]} if closed else {}
                console.say([json.dumps(records.series(integral) | laurent)])
            elif style == "text":
                middle = ["", *derivation(integral)] if steps else []
                last = ["", *notes.expansion(closed, [], style)] if closed else []
                console.say(
                    [*notes.heading(integral), *middle, *notes.formulas(integral), *last, ""]
                )
            else:
                console.say(notes.code(integral, style))


def _closed_form(integral: Integral) -> Expansion | None:
    try:
        return integral.expand(order=min(integral.diagram.order, 2))
    except Unreachable:
        return None


def expand(
    file: options.File,
    small: Annotated[
        list[str] | None,
        typer.Option(metavar="SCALE", help="The small scale; several are small alike."),
    ] = None,
    terms: Annotated[int, typer.Option(help="How many powers of the small scale to keep.")] = 3,
    order: Annotated[
        int | None, typer.Option(help="Expand through this power of eps. Default: exact in eps.")
    ] = None,
    style: options.Style = "text",
    convention: options.Convention = "default",
    budget: options.Budget = BUDGET,
    as_json: options.Json = False,
) -> None:
    """The exact expansion in a small scale, logarithms included.

    Without --small, the Laurent coefficients of a diagram of index 0, in closed form.

    \b
    feyn expand box.yaml --small t --terms 3
    feyn expand box.yaml --small t --terms 2 --order 0 --format latex
    """
    with console.reporting(), console.progress():
        check_style(style)
        integral = Integral(load(file), convention, budget)
        scales = [name.strip() for text in small or () for name in text.split(",")]
        with console.option(str(file)):
            result = integral.expand(
                scales, terms, integral.diagram.order if order is None and not scales else order
            )
        if as_json:
            console.say([json.dumps(records.heading(integral) | records.expansion(result))])
        elif style == "text":
            console.say([*notes.heading(integral), "", *notes.expansion(result, scales, style)])
        else:
            console.say([notes.title(integral, style), *notes.expansion(result, scales, style)])


def check_style(style: str) -> None:
    if style not in PRINTERS:
        raise InputError(f"--format: there is no format {style!r}; {suggestion(style, PRINTERS)}")
