"""The commands that make pictures."""

from functools import partial
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from feyn.batch import local, runs
from feyn.batch.plan import Settings, plan
from feyn.batch.points import scan
from feyn.brackets.search import BUDGET
from feyn.cli import console, options
from feyn.errors import InputError, extra, prefixed
from feyn.formats.diagram_file import load
lazy from feyn.formats.plot import curves
lazy from feyn.pictures import figures, tikz

DIGITS = 6  # more than a curve can show
Out = Annotated[
    Path | None,
    typer.Option(
        metavar="PICTURE", help="A .png, .svg or .pdf file. Default: a PNG here, named after FILE."
    ),
]


def draw(
    file: options.File,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PICTURE",
            help="A .png, .svg or .pdf file, or .tex for TikZ. Default: a PNG here, named after FILE.",
        ),
    ] = None,
    title: Annotated[str, typer.Option(metavar="TEXT", help="Plain text to set above it.")] = "",
) -> None:
    """A picture of the diagram. Any but TikZ needs the extra `plot`.

    \b
    feyn draw kite.yaml --out kite.svg --title "The kite"
    feyn draw double_box.yaml --out double_box.tex
    """
    with console.reporting():
        diagram, path = load(file), out or Path(f"{file.stem}.png")
        is_tikz = path.suffix.lower() == ".tex"
        with prefixed(str(file)):
            picture = diagram.tikz(title) if is_tikz else diagram.draw(title)
        (tikz.save if is_tikz else figures.save)(picture, path)
        console.say([str(path)])


def plot(
    file: options.File,
    vary: Annotated[
        list[str], typer.Option(metavar="s=-5:20[:COUNT[:log]]", help="The range of one symbol.")
    ],
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="m2=1", help="The other symbols. Default: the file's first point."),
    ] = None,
    out: Out = None,
    order: options.Order = None,
    convention: options.Convention = "default",
    method: options.Method = None,
    jobs: options.Jobs = None,
    timeout: options.Timeout = None,
) -> None:
    """A plot of the Laurent coefficients along a range. Needs the extra `plot`.

    \b
    feyn plot bubble.yaml --vary s=-5:20 --at m2=1 --out threshold.pdf
    """
    with console.reporting() as report:
        if advice := scan(at or (), ()).one_point():
            raise InputError(f"--at: a plot takes one point; {advice}")
        for option, texts in (("--at", at or []), ("--vary", vary)):
            if len(texts) > 1:
                console.warn(f"a plot takes one {option}, so only the last counts")
        given = scan((at or [])[-1:], vary[-1:])
        if len(given.axes) != 1:
            raise InputError("--vary: give the range of one symbol, as in s=-5:20")
        (axis,) = given.axes
        path = out or Path(f"{file.stem}_{axis.name}.png")
        figures.require_writable(path)
        settings = Settings(convention, BUDGET, order, DIGITS, timeout, method)
        entries = plan([file], given, settings, report)
        extra("matplotlib", "plot")
        execute = partial(local.results, jobs=jobs)
        # A folder gives many diagrams, and there is one picture.
        entries = [entry for entry in entries if entry.whole is entries[0].whole]
        with console.progress(sum(len(entry.points) for entry in entries)) as advance:
            stream = console.counting(runs.in_order(entries, execute, report), advance)
            results = {
                str(entry.settings.get("powers", "")): list(islice(stream, len(entry.points)))
                for entry in entries
            }
        if any(result["status"] == "ok" for own in results.values() for result in own):
            figures.save(curves(entries[0].settings, axis.name, results, axis.logarithmic), path)
            console.say([str(path)])
