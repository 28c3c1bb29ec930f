"""The points of a run: a diagram's own, or those of the options, ranges and table."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

import sympy as sp

from feyn.batch.tasks import PointText
from feyn.diagram import Diagram
from feyn.errors import InputError, prefixed, shown, suggestion
from feyn.formats import records
from feyn.formats.point_table import PointTable
from feyn.limits import MOST_POINTS
from feyn.model import values

SAMPLES = 101  # in a range without a count, which so has a hundred steps


@dataclass(frozen=True)
class Axis:
    """The range of one symbol, whose values are not made until they are asked for."""

    name: str
    first: sp.Expr
    last: sp.Expr
    count: int
    logarithmic: bool

    def values(self) -> list[str]:
        first, last = self.first, self.last
        shares = (sp.Rational(k, self.count - 1) for k in range(1, self.count - 1))
        if self.logarithmic:
            ratio = (last / first).evalf(20)
            inner = [sp.Rational(str((first * ratio**x).evalf(6))) for x in shares]
        else:
            inner = [sp.expand(first + (last - first) * x) for x in shares]
        return list(map(records.exact_text, [first, *inner, last]))


@dataclass(frozen=True)
class _ScanPoints(Sequence[PointText]):
    """The points of a scan, which are made one at a time. The last axis changes fastest."""

    start: PointText
    at: Sequence[PointText]
    rows: Sequence[PointText]
    axes: Sequence[tuple[str, list[str]]]
    needed: set[str]

    def __len__(self) -> int:
        return len(self.at) * len(self.rows) * prod(len(axis) for _, axis in self.axes)

    def __getitem__(self, number: Any) -> Any:
        rest, varied = range(len(self))[number], PointText()
        for name, axis in reversed(self.axes):
            rest, place = divmod(rest, len(axis))
            varied = {name: axis[place]} | varied
        point = (
            self.start | self.at[rest // len(self.rows)] | self.rows[rest % len(self.rows)] | varied
        )
        return {name: x for name, x in point.items() if name in self.needed}


@dataclass(frozen=True)
class Scan:
    """Every combination of a point of `at`, a row of `table` and a value from each axis."""

    at: Sequence[PointText] = ()
    axes: Sequence[Axis] = ()
    table: PointTable | None = None

    def __bool__(self) -> bool:
        return bool(self.at or self.axes or self.table)

    @cached_property
    def ranges(self) -> list[tuple[str, list[str]]]:
        return [(axis.name, axis.values()) for axis in self.axes]

    @cached_property
    def _options(self) -> dict[str, str]:
        """The option that gives each name."""
        fixed = {name: "--at" for point in self.at for name in point}
        return fixed | {axis.name: "--vary" for axis in self.axes}

    def require_known(self, names: Collection[str]) -> None:
        """Refuse a name that none of the run's diagrams has."""
        for name, option in self._options.items():
            if name not in names:
                raise InputError(
                    f"{option}: the diagram has no symbol {name}; {suggestion(name, names)}"
                )

    def one_point(self) -> str:
        """How to join the points of `at`, if they name different symbols and so look like parts."""
        joined = {name: x for point in self.at for name, x in point.items()}
        if all(point.keys() == joined.keys() for point in self.at):
            return ""
        return advice_to_join(f"{name}={x}" for name, x in joined.items())

    def count(self, diagram: Diagram, most: int) -> int:
        """The number of points for `diagram`, without making them. Past `most`, counting stops."""
        if not self:
            return len(diagram.points)
        needed = {symbol.name for symbol in diagram.symbols}
        size = max(len(self.at), 1) * prod(x.count for x in self.axes if x.name in needed)
        if not self.table:
            return size
        return size * self.table.count(needed - self._options.keys(), needed, most // size)

    def points(self, diagram: Diagram) -> Sequence[PointText]:
        """The points for `diagram`. Ranges take what else they need from its first point."""
        own = [records.point(point) for point in diagram.points]
        if not self:
            return own if own or diagram.symbols else [{}]
        needed = {symbol.name for symbol in diagram.symbols}
        rows = self.table.points(needed - self._options.keys(), needed) if self.table else [{}]
        for name in rows[0].keys() & self._options.keys():
            raise InputError(f"{name} is in the table and in an option; keep one of them")
        start = own[0] if own and self.axes else {}
        self._require(needed - {*start, *rows[0], *(axis.name for axis in self.axes)})
        axes = [(name, axis) for name, axis in self.ranges if name in needed]
        return _ScanPoints(start, self.at or [{}], rows, axes, needed)

    def _require(self, names: set[str]) -> None:
        """Raise InputError unless each point of `at` gives all of `names`."""
        values.require(names - self._options.keys(), "give one, as in --at ")
        for point in self.at:
            if missing := sorted(names - point.keys()):
                raise InputError(f"no value for {', '.join(missing)}, since {self.one_point()}")


def advice_to_join(parts: Iterable[str]) -> str:
    """What to tell a user who gave the parts of one point, such as s=-1, each in its own --at."""
    return f"each --at is a point of its own; for one point, write --at {','.join(parts)}"


def assignments(text: str) -> Iterator[tuple[str, str]]:
    """The names and values in s=-1,t=-2."""
    seen = set()
    for part in filter(str.strip, text.split(",")):
        key, equals, value = (piece.strip() for piece in part.partition("="))
        if not equals:
            raise InputError(f"{shown(part)} is not name=value; write a point like s=-1,t=0.5")
        name = values.name(key).name
        if name in seen:
            raise InputError(f"{name} is given twice; keep one value")
        seen.add(name)
        yield name, value


def one_point(at: Sequence[str], symbols: Iterable[sp.Symbol]) -> values.Point | None:
    """That of a command which takes --at at most once."""
    if len(at) > 1:
        raise InputError(f"one point is taken, and {advice_to_join(at)}")
    with prefixed("--at"):
        return values.point(dict(assignments(at[0])), symbols) if at else None


def scan(at: Sequence[str], vary: Sequence[str], table: PointTable | None = None) -> Scan:
    """The scan that the texts of --at and --vary describe."""
    with prefixed("--at"):
        points = [
            {k: records.exact_text(values.number(x)) for k, x in assignments(text)} for text in at
        ]
    with prefixed("--vary"):
        axes = [_axis(name, x) for name, x in assignments(",".join(vary))]
        for name in {axis.name for axis in axes} & {name for point in points for name in point}:
            raise InputError(f"{name} is in --at too; keep one of them")
    return Scan(points, axes, table)


def _axis(name: str, text: str) -> Axis:
    """first:last, first:last:count or first:last:count:log"""
    parts = [part.strip() for part in text.split(":")]
    if len(parts) < 2 or parts[3:] not in ([], ["log"]):
        raise InputError(f"{shown(text)} is not a range; write -5:20, -5:20:51 or 1:1000:31:log")
    first, last = map(values.number, parts[:2])
    count = values.integer(parts[2], 2, MOST_POINTS) if parts[2:] else SAMPLES
    logarithmic = bool(parts[3:])
    if logarithmic and not (first * last != 0 and first.is_real and (last / first).is_positive):
        raise InputError("the ends of a logarithmic range must be real and of one sign")
    return Axis(name, first, last, count, logarithmic)
