"""YAML as plain lists, dicts and strings, with the line of everything in it.

Scalars stay text, so 0.1 is exact, `no` is a name and no tag is ever acted on. The tree is built
from the parser's events, so that a file past a limit is refused as soon as that shows.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from feyn.errors import InputError, Place, shown
from feyn.storage.files import UNREADABLE

MOST_DEPTH = 8
MOST_NODES = 500_000  # counting what aliases repeat
MOST_ITEMS = 200  # in any list or mapping but these, of which the last is Kira's
_LONG_LISTS = (("points",), ("integrals",), ("integralfamilies",))


class Malformed(InputError):
    """A fault in the text itself, at a known line."""

    def __init__(self, message: str, line: int) -> None:
        super().__init__(message)
        self.line = line


@dataclass
class Tree:
    root: Any = None
    lines: dict[Place, int] = field(default_factory=dict)

    def line(self, place: Place) -> int:
        """The line of `place`, or of the nearest thing that holds it."""
        return next(
            (self.lines[place[:n]] for n in range(len(place), -1, -1) if place[:n] in self.lines), 1
        )


def read_tree(text: str) -> Tree:
    """Parse one YAML document. An empty value is None."""
    text = re.sub("[\u00a0\u2000-\u200a\u202f\t]", " ", text).translate(
        str.maketrans("“”„‘’", '"""\'\'')
    )
    text = re.sub("(?m)^( *)[–—−•](?= )", r"\1-", text)
    builder = _TreeBuilder(YAML(typ="safe", pure=True).parse(text))
    try:
        return builder.document()
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
        problem = getattr(error, "problem", None) or "it holds a control character"
        mend = "check brackets, colons and indents"
        if "escape" in str(problem):
            mend = "put text with a backslash in single quotes"
        raise Malformed(f"this is not valid YAML ({problem}); {mend}", line) from None
    except AssertionError:
        raise Malformed("the %YAML version is not supported; remove that line", 1) from None


class _TreeBuilder:
    def __init__(self, stream: Iterator[Any]) -> None:
        self._stream, self._tree = stream, Tree()
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._count = 0

    def document(self) -> Tree:
        for event in self._stream:
            if isinstance(event, events.NodeEvent):
                if self._tree.root is not None and getattr(event, "value", None) != "":
                    raise Malformed(
                        "a file holds one diagram; move this one to its own", _line(event)
                    )
                self._tree.root = self._node(event, ()) or self._tree.root
        return self._tree

    def _node(self, event: Any, place: Place) -> Any:
        line, before = _line(event), self._count
        self._tree.lines.setdefault(place, line)
        if len(place) > MOST_DEPTH:
            raise Malformed(f"lists are nested more than {MOST_DEPTH} deep", line)
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise Malformed(f"the alias *{event.anchor} has no anchor before it", line)
            value, size = self._anchors[event.anchor]
        elif isinstance(event, events.ScalarEvent):
            value, size = _scalar(event), 1
        elif isinstance(event, events.SequenceStartEvent):
            items = enumerate(self._items(place))
            value, size = [self._node(item, (*place, i)) for i, item in items], 1
        else:
            value, size = self._mapping(place), 1
        self._count += size
        if self._count > MOST_NODES:
            raise Malformed(f"the file has more than {MOST_NODES} values, counting aliases", line)
        if event.anchor and not isinstance(event, events.AliasEvent):
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _items(self, place: Place) -> Iterator[Any]:
        for count, event in enumerate(self._stream):
            if isinstance(event, events.CollectionEndEvent):
                return
            if count >= MOST_ITEMS and place not in _LONG_LISTS:
                raise Malformed(
                    f"there are more than {MOST_ITEMS} entries here, past every limit", _line(event)
                )
            yield event

    def _mapping(self, place: Place) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for event in self._items(place):
            if not isinstance(event, events.ScalarEvent):
                raise Malformed("a key must be plain text; put it in quotes", _line(event))
            key = _scalar(event) or ""
            if key in result:
                first = self._tree.lines[(*place, key)]
                raise Malformed(
                    f"{shown(key)} is repeated (first on line {first}); keep one", _line(event)
                )
            self._tree.lines[(*place, key)] = _line(event)
            result[key] = self._node(next(self._stream), (*place, key))
        merged = result.pop("<<") if isinstance(result.get("<<"), dict) else {}
        return merged | result


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _scalar(event: Any) -> str | None:
    if UNREADABLE in event.value:
        raise Malformed(
            "a letter here is in an unknown encoding; save the file as UTF-8", _line(event)
        )
    if not event.style and event.value in ("", "~", "null"):
        return None
    # In double quotes, LaTeX's \tau starts with a tab, which must not vanish unnoticed.
    return str(event.value).strip(" " if event.style == '"' else None)
