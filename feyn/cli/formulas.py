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
            if as_json:
                console.say([json.dumps(records.series(integral))])
            elif style == "text":
                middle = ["", *derivation(integral)] if steps else []
                console.say([*notes.heading(integral), *middle, *notes.formulas(integral), ""])
            else:
                console.say(notes.code(integral, style))


def check_style(style: str) -> None:
    if style not in PRINTERS:
        raise InputError(f"--format: there is no format {style!r}; {suggestion(style, PRINTERS)}")
