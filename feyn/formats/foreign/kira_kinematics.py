"""Kira's kinematics.yaml.

Incoming and outgoing momenta are only names to Kira: all are independent, but for the one that
`momentum_conservation` replaces. The rules are linear equations for their products, as ours are.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import sympy as sp

from feyn.errors import InputError, shown, within
from feyn.formats.foreign.draft import typed
from feyn.formats.foreign.kira_files import listed, options, pair
from feyn.model import values
from feyn.notation.secdec.rules import require_vector
from mob.algebra.names import unused

_ONE, _CONSERVATION, RULES = (
    "symbol_to_replace_by_one",
    "momentum_conservation",
    "scalarproduct_rules",
)
_MOMENTA = ("incoming_momenta", "outgoing_momenta")
_KEYS = (*_MOMENTA, _CONSERVATION, "kinematic_invariants", RULES, _ONE)
# Unless they are declared, Kira and its parser GiNaC give these names a meaning.
_CONSTANTS = {"d": "the dimension", "I": "the imaginary unit"} | dict.fromkeys(
    ("Pi", "Euler", "Catalan"), "a constant"
)


@dataclass(frozen=True)
class KiraSymbols:
    """The independent external `momenta`, the names that are `declared`, and what is `replaced`."""

    momenta: list[sp.Symbol]
    declared: set[sp.Symbol]
    replaced: dict[sp.Symbol, sp.Expr]

    def read(self, text: object) -> sp.Expr:
        value = values.expression(text)
        for symbol in sorted(value.free_symbols - self.declared, key=str):
            if symbol.name in _CONSTANTS:
                raise InputError(
                    f"{symbol} is {_CONSTANTS[symbol.name]} to Kira, which a mass or an invariant "
                    "cannot hold here; give that value a symbol of its own"
                )
        value = value.xreplace(self.replaced)
        if value.has(sp.zoo, sp.nan):
            raise InputError(f"{shown(text)} divides by zero where {_ONE} holds; correct it")
        return value

    def notes(self) -> list[str]:
        return [self._note(old, new) for old, new in self.replaced.items() if old in self.declared]

    def _note(self, old: sp.Symbol, new: sp.Expr) -> str:
        if new == 1:
            return (
                f"{old} is set to 1, as in Kira's results, so the other scales are in units of it. "
                f"To keep it, convert with --ignore {_ONE}."
            )
        if old == values.EPS and new.is_Symbol:
            return f"Kira's {old} is called {new} here, since {old} is the regulator."
        return f"{old} = {typed(new)}, by {_CONSERVATION}."


def symbols(content: Any, ignored: Collection[str]) -> KiraSymbols:
    found = options(content, _KEYS, ignored)
    momenta = list(dict.fromkeys(p for key in _MOMENTA for p in names(found, key)))
    declared = {*momenta, *_invariants(found, momenta)}
    replaced = {values.EPS: sp.Symbol(unused("eps_", {x.name for x in declared}))}
    if _ONE in found:
        with within(_ONE):
            one = values.name(found[_ONE])
            if one in momenta:
                raise InputError(f"{one} is a momentum; name one of the kinematic_invariants")
        replaced[one] = sp.S.One
        declared.add(one)
    momenta = [p.xreplace(replaced) for p in momenta]
    if _CONSERVATION in found:
        with within(_CONSERVATION):
            last, others = _conservation(found[_CONSERVATION], momenta, replaced)
        momenta = [p for p in momenta if p != last.xreplace(replaced)]
        replaced[last] = others
        declared.add(last)
    return KiraSymbols(momenta, declared, replaced)


def names(found: dict[str, Any], key: str) -> list[sp.Symbol]:
    given = listed(found, key)
    with within(key):
        return list(map(values.name, given))


def _invariants(found: dict[str, Any], momenta: list[sp.Symbol]) -> list[sp.Symbol]:
    """Their mass dimensions only let Kira restore the symbol that it has set to 1."""
    result = []
    for i, entry in enumerate(listed(found, "kinematic_invariants")):
        with within("kinematic_invariants", i):
            result.append(values.name(pair(entry, "an invariant is written [s, 2]")[0]))
            if result[-1] in momenta:
                raise InputError(f"{result[-1]} is both a momentum and an invariant; rename one")
    return result


def _conservation(
    given: Any, momenta: list[sp.Symbol], replaced: dict[sp.Symbol, sp.Expr]
) -> tuple[sp.Symbol, sp.Expr]:
    inner = given[0] if isinstance(given, list) and len(given) == 1 else given
    left, right = pair(inner, f"{_CONSERVATION} is written [p4, -p1-p2-p3]")
    last, others = values.name(left), sp.expand(values.expression(right).xreplace(replaced))
    require_vector(others, set(momenta) - {last}, f"in terms of the other momenta, {last} =")
    return last, others


def products(
    content: Any, known: KiraSymbols, ignored: Collection[str]
) -> dict[str, tuple[str, int]]:
    """For each product of momenta its value, and the place of its rule."""
    result: dict[str, tuple[str, int]] = {}
    form = "a rule is written [[p1, p2], s/2]"
    for i, rule in enumerate(listed(options(content, _KEYS, ignored), RULES)):
        with within(RULES, i):
            factors, right = pair(rule, form)
            first, second = (sp.expand(known.read(x)) for x in pair(factors, form))
            if first == second and first.could_extract_minus_sign():
                first = second = -first
            product, value = typed(first * second), sp.expand(known.read(right))
            before, _ = result.setdefault(product, (typed(value), i))
            if sp.cancel(values.expression(before) - value) != 0:
                raise InputError(f"{product} is both {before} and {typed(value)}; keep one rule")
    return result
