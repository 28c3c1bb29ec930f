"""Find and read the two files of a Kira configuration."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from feyn.errors import InputError, Place, shown, suggestion
from feyn.formats.yaml_tree import Malformed, Tree, read_tree
from feyn.limits import MOST_BYTES
from feyn.storage.files import read_text

NAMES = ("integralfamilies.yaml", "kinematics.yaml")


@dataclass(frozen=True)
class KiraFile:
    """One of the two. All that it says stands under one key, from which places are counted."""

    path: Path
    key: str
    tree: Tree

    @property
    def content(self) -> Any:
        return self.tree.root[self.key]

    def origin(self, place: Place) -> str:
        return f"{self.path}:{self.tree.line((self.key, *place))}"


def read(source: Path) -> tuple[KiraFile, KiraFile]:
    """The families and the kinematics, from either file, their folder, or the folder above that."""
    if source.is_dir():
        places = [folder / NAMES[0] for folder in (source / "config", source)]
        families = next((path for path in places if path.exists()), None)
        if families is None:
            raise InputError(
                f"{source}: there is no {NAMES[0]} in this folder or in its config/; "
                "give a Kira project, or one DOT file"
            )
    else:
        families = source.with_name(NAMES[0]) if source.name == NAMES[1] else source
    first = _file(families, "integralfamilies")
    if "kinematics" in first.tree.root:  # both in one file, as in a message or a paper
        return first, KiraFile(families, "kinematics", first.tree)
    if not families.with_name(NAMES[1]).exists():
        raise InputError(f"{families}: there is no {NAMES[1]} beside it; put Kira's there")
    return first, _file(families.with_name(NAMES[1]), "kinematics")


def _file(path: Path, key: str) -> KiraFile:
    try:
        tree = read_tree(read_text(path, MOST_BYTES))
    except Malformed as error:
        raise InputError(f"{path}:{error.line}: {error}") from None
    if not isinstance(tree.root, dict) or key not in tree.root:
        raise InputError(f"{path}:1: the key '{key}:' is missing; Kira's file starts with it")
    for other in sorted(tree.root.keys() - {"integralfamilies", "kinematics"}):
        raise InputError(
            f"{path}:{tree.line((other,))}: {shown(other)} stands beside '{key}:', where Kira "
            "does not read it; indent it, or remove it"
        )
    return KiraFile(path, key, tree)


def options(content: Any, known: Collection[str], ignored: Collection[str]) -> dict[str, Any]:
    """The keys of a mapping that have a value and are not `ignored`."""
    if not isinstance(content, dict | None):
        raise InputError("'key: value' lines are needed here")
    found = {k: x for k, x in (content or {}).items() if k not in ignored and x not in (None, [])}
    for key in found:
        if key not in known:
            raise InputError(f"unknown key {shown(key)}; {suggestion(key, known)}", (key,))
    return found


def listed(found: dict[str, Any], key: str) -> list[Any]:
    value = found.get(key, [])
    if not isinstance(value, list):
        raise InputError(f"{key} must be a list, like [a, b]", (key,))
    return value


def pair(item: Any, form: str) -> tuple[Any, Any]:
    if not isinstance(item, list) or len(item) != 2:
        raise InputError(form)
    return item[0], item[1]
