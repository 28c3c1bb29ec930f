"""From a DOT graph or a Kira configuration to the text of a diagram file, which is known to load."""

import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from feyn.errors import InputError, located
from feyn.formats import diagram_keys
from feyn.formats.foreign import dot_diagram, kira_family, kira_files
from feyn.formats.foreign.draft import Draft, comment
from feyn.formats.yaml_tree import read_tree
from feyn.limits import MOST_BYTES
from feyn.storage.files import read_text

__all__ = ["convert"]

_DOT = re.compile(r"(?im)^[ \t]*(?:strict\s+)?(?:di)?graph\b(?!\s*:)")
_KIRA = re.compile(r"""(?m)^[ {"']*integralfamilies["' ]*:""")


def convert(
    source: str | os.PathLike[str],
    family: str | int | None = None,
    masses: Mapping[str, object] | None = None,
    ignore: Collection[str] = (),
) -> str:
    """The text of the diagram file for a DOT graph, or for a Kira configuration.

    `family` chooses among several families or graphs, by name or by number from 1. `masses` gives
    the masses of a graph's particles, labels or styles. What cannot be carried over raises
    InputError, unless `ignore` names that key or attribute.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "bubble.dot")
    ...     _ = path.write_text("graph { in -- a -- b -- out; a -- b [particle=top] }")
    ...     text = convert(path, masses={"top": "mt"})
    >>> print(text[text.index("name:"):], end="")
    name: bubble
    edges:
      - [a, b]
      - {ends: [a, b], mass: mt}    # particle 'top'
    legs: {p1: a, p2: b}
    kinematics:
      p1^2: s
    # A point, in --at or under 'points:', needs mt, s.
    """
    wanted = None if family is None else str(family)
    ignored = {ignore} if isinstance(ignore, str) else set(ignore)
    draft = _draft(Path(source), wanted, masses or {}, ignored)
    text = draft.text()
    with located(draft.origin):
        diagram = diagram_keys.diagram(read_tree(text).root, "diagram", True)
    names = sorted(symbol.name for symbol in diagram.symbols)
    advice = comment(f"A point, in --at or under 'points:', needs {', '.join(names)}.")
    return text + "".join(f"{line}\n" for line in advice if names)


def is_foreign(text: str) -> bool:
    """Whether the text is DOT, or Kira's list of families."""
    return bool(_DOT.search(text) or _KIRA.search(text))


def _draft(
    path: Path, wanted: str | None, masses: Mapping[str, object], ignored: set[str]
) -> Draft:
    if not path.is_dir():
        text = read_text(path, MOST_BYTES)
        if path.suffix.lower() in (".dot", ".gv") or _DOT.search(text):
            return dot_diagram.draft(text, path, wanted, masses, ignored)
        if not _KIRA.search(text) and path.name not in kira_files.NAMES:
            raise InputError(
                f"{path}: this is neither a DOT graph nor Kira's integralfamilies.yaml; "
                "give one of those, or the folder of a Kira project"
            )
    if masses:
        raise InputError(f"{path}: --mass is for DOT graphs; Kira's propagators hold their masses")
    return kira_family.draft(*kira_files.read(path), wanted, ignored)
