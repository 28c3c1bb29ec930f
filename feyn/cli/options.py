"""The options that several commands share."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Annotated

import typer

from feyn.errors import InputError, suggestion
from feyn.evaluation.request import method_name
from feyn.limits import MOST_DIGITS, MOST_ORDER, MOST_SEARCH
from feyn.model.conventions import MEANINGS
from feyn.notation.formulas import PRINTERS


def _one_of(names: Collection[str]) -> Callable[[str], str]:
    def check(name: str) -> str:
        if name not in names:
            raise typer.BadParameter(f"there is no {name!r}; {suggestion(name, names)}")
        return name

    return check


def _method(name: str | None) -> str | None:
    try:
        return method_name(name)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="Diagram files, or folders of them.")
]
File = Annotated[Path, typer.Argument(metavar="FILE", help="A diagram file.")]
At = Annotated[
    list[str] | None,
    typer.Option(metavar="s=-1,t=-2", help="A point, in place of the file's. Repeatable."),
]
Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="s=-5:20[:COUNT[:log]]", help="A range of one symbol. Several make a grid."
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option(min=1, max=1024, metavar="N", help="Processes. Default: one for each core."),
]
Steps = Annotated[bool, typer.Option("--steps", help="Show the derivation.")]
Digits = Annotated[
    int | None,
    typer.Option(
        min=1,
        max=MOST_DIGITS,
        metavar="N",
        help="Digits of the largest coefficient. Default: the file's, or 16.",
    ),
]
Order = Annotated[
    int | None,
    typer.Option(
        min=-MOST_ORDER,
        max=MOST_ORDER,
        metavar="N",
        help="The highest power of eps. Default: the file's, or 0.",
    ),
]
Convention = Annotated[
    str,
    typer.Option(
        metavar="NAME", callback=_one_of(MEANINGS), help="default, msbar, pysecdec or qcdloop."
    ),
]
Method = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", callback=_method, help="series, transport or flow. Default: the cheapest."
    ),
]
Budget = Annotated[
    int, typer.Option(min=1, max=MOST_SEARCH, help="The width of the search for the least index.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
Timeout = Annotated[
    float | None, typer.Option(min=0, metavar="SECONDS", help="Give up a point after this long.")
]
Style = Annotated[
    str,
    typer.Option(
        "--format",
        metavar="NAME",
        callback=_one_of(PRINTERS),
        help="text, latex, mathematica or sympy.",
    ),
]
