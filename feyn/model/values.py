"""Read the values that users give, as text or as Python objects: scales, powers and points."""

import numbers
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction

import sympy as sp
from flint import fmpq

import mob
from feyn.errors import InputError, shown, suggestion, within
from feyn.limits import MOST_POWER
from mob.algebra.rationals import to_sympy, without_floats

EPS = sp.Symbol("eps")
_NAMES = {"ε": EPS}
_IMAGINARY = dict.fromkeys("iIjJ", sp.I)

_PRINTED = re.compile(r"(-?[\d/]+)(?:([-+])([\d/]+)\*I)?")
_LISTLESS = re.compile(r"(?:[\w\s+*/^).-]|\((?!\s*\)))*")

Point = dict[sp.Symbol, sp.Expr]


def expression(
    value: object, names: Mapping[str, sp.Expr] = _NAMES, roots: bool = False
) -> sp.Expr:
    """An exact expression, with sqrt if `roots`. A float counts as the decimal that Python prints."""
    if (
        isinstance(value, bool)
        or value is None
        or isinstance(value, list | dict | tuple)
        or getattr(value, "shape", ()) != ()
    ):
        raise InputError("one number or expression is needed here")
    if isinstance(value, sp.Expr):
        return without_floats(value).xreplace({x: sp.Symbol(x.name) for x in value.free_symbols})
    if isinstance(value, int | Fraction):
        return sp.Rational(value)
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return expression(value.real) + sp.I * expression(value.imag)
    try:
        if isinstance(value, numbers.Real) and str(value).strip("+-") in ("inf", "nan"):
            raise ValueError("it is not finite")
        text = str(value)
        # A parser that has functions also reads lists, which have no meaning here.
        with_roots = roots and _LISTLESS.fullmatch(text)
        return mob.parse(text, names, {"sqrt": sp.sqrt} if with_roots else None)
    except ValueError as error:
        raise InputError(f"cannot read {shown(value)}: {error}") from None


def scale(value: object) -> sp.Expr:
    """A mass or an invariant: a rational function of the scales."""
    result = expression(value)
    if result.has(EPS):
        raise InputError(f"{shown(value)} holds eps, which only powers and the dimension may")
    if not _is_rational_function(result):
        raise InputError(
            f"{shown(value)} has a root or a function in it; give that part a symbol of its own"
        )
    return sp.expand(result)


def _is_rational_function(value: sp.Expr) -> bool:
    if value.is_Pow:
        return bool(value.exp.is_Integer) and _is_rational_function(value.base)
    if value.is_Add or value.is_Mul:
        return all(map(_is_rational_function, value.args))
    return bool(value.is_Symbol or value.is_Rational or value == sp.I)


def exponent(value: object) -> mob.Affine:
    """A power or a dimension."""
    try:
        form = mob.Affine.of(expression(value))
    except InputError:
        raise
    except ValueError:
        raise InputError(
            f"{shown(value)} must be real and linear, such as 3/2, a or 1 + eps"
        ) from None
    if any(abs(c) > MOST_POWER for c in (form.constant, *(c for _, c in form.terms))):
        raise InputError(f"{shown(value)} is too large; the limit is {MOST_POWER}")
    return form


def number(value: object) -> sp.Expr:
    """A rational, or a complex number with rational parts, such as 2 - 0.1i."""
    result = expression(value, _IMAGINARY)
    if result.is_Rational:
        return result
    if result.free_symbols or not _is_rational_function(result):
        raise InputError(
            f"{shown(value)} is not a number; write one like -7/2, 0.1, 1e-3 or 2-0.1i"
        )
    result = sp.expand_complex(result)
    if result.has(sp.nan, sp.zoo):
        raise InputError(f"{shown(value)} divides by zero; correct it")
    return result


def is_printed(text: str) -> bool:
    """Whether this has the form in which feyn prints a number."""
    return bool(_PRINTED.fullmatch(text))


def exact(text: str) -> sp.Expr:
    """A number that feyn itself printed, which may be longer than those that users may type."""
    first, sign, second = _PRINTED.fullmatch(text).groups("")  # type: ignore[union-attr]
    real, imaginary = (fmpq(part or "0") for part in (first, sign.strip("+") + second))
    return to_sympy(real) + sp.I * to_sympy(imaginary)


def printed_point(texts: Mapping[str, str]) -> Point:
    """A point that feyn itself printed."""
    return {sp.Symbol(key): exact(text) for key, text in texts.items()}


def name(value: object) -> sp.Symbol:
    """The name of a symbol or a momentum."""
    symbol = expression(value)
    if not symbol.is_Symbol:
        raise InputError(f"{shown(value)} is not a name; use letters, digits and _, as in m2")
    return symbol


def integer(value: object, low: int, high: int) -> int:
    """A count between `low` and `high`."""
    result = expression(value)
    if not result.is_Integer or not low <= result <= high:
        raise InputError(f"{shown(value)} must be a whole number from {low} to {high}")
    return int(result)


def point(values: Mapping[object, object], symbols: Iterable[sp.Symbol]) -> Point:
    """A value for each of `symbols` and for nothing else."""
    needed, result = set(symbols), {}
    for key, value in values.items():
        with within(str(key)):
            symbol = name(key)
            if symbol not in needed:
                hint = suggestion(symbol.name, (x.name for x in needed))
                raise InputError(f"the diagram has no symbol {symbol}; {hint}")
            if symbol in result:
                raise InputError(f"{symbol} is given twice; keep one value")
            result[symbol] = number(value)
    require([x.name for x in needed - result.keys()], "add it to the point, as in ")
    return result


def require(missing: Iterable[str], mend: str) -> None:
    """Raise InputError if any symbols are `missing` from a point."""
    if names := sorted(missing):
        mend += f"{names[0]}=1"
        if _IMAGINARY.keys() & names:
            mend = "in a diagram, i and I are plain symbols. Give a width in the point, as in m2=1-0.1i"
        elif {"ep", "epsilon", "Eps"} & set(names):
            mend = "if that is the regulator, write eps"
        raise InputError(f"no value for {', '.join(names)}; {mend}")
