"""The commands that print formulas."""

import json
from collections.abc import Iterator
from typing import Annotated

import typer

from feyn.batch.plan import diagrams
from feyn.batch.points import one_point
from feyn.batch.tasks import time_limit
from feyn.brackets.search import BUDGET
from feyn.cli import console, options
from feyn.errors import InputError, prefixed
from feyn.formats.diagram_file import load
from feyn.integral import MOST_REGIONS, Integral
from feyn.limits import MOST_SEARCH
from mob import Unreachable
lazy from feyn.closed.formula import ClosedForm, Elliptic
lazy from feyn.evaluation.expansions import has_open_sums
lazy from feyn.formats import closed_forms, expansion_text, notes, records, typeset
lazy from feyn.formats.steps import steps as derivation
lazy from feyn.formats.structure_labels import alike, usual_names
lazy from mob import Expansion

NOT_EXACT = "No form that is exact in eps was found, so the order is that of the file."
MAY_CLOSE = "With a point, as in --at, the sums may close for its signs."


def series(
    files: options.Files,
    style: options.Style = "text",
    steps: options.Steps = False,
    regions: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=MOST_SEARCH,
            help=f"The most regions to list, each whole. Default: {MOST_REGIONS}.",
        ),
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Do not cut the text to two screens.")
    ] = False,
    convention: options.Convention = "default",
    budget: options.Budget = BUDGET,
    timeout: options.Timeout = None,
    as_json: options.Json = False,
) -> None:
    """The hypergeometric series of each diagram, region by region.

    \b
    feyn series box.yaml --steps
    feyn series box.yaml --format mathematica
    """
    with console.reporting() as report, console.progress():
        for path, diagram in diagrams(files, report):
            for member in diagram.integrals:
                place = member._titled(path)
                try:
                    with time_limit(timeout):
                        integral = Integral(member, convention, budget, regions or MOST_REGIONS)
                        whole = full or regions is not None
                        lines = list(_series(integral, "json" if as_json else style, steps, whole))
                except InputError as error:
                    report.bad.append(f"{place}: {error}")
                except Unreachable as error:
                    report.failed.append(f"{place}: {error}")
                else:
                    console.say(lines)


def _series(integral: Integral, style: str, steps: bool, whole: bool) -> Iterator[str]:
    if style not in ("json", "text"):
        yield from notes.code(integral, style, list(derivation(integral)) if steps else ())
        return
    # A product of Gammas has its Laurent coefficients in closed form too.
    closed = None if integral.index else _closed_form(integral)
    if style == "json":
        record = records.series(integral)
        if closed and "" not in closed:
            record["laurent"] = records.expansions(closed)
        elif closed:
            laurent = records.expansions(closed)
            record["laurent"] = laurent["coefficients"]
            record["laurent_condition"] = laurent["condition"]
        if steps:
            record["steps"] = list(derivation(integral))
        yield json.dumps(record)
        return
    yield from notes.heading(integral)
    if steps:
        yield from ["", *derivation(integral)]
    yield from notes.formulas(integral, screens=not whole)
    if closed:
        yield from ["", *_expansions(integral, closed, [], style)]
    yield ""


def _expansions(
    integral: Integral, results: dict[str, Expansion], small: list[str], style: str
) -> Iterator[str]:
    names = integral.diagram._latex_names
    masses = {str(line.mass2) for line in integral.diagram._family.lines}
    for label, result in alike(results, usual_names(integral)):
        yield from notes.remark(label, style, names)
        left = typeset.left_side(label, names)
        if isinstance(result, ClosedForm):
            yield from closed_forms.lines(result, style, left)
        else:
            yield from expansion_text.lines(result, small, style, names, masses, left)


def _closed_form(integral: Integral) -> dict[str, Expansion] | None:
    try:
        return integral._expander.in_scales([], 1, min(integral.diagram.order, 2))
    except Unreachable:
        return None


def expand(
    file: options.File,
    small: Annotated[
        list[str] | None,
        typer.Option(metavar="SCALE", help="The small scale; several are small alike."),
    ] = None,
    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="s=-1,t=-2",
            help="A point of the region that is wanted. Default: the file's first.",
        ),
    ] = None,
    terms: Annotated[int, typer.Option(help="How many powers of the small scale to keep.")] = 3,
    order: Annotated[
        int | None, typer.Option(help="Expand through this power of eps. Default: exact in eps.")
    ] = None,
    style: options.Style = "text",
    convention: options.Convention = "default",
    budget: options.Budget = BUDGET,
    timeout: options.Timeout = None,
    as_json: options.Json = False,
) -> None:
    """The Laurent coefficients in polylogarithms, or the exact expansion in a --small scale.

    \b
    feyn expand box.yaml --order 2 --at s=3,t=-1
    feyn expand box.yaml --small t --terms 3
    feyn expand box.yaml --small t --terms 2 --order 0 --format latex
    """
    with console.reporting() as report, console.progress():
        whole = Integral(load(file), convention, budget)
        scales = [name.strip() for text in small or () for name in text.split(",")]
        point = one_point(at or (), whole.diagram.symbols)
        if order is None and not scales:
            order = whole.diagram.order
        for integral in whole.integrals:
            try:
                with prefixed(str(file)), time_limit(timeout):
                    results = integral._expander.result(scales, terms, order, point)
            except Unreachable as error:
                report.failed.append(
                    f"{notes.name(integral)}: {error}" if integral is not whole else str(error)
                )
                if isinstance(error, Elliptic) and style == "text" and not as_json:
                    console.say(_series_instead(integral, timeout))
                continue
            if as_json:
                console.say([json.dumps(records.heading(integral) | records.expansions(results))])
                continue
            opening = (
                [*notes.heading(integral), ""]
                if style == "text"
                else [notes.title(integral, style)]
            )
            if order is None and any(x.order is not None for x in results.values()):
                opening += [NOT_EXACT] if style == "text" else notes.remark(NOT_EXACT, style)
            console.say([*opening, *_expansions(integral, results, scales, style)])
            may_close = (x.small and has_open_sums(x) for x in results.values())
            if style == "text" and point is None and any(may_close):
                console.say([MAY_CLOSE])


def _series_instead(integral: Integral, timeout: float | None) -> list[str]:
    """An elliptic diagram has no polylogarithms, but it keeps its series."""
    try:
        with time_limit(timeout):
            return [*notes.heading(integral), *notes.formulas(integral, brief=True)]
    except Unreachable:
        return []
