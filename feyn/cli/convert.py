"""The command that reads other programs' files."""

from pathlib import Path
from typing import Annotated

import typer

from feyn.cli import console
from feyn.errors import InputError, shown
lazy from feyn.formats.foreign import conversion


def convert(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="SOURCE", help="A DOT file; or Kira's integralfamilies.yaml, or its project."
        ),
    ],
    family: Annotated[
        str | None,
        typer.Option(
            "--family", "--graph", metavar="NAME", help="One of several, by its name or number."
        ),
    ] = None,
    mass: Annotated[
        list[str] | None,
        typer.Option(
            metavar="t=mt,g=0", help="The masses of a graph's particles, labels or styles."
        ),
    ] = None,
    ignore: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME,...", help="Keys or attributes of the source to leave out."),
    ] = None,
) -> None:
    """Print the diagram file for a DOT graph, or for a Kira configuration.

    \b
    feyn convert graph.dot --mass t=mt,g=0 > graph.yaml
    feyn convert config/integralfamilies.yaml --family topo7 > topo7.yaml
    """
    with console.reporting():
        text = conversion.convert(source, family, _masses(mass), _items(ignore))
        console.say([text.removesuffix("\n")])


def _items(options: list[str] | None) -> list[str]:
    return [item.strip() for option in options or () for item in option.split(",") if item.strip()]


def _masses(options: list[str] | None) -> dict[str, str]:
    masses = {}
    for item in _items(options):
        name, _, value = map(str.strip, item.rpartition("="))
        if not name or name in masses:
            raise InputError(f"--mass {shown(item)}: give each particle once, as in t=mt,g=0")
        masses[name] = value
    return masses
