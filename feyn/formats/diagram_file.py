"""Diagram files: `read` is the one way from a path to a Diagram, and `parse` knows the YAML."""

import os
from collections.abc import Callable
from pathlib import Path

from feyn.diagram import Diagram
from feyn.errors import InputError, located
from feyn.formats import diagram_keys
from feyn.formats.yaml_tree import Malformed, read_tree
from feyn.limits import MOST_BYTES
from feyn.storage.files import read_text
lazy from feyn.formats.foreign.conversion import is_foreign

__all__ = ["load"]


def load(path: str | os.PathLike[str]) -> Diagram:
    """The diagram in a file. InputError names the file, the line and the mend.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "tadpole.yaml")
    ...     _ = path.write_text("edges: [{ends: [1, 1], mass2: m2}]")
    ...     diagram = load(path)
    >>> diagram.name, diagram.F
    ('tadpole', m2*x1**2)
    """
    return read(Path(path))


def read(path: Path, points: bool = True) -> Diagram:
    """The diagram in a file, by the parser for its suffix. Any other name is taken for YAML."""
    parser = PARSERS.get(path.suffix.lower(), parse)
    text = read_text(path, MOST_BYTES)
    try:
        return parser(text, path, points)
    except InputError:
        if is_foreign(text):
            raise InputError(
                f"{path}:1: this file is for another program; 'feyn convert {path}' prints its "
                "diagram file"
            ) from None
        raise


def files_in(folder: Path) -> list[Path]:
    """The diagram files of a folder, in order and without hidden ones."""
    return sorted(x for x in folder.glob("[!.]*") if x.suffix.lower() in PARSERS)


def parse(text: str, path: Path, points: bool = True) -> Diagram:
    """The diagram in the YAML text from `path`; without its own points if others replace them."""
    try:
        tree = read_tree(text)
    except Malformed as error:
        raise InputError(f"{path}:{error.line}: {error}") from None
    with located(lambda place: f"{path}:{tree.line(place)}"):
        return diagram_keys.diagram(tree.root, path.stem, points)


# A new kind of diagram file needs only its entry here.
PARSERS: dict[str, Callable[[str, Path, bool], Diagram]] = {".yaml": parse, ".yml": parse}
