"""A diagram file in the making, which knows where in the source each of its values came from."""

import json
import re
import textwrap
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from feyn.errors import InputError, Place, shown, suggestion

WIDTH = 100
# Text that YAML takes as it stands, inside brackets too.
_PLAIN = re.compile(r"(?!null$)(?:[\w(]|-[\w(])[\w ()*/^.+-]*(?<! )")
_ONE_A_LINE = ("edges", "propagators", "integrals", "kinematics")


@dataclass(frozen=True)
class Draft:
    """The `keys` of a diagram file, as lists, dicts and strings.

    `notes` stand at its head, and `remarks` after single entries. `origins` has "file:line" for the
    place () at least.
    """

    keys: dict[str, Any]
    notes: list[str]
    origins: dict[Place, str]
    remarks: dict[Place, str] = field(default_factory=dict)

    def origin(self, place: Place) -> str:
        """Where `place` came from, or the nearest thing that holds it."""
        holders = (place[:n] for n in range(len(place), -1, -1))
        return next(self.origins[x] for x in holders if x in self.origins)

    def text(self) -> str:
        head = (line for note in self.notes for line in comment(note))
        return "\n".join([*head, *self._body(), ""])

    def _body(self) -> Iterator[str]:
        for key, value in self.keys.items():
            if key not in _ONE_A_LINE or not value:
                yield f"{key}: {_flow(value)}"
                continue
            yield f"{key}:"
            for place, entry in _entries(value):
                remark = self.remarks.get((key, place))
                yield f"  {entry:<28}  # {_printable(remark)}" if remark else f"  {entry}"


def comment(note: str) -> list[str]:
    lines = textwrap.wrap(_printable(note), WIDTH - 2, break_on_hyphens=False)
    return [f"# {line}" for line in lines]


def _printable(text: str) -> str:
    """Users' text must not end a comment and start a key."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _entries(value: list[Any] | dict[str, Any]) -> Iterator[tuple[str | int, str]]:
    if isinstance(value, dict):
        return ((key, f"{_flow(key)}: {_flow(x)}") for key, x in value.items())
    return ((i, f"- {_flow(x)}") for i, x in enumerate(value))


def _flow(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(entry for _, entry in _entries(value)) + "}"
    text = str(value)
    return text if _PLAIN.fullmatch(text) else json.dumps(_printable(text), ensure_ascii=False)


class _MomentaFirst(StrPrinter):
    def __init__(self, loops: Collection[sp.Symbol], external: Collection[sp.Symbol]) -> None:
        super().__init__()
        self._ranks = loops, external

    def _as_ordered_terms(self, expr: sp.Expr, order: object = None) -> list[sp.Expr]:
        return sorted(expr.as_ordered_terms(), key=lambda x: [not x.has(*r) for r in self._ranks])


def typed(
    value: sp.Expr, loops: Collection[sp.Symbol] = (), external: Collection[sp.Symbol] = ()
) -> str:
    """An expression as one would type it: loop momenta first, and masses last.

    >>> q, p, m = sp.symbols("q p m")
    >>> typed((p + q)**2 - m**2, [q], [p])
    '(q + p)^2 - m^2'
    """
    return _MomentaFirst(loops, external).doprint(value).replace("**", "^")


def chosen(names: Sequence[str], wanted: str | None, kind: str, kinds: str) -> int:
    """The place of the family or graph that is `wanted`, by its name or its number from 1."""
    if wanted is None and len(names) == 1:
        return 0
    if wanted is not None and names.count(wanted) == 1:
        return names.index(wanted)
    numbers = [str(i + 1) for i in range(len(names))]
    if wanted in numbers:
        return numbers.index(wanted)
    if wanted is not None and wanted not in names:
        hint = suggestion(wanted, [name for name in names if name] or numbers)
        raise InputError(f"there is no {kind} {shown(wanted)}; {textwrap.shorten(hint, 200)}")
    listed = ", ".join(name or number for name, number in zip(names, numbers, strict=True))
    raise InputError(
        f"there are {len(names)} {kinds} ({textwrap.shorten(listed, 200)}), and a diagram file "
        f"holds one; choose it with --{kind} NAME, or by its number"
    )
