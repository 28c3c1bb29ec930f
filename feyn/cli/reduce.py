"""The command that reduces integrals to masters."""

import json
from typing import Annotated

import typer

from feyn.batch.plan import diagrams
from feyn.batch.points import assignments
from feyn.batch.tasks import time_limit
from feyn.cli import console, options
from feyn.errors import InputError, prefixed
from feyn.model import values
from mob import Unreachable
lazy from feyn import reduced
lazy from feyn.formats import reductions


def reduce(
    files: options.Files,
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="s=-1,m2=1", help="Numbers for some or all scales."),
    ] = None,
    style: options.Style = "text",
    timeout: Annotated[
        float | None, typer.Option(min=0, metavar="SECONDS", help="Give up a file after this long.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Each file's integrals as sums of master integrals.

    The coefficients are exact in eps and in up to three scales; --at gives numbers for any others.

    \b
    feyn reduce kite.yaml
    feyn reduce box.yaml --at s=-1 --format mathematica
    """
    with console.reporting() as report, console.progress():
        with prefixed("--at"):
            point = {name: values.number(x) for name, x in assignments(",".join(at or ()))}
        for path, diagram in diagrams(files, report, points=False):
            try:
                with time_limit(timeout):
                    result = reduced.reduce(diagram, point)
            except InputError as error:
                report.bad.append(f"{path}: {error}")
            except Unreachable as error:
                report.failed.append(f"{path}: {error}")
            else:
                console.say(
                    [json.dumps(reductions.record(result))]
                    if as_json
                    else reductions.lines(result, style)
                )
