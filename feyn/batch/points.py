"""The points of a run: a diagram's own, or those of the options, ranges and table."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

import sympy as sp

from feyn import values
from feyn.batch.tasks import Point
from feyn.diagram import Diagram
from feyn.errors import InputError, prefixed, shown, suggestion
from feyn.formats import records
from feyn.formats.point_table import Table
from feyn.limits import MOST_POINTS

SAMPLES = 101


@dataclass(frozen=True)
class Scan:
    """Every combination of a point of `at`, a row of `table` and a value from each range."""

    at: Sequence[Point] = ()
    ranges: Sequence[tuple[str, list[str]]] = ()
    table: Table | None = None

    def __bool__(self) -> bool:
        return bool(self.at or self.ranges or self.table)

    def require_known(self, names: Collection[str]) -> None:
        """Refuse a name that none of the run's diagrams has."""
        given = {name: "--at" for point in self.at for name in point}
        for name, option in (given | dict.fromkeys(dict(self.ranges), "--vary")).items():
            if name not in names:
                raise InputError(
                    f"{option}: the diagram has no symbol {name}; {suggestion(name, names)}"
                )

    def points(self, diagram: Diagram) -> list[Point]:
        """The points for `diagram`. Ranges take what else they need from its first point."""
        own = [records.point(point) for point in diagram.points]
        if not self:
            return own or ([] if diagram.symbols else [{}])
        needed = {symbol.name for symbol in diagram.symbols}
        varied = [name for name, _ in self.ranges]
        fixed = {name for point in self.at for name in point}
        rows = self.table.points(needed - fixed - set(varied), needed) if self.table else [{}]
        for name in rows[0].keys() & {*fixed, *varied}:
            raise InputError(f"{name} is in the table and in an option; keep one of them")
        axes = [[{name: x} for x in axis] for name, axis in self.ranges if name in needed]
        factors = [self.at or [{}], rows, *axes]
        if prod(map(len, factors)) > MOST_POINTS:
            raise InputError(f"the scan has more than {MOST_POINTS} points; split it")
        start = own[0] if own and self.ranges else {}
        return [_merged((start, *parts), needed) for parts in product(*factors)]


def _merged(parts: Sequence[Mapping[str, str]], needed: set[str]) -> Point:
    point = {name: x for part in parts for name, x in part.items() if name in needed}
    values.require(needed - point.keys(), "give one, as in --at ")
    return point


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


def scan(at: Sequence[str], vary: Sequence[str], table: Table | None = None) -> Scan:
    """The scan that the texts of --at and --vary describe."""
    with prefixed("--at"):
        points = [
            {k: records.exact_text(values.number(x)) for k, x in assignments(text)} for text in at
        ]
    with prefixed("--vary"):
        ranges = [(name, _range(x)) for name, x in assignments(",".join(vary))]
        for name in dict(ranges).keys() & {name for point in points for name in point}:
            raise InputError(f"{name} is in --at too; keep one of them")
    return Scan(points, ranges, table)


def _range(text: str) -> list[str]:
    """first:last, first:last:count or first:last:count:log"""
    parts = [part.strip() for part in text.split(":")]
    if len(parts) < 2 or parts[3:] not in ([], ["log"]):
        raise InputError(f"{shown(text)} is not a range; write -5:20, -5:20:51 or 1:1000:31:log")
    first, last = map(values.number, parts[:2])
    count = values.integer(parts[2], 2, MOST_POINTS) if parts[2:] else SAMPLES
    shares = (sp.Rational(k, count - 1) for k in range(count))
    if not parts[3:]:
        return [records.exact_text(sp.expand(first + (last - first) * x)) for x in shares]
    if not (first * last != 0 and first.is_real and (last / first).is_positive):
        raise InputError("the ends of a logarithmic range must be real and of one sign")
    inner = (sp.Rational(str((first * (last / first).evalf(20) ** x).evalf(6))) for x in shares)
    return list(map(records.exact_text, [first, *list(inner)[1:-1], last]))
