"""Read the arguments of pySecDec's LoopIntegralFromGraph and LoopIntegralFromPropagators."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp

from feyn import values
from feyn.errors import InputError, shown

Rules = list[tuple[sp.Expr, sp.Expr]]
Products = dict[sp.Expr, sp.Expr]


def rules(given: Iterable[Sequence[object]]) -> Rules:
    pairs = (_pair(rule, "a replacement rule is ('p1*p2', 's/2')") for rule in given)
    return [(values.expression(left), values.expression(right)) for left, right in pairs]


def graph(
    internal: Sequence[Any], powers: Sequence[object], external: Sequence[Any], given: Rules
) -> tuple[list[Any], dict[sp.Symbol, Any], Products]:
    """The edges, the legs and the kinematics."""
    legs = _legs(external)
    products, others = _products_and_others(given, set(legs))
    edges = []
    for line, power in zip(internal, powers, strict=True):
        mass, ends = _pair(line, "an internal line is ['m', [1, 2]]")
        mass2 = sp.expand(values.expression(mass) ** 2).subs(others)
        edges.append((*_pair(ends, "a line has two ends"), {"mass2": mass2, "power": power}))
    return edges, legs, products


def family(
    propagators: Sequence[object],
    loops: Sequence[object],
    external: Sequence[object] | None,
    given: Rules,
) -> tuple[list[sp.Expr], list[sp.Symbol], Products]:
    """The propagators, the external momenta and the kinematics."""
    lines = [sp.expand(values.expression(line)) for line in propagators]
    inner = set(map(values.name, loops))
    momenta = (
        _momenta(lines, inner, given) if external is None else list(map(values.name, external))
    )
    products, others = _products_and_others(given, set(momenta))
    return [line.subs(others) for line in lines], momenta, products


def _products_and_others(given: Rules, momenta: set[sp.Symbol]) -> tuple[Products, Rules]:
    """The scalar products, and all other rules, such as m**2 → msq or p4 → -p1-p2-p3."""
    others = [(a, b) for a, b in given if a.is_Symbol or not a.free_symbols & momenta]
    return {a.subs(others): b.subs(others) for a, b in given if (a, b) not in others}, others


def _pair(item: Any, form: str) -> tuple[Any, Any]:
    if not isinstance(item, list | tuple) or len(item) != 2:
        raise InputError(f"cannot read {shown(item)}; {form}")
    return item[0], item[1]


def _legs(external: Sequence[Any]) -> dict[sp.Symbol, Any]:
    """Each leg's vertex. The last leg follows from the others, so it may be written in any way."""
    result: dict[sp.Symbol, Any] = {}
    for number, line in enumerate(external, 1):
        momentum, vertex = _pair(line, "an external line is ['p1', 1]")
        name = values.expression(momentum)
        if number == len(external) and (name in result or not name.is_Symbol):
            name = sp.Symbol(max(map(str, result), key=len, default="p") + "_out")
        if not name.is_Symbol or name in result:
            raise InputError(
                f"the leg {shown(momentum)} needs a name of its own, such as p{number}"
            )
        result[name] = vertex
    return result


def _momenta(lines: Sequence[sp.Expr], loops: set[sp.Symbol], given: Rules) -> list[sp.Symbol]:
    """Whatever multiplies a loop momentum, and whatever the rules multiply with that."""
    terms = (term.free_symbols for line in lines for term in sp.Add.make_args(line))
    found = {x for symbols in terms if symbols & loops for x in symbols} - loops
    for _ in given:
        linked = (b if a.is_Symbol else a for a, b in given if a.free_symbols & found)
        found |= {x for side in linked for x in side.free_symbols}
    return sorted(found, key=str)
