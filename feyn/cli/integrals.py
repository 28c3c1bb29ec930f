"""The command for ordinary integrals."""

import json
from typing import Annotated

import typer

from feyn.cli import console, options
from feyn.limits import MOST_DIGITS
lazy from feyn.ordinary import notes, results

TIMEOUT = 600.0  # seconds; a limit, chosen for a user's patience


def integrate(
    integrand: Annotated[str, typer.Argument(metavar="EXPR", help="The integrand, in quotes.")],
    variables: Annotated[
        list[str],
        typer.Argument(metavar="VAR...", help="Each runs from 0 to ∞, or as in x=0:1 or x=-oo:oo."),
    ],
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="a=1,b=2", help="Values of the parameters. Repeatable."),
    ] = None,
    digits: Annotated[
        int, typer.Option(min=1, max=MOST_DIGITS, metavar="N", help="Digits of each value.")
    ] = 16,
    check: Annotated[
        bool, typer.Option("--check", help="Show the value that quadrature gives, too.")
    ] = False,
    steps: options.Steps = False,
    style: options.Style = "text",
    timeout: options.Timeout = TIMEOUT,
    as_json: options.Json = False,
) -> None:
    """An ordinary integral: its formulas, and its value at each point.

    \b
    feyn integrate "exp(-a*x)*sin(b*x)" x --at a=1,b=2
    feyn integrate "besselj(0,a*x)^2*besselj(1,b*x)" x --steps
    feyn integrate "log(1+x)/x" x=0:1
    feyn integrate "x^3/(exp(x)-1)" x --digits 50 --check
    """
    with console.reporting() as report, console.progress():
        result, doubts = results.read(integrand, variables)
        for doubt in doubts:
            console.warn(doubt)
        points = results.points(result, at or ())
        values = [results.value(result, point, digits, check, timeout) for point in points]
        formulas = results.formulas(result, values, timeout)
        if as_json:
            console.say([json.dumps(notes.record(result, formulas, values, steps))])
        else:
            console.say(notes.lines(result, formulas, values, steps, style))
        report.failed += results.faults(formulas, values)
