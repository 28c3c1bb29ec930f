"""feyn run"""

import json

import typer

from feyn import values
from feyn.cli import console, options
from feyn.formats import notes, records
from feyn.formats.diagram_file import load
from feyn.integral import Integral
from feyn.outcome import outcome
from feyn.search import BUDGET


def run(
    files: options.Files,
    at: options.At = None,
    digits: options.Digits = None,
    order: options.Order = None,
    convention: options.Convention = "default",
    timeout: options.Timeout = None,
    budget: options.Budget = BUDGET,
    as_json: options.Json = False,
) -> None:
    """The series of each diagram, and its Laurent coefficients at each point."""
    failed = False
    with console.reporting(), console.progress():
        for path in files:
            diagram = load(path)
            integral = Integral(diagram, convention, budget)
            with console.option("--at"):
                points = [
                    values.point(options.assignments(text), diagram.symbols) for text in at or ()
                ]
            top, count = diagram.order if order is None else order, digits or diagram.digits
            results = [
                outcome(integral, point, top, count, timeout) for point in points or diagram.points
            ]
            failed |= any(result["status"] != "ok" for result in results)
            if as_json:
                console.say([json.dumps(records.series(integral) | {"points": results})])
            else:
                console.say([*notes.heading(integral), *notes.formulas(integral, brief=True)])
                for result in results:
                    console.say(["", *notes.point(result)])
    raise typer.Exit(failed)
