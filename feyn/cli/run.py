"""The commands that compute Laurent coefficients, and export them."""

import io
import json
from collections.abc import Callable
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Annotated
lazy import logging

import typer

from feyn.batch import listing, local, runs
from feyn.batch.local import Stalled
from feyn.batch.plan import Entry, Report, Settings, plan
from feyn.batch.points import scan
from feyn.batch.tasks import time_limit
from feyn.brackets.search import BUDGET
from feyn.cli import console, options
from feyn.errors import extra
from feyn.formats import records
from feyn.formats.point_table import read_table
from feyn.formats.results_file import ResultsFile
from feyn.integral import MOST_REGIONS, Integral
from feyn.storage import files as disk
from mob import Unreachable
lazy from feyn.batch import cluster
lazy from feyn.formats import notes, number_tables, result_table
lazy from feyn.formats.structure_labels import usual_names


def run(
    files: options.Files,
    at: options.At = None,
    vary: options.Vary = None,
    points: Annotated[
        Path | None, typer.Option(metavar="TABLE.csv", help="A table with a point in each row.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="RESULTS.jsonl", help="Append each result here; a rerun does what is missing."
        ),
    ] = None,
    digits: options.Digits = None,
    order: options.Order = None,
    convention: options.Convention = "default",
    method: options.Method = None,
    jobs: options.Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Compute on this Dask cluster.")
    ] = None,
    wait: Annotated[
        float | None,
        typer.Option(
            min=0,
            metavar="SECONDS",
            help="How long the cluster may have no worker. Default: 60, or --timeout if less.",
        ),
    ] = None,
    timeout: options.Timeout = None,
    budget: options.Budget = BUDGET,
    as_json: options.Json = False,
) -> None:
    """The series of each diagram, and its Laurent coefficients at each point.

    \b
    feyn run box.yaml
    feyn run box.yaml --at s=-1,t=-2 --order 2 --digits 50
    feyn run box.yaml --vary s=1:10:100 --at t=-2 --out scan.jsonl
    feyn run diagrams/ --points table.csv --out scan.jsonl
    """
    with console.reporting() as report:
        given = scan(at or (), vary or (), read_table(points) if points else None)
        settings = Settings(convention, budget, order, digits, timeout, method)
        entries = plan(files, given, settings, report)
        console.flush(report)
        for entry in (entry for entry in entries if entry.is_first and not entry.points):
            report.notes.append(f"{entry.path} has no points; for numbers, give one with --at")
        execute: runs.Executor = partial(local.results, jobs=jobs, isolated=bool(out))
        if scheduler:
            execute = _on_cluster(scheduler, wait, timeout)
        if out and entries:
            _save(entries, execute, out, as_json, report)
        elif entries:
            _show(entries, execute, as_json, report)


def _on_cluster(address: str, wait: float | None, timeout: float | None) -> runs.Executor:
    extra("distributed", "cluster")
    # Dask logs a traceback for each fault that we report in a line, even after its client is closed.
    logging.disable(logging.CRITICAL)
    if wait is None:
        wait = min(cluster.WAIT, timeout or cluster.WAIT)
    return partial(cluster.results, address=address, wait=wait, tell=console.complain)


def _save(
    entries: list[Entry], execute: runs.Executor, out: Path, as_json: bool, report: Report
) -> None:
    with closing(ResultsFile(out)) as file:
        slots = runs.missing(entries, file, report)
        try:
            with console.progress(len(slots)) as advance:
                for record in runs.into_file(entries, slots, execute, file, report):
                    advance()
                    if as_json:
                        console.say([json.dumps(record)])
        except Stalled as error:
            raise Stalled(
                f"{error}. {out} keeps the results so far, and the same command will go on"
            ) from None
    for entry in (entries[i] for i in sorted({i for i, _ in slots})):
        if isinstance(entry.derivation, listing.Unlisted) and not entry.is_in_long_list:
            report.notes.append(f"{entry.place}: no index: {entry.derivation}")
    report.notes.append(
        f"{out}: {notes.counted(report.computed, 'point')} computed, {report.kept} there already"
    )


def _show(entries: list[Entry], execute: runs.Executor, as_json: bool, report: Report) -> None:
    with console.progress(sum(len(entry.points) for entry in entries)) as advance:
        results = console.counting(runs.in_order(entries, execute, report), advance)
        for entry in entries:
            own = islice(results, len(entry.points))
            if as_json:
                console.say([json.dumps(_record(entry, report) | {"points": list(own)})])
                continue
            lines, names = _text(entry, report), usual_names(entry.integral)
            if entry is not entries[0]:
                console.say([""])
            console.say(lines)
            for result in own:
                console.say(["", *number_tables.point(result, names)])


def _record(entry: Entry, report: Report) -> records.Record:
    series = _formulas(entry, records.series, report)
    if not isinstance(series, Unreachable):
        return entry.heading | series
    if not _is_failure(entry, series) and not entry.is_in_long_list:
        console.complain(f"{entry.place}: no series: {series}")
    return entry.heading | {"regions": [], "regions_complete": False, "no_series": str(series)}


def _text(entry: Entry, report: Report) -> list[str]:
    if entry.is_in_long_list:
        opening = (
            [*notes.description(entry.whole), f"no series: {entry.derivation}", ""]
            if entry.is_first
            else []
        )
        return [*opening, notes.name(entry.integral)]
    lines = _formulas(entry, _notes, report, notes.BRIEF_REGIONS)
    if not isinstance(lines, Unreachable):
        return lines
    heading = notes.heading if isinstance(entry.derivation, int) else notes.description
    return [*heading(entry.integral), f"no series: {lines}"]


def _notes(integral: Integral) -> list[str]:
    return [*notes.heading(integral), *notes.formulas(integral, brief=True)]


def _formulas[T](
    entry: Entry, make: Callable[[Integral], T], report: Report, shown: int = MOST_REGIONS
) -> T | Unreachable:
    """Formulas, or why there are none. That must not stop the numbers."""
    try:
        if isinstance(entry.derivation, Unreachable):
            raise entry.derivation
        with time_limit(entry.job.timeout):
            return make(listing.listed(entry.integral, shown))
    except Unreachable as error:
        if _is_failure(entry, error):
            report.failed.append(f"{entry.place}: no series: {error}")
        return error


def _is_failure(entry: Entry, error: Unreachable) -> bool:
    """A run is for its numbers. Only without points do the series count, unless left out on purpose."""
    return not entry.points and not isinstance(error, listing.Unlisted)


def export(
    results: Annotated[Path, typer.Argument(metavar="RESULTS.jsonl", help="From --out or --json.")],
    out: Annotated[
        Path | None, typer.Option(metavar="TABLE.csv", help="Default: print it.")
    ] = None,
    decimal: Annotated[
        bool, typer.Option("--decimal", help="Points as decimals, for a spreadsheet.")
    ] = False,
) -> None:
    """Results as a CSV table, with a row for each point and tensor structure.

    \b
    feyn export scan.jsonl --out scan.csv
    feyn export scan.jsonl --decimal --out scan.csv
    """
    with console.reporting():
        table = io.StringIO()
        result_table.export(results, table, decimal)
        if out is None:
            console.say([table.getvalue().removesuffix("\n")])
        else:
            disk.write_new(out, table.getvalue().encode(), ours=b"name,convention,")
