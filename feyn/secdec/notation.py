"""Read the arguments of pySecDec's LoopIntegralFromGraph and LoopIntegralFromPropagators."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from feyn import values
from feyn.errors import InputError, shown


@dataclass(frozen=True)
class Rules:
    """Replacement rules, sorted into scalar products and all the others, such as m**2 → msq."""

    products: dict[sp.Expr, sp.Expr]
    others: list[tuple[sp.Expr, sp.Expr]]

    def apply(self, value: object) -> sp.Expr:
        return sp.expand(values.expression(value)).subs(self.others)


def rules(given: Iterable[Sequence[object]], momenta: Iterable[object]) -> Rules:
    external = set(map(values.name, momenta))
    pairs = [
        tuple(map(values.expression, pair(rule, "a replacement rule is ('p1*p2', 's/2')")))
        for rule in given
    ]
    others = [
        (left, right) for left, right in pairs if left.is_Symbol or not left.free_symbols & external
    ]
    # A momentum may be replaced by the others, in the products too.
    products = {
        left.subs(others): right.subs(others)
        for left, right in pairs
        if (left, right) not in others
    }
    return Rules(products, others)


def pair(item: Any, form: str) -> tuple[Any, Any]:
    if not isinstance(item, list | tuple) or len(item) != 2:
        raise InputError(f"cannot read {shown(item)}; {form}")
    return item[0], item[1]


def legs(external_lines: Sequence[Any]) -> dict[sp.Symbol, Any]:
    """Each leg's vertex. The last leg follows from the others, so it may be written in any way."""
    result: dict[sp.Symbol, Any] = {}
    for number, line in enumerate(external_lines, 1):
        momentum, vertex = pair(line, "an external line is ['p1', 1]")
        name = values.expression(momentum)
        if number == len(external_lines) and (name in result or not name.is_Symbol):
            name = sp.Symbol(max(map(str, result), key=len, default="p") + "_out")
        if not name.is_Symbol or name in result:
            raise InputError(
                f"the leg {shown(momentum)} needs a name of its own, such as p{number}"
            )
        result[name] = vertex
    return result


def momenta(
    propagators: Sequence[object], loops: Sequence[object], given: Sequence[Sequence[object]]
) -> list[sp.Symbol]:
    """The external momenta: whatever multiplies a loop momentum once the rules are applied."""
    inner = set(map(values.name, loops))
    terms = [
        x for line in propagators for x in sp.Add.make_args(sp.expand(values.expression(line)))
    ]
    found = {x for term in terms if term.free_symbols & inner for x in term.free_symbols} - inner
    pairs = [
        tuple(map(values.expression, pair(rule, "a replacement rule is ('p1*p2', 's/2')")))
        for rule in given
    ]
    # A momentum that is in no propagator shows in its product with one that is.
    for _ in pairs:
        found |= {
            x
            for left, right in pairs
            if left.free_symbols & found
            for x in (right if left.is_Symbol else left).free_symbols
        }
    return sorted(found, key=str)
