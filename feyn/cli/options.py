"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from feyn.errors import InputError, shown

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="Diagram files, or folders of them.")
]
File = Annotated[Path, typer.Argument(metavar="FILE", help="A diagram file.")]
At = Annotated[
    list[str] | None,
    typer.Option(metavar="s=-1,t=-2", help="A point, in place of the file's. Repeatable."),
]
Digits = Annotated[
    int | None, typer.Option(help="Digits of the largest coefficient. Default: the file's, or 16.")
]
Order = Annotated[
    int | None, typer.Option(help="The highest power of eps. Default: the file's, or 0.")
]
Convention = Annotated[
    str, typer.Option(metavar="NAME", help="default, msbar, pysecdec or qcdloop.")
]
Budget = Annotated[
    int, typer.Option(min=1, max=10_000, help="The width of the search for the least index.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
Timeout = Annotated[
    float | None, typer.Option(min=0, metavar="SECONDS", help="Give up a point after this long.")
]
Style = Annotated[
    str, typer.Option("--format", metavar="NAME", help="text, latex, mathematica or sympy.")
]


def assignments(text: str) -> dict[str, str]:
    """s=-1,t=-2 as a mapping."""
    result: dict[str, str] = {}
    for part in filter(str.strip, text.split(",")):
        name, equals, value = (piece.strip() for piece in part.partition("="))
        if not equals:
            raise InputError(f"{shown(part)} is not name=value; write a point like s=-1,t=0.5")
        if name in result:
            raise InputError(f"{name} is given twice; keep one value")
        result[name] = value
    return result
