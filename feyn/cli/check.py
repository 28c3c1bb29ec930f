"""The command for a second opinion."""

import json
from functools import partial
from typing import Annotated

import typer

from feyn.batch import local, runs
from feyn.batch.plan import Settings, plan
from feyn.batch.points import scan
from feyn.brackets.search import BUDGET
from feyn.cli import console, options
from feyn.errors import InputError
lazy from feyn.formats import notes, number_tables
lazy from feyn.secdec import comparison, opinion


def check(
    file: options.File,
    at: options.At = None,
    precision: Annotated[
        float, typer.Option(min=1e-14, max=0.1, help="The relative error to ask of pySecDec.")
    ] = 1e-5,
    digits: options.Digits = None,
    order: options.Order = None,
    convention: options.Convention = "default",
    method: options.Method = None,
    jobs: options.Jobs = None,
    timeout: options.Timeout = None,
    as_json: options.Json = False,
) -> None:
    """The same points by pySecDec, side by side. Needs the extra `check`, g++ and make.

    \b
    feyn check box.yaml --at s=-1,t=-2 --order 0
    """
    with console.reporting() as report, console.progress():
        settings = Settings(convention, BUDGET, order, digits, timeout, method)
        entries = plan([file], scan(at or (), ()), settings, report)
        opinion.require_tools()
        count = jobs or local.cores()
        for entry in entries:
            if not entry.points:
                raise InputError(f"{entry.path}: there are no points to check; give one with --at")
            ours = list(runs.in_order([entry], partial(local.results, jobs=count), report))
            theirs = opinion.opinions(entry.job, entry.points, precision, count)
            results = list(map(comparison.compared, ours, theirs))
            for result in results:
                report.note_failure(entry, comparison.verdict(result))
            if as_json:
                console.say([json.dumps(entry.heading | {"points": results})])
            else:
                title = f"{notes.name(entry.integral)}, {convention} convention"
                console.say([title] if entry.is_first else ["", title])
                console.say(
                    line for result in results for line in ("", *number_tables.comparison(result))
                )
