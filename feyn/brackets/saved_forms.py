"""Mellin-Barnes forms as JSON values, for the cache of slow searches."""

from typing import Any

import sympy as sp
from flint import fmpq

import mob
from feyn.brackets.search import MellinForm

_OPERATIONS = {"Add": sp.Add, "Mul": sp.Mul, "Pow": sp.Pow, "ImaginaryUnit": lambda: sp.I}


def encode(forms: tuple[MellinForm, ...]) -> list[Any]:
    return [(_fields(mellin), flag) for mellin, flag in forms]


def decode(saved: list[Any]) -> tuple[MellinForm, ...]:
    return tuple(MellinForm(_mellin(*fields), flag) for fields, flag in saved)


def _fields(mellin: mob.Mellin) -> list[Any]:
    def form(x: mob.Affine) -> list[Any]:
        return [str(x.constant), [(name, str(c)) for name, c in x.terms]]

    powers = [(to_tree(base), form(exponent)) for base, exponent in mellin.powers]
    sides = ([form(x) for x in side] for side in (mellin.above, mellin.below))
    return [mellin.variables, *sides, powers, str(mellin.factor)]


def _mellin(variables: Any, above: Any, below: Any, powers: Any, factor: str) -> mob.Mellin:
    def form(x: Any) -> mob.Affine:
        return mob.Affine(fmpq(x[0]), tuple((name, fmpq(c)) for name, c in x[1]))

    pairs = tuple((from_tree(*base), form(exponent)) for base, exponent in powers)
    return mob.Mellin(
        tuple(variables), tuple(map(form, above)), tuple(map(form, below)), pairs, fmpq(factor)
    )


def to_tree(expression: sp.Expr) -> list[Any]:
    if expression.is_Rational:
        return ["Rational", hex(expression.p), hex(expression.q)]
    parts = [expression.name] if expression.is_Symbol else map(to_tree, expression.args)
    return [type(expression).__name__, *parts]


def from_tree(kind: str, *parts: Any) -> sp.Expr:
    if kind == "Rational":
        return sp.Rational(*(int(part, 16) for part in parts))
    if kind == "Symbol":
        return sp.Symbol(*parts)
    return _OPERATIONS[kind](*(from_tree(*part) for part in parts))
