"""Turn users' text into SymPy expressions without evaluating it as Python.

Every name is a plain symbol unless the caller lists it. Sizes are bounded while parsing, so that
9^9^9^9 or (a+b+c)^999 is refused before anything computes it.
"""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import comb

import sympy as sp
from flint import fmpz

__all__ = ["parse"]

# Limits on what one expression may cost. They leave room for a number of 20,000 digits.
MOST_CHARACTERS = 25_000
MOST_DEPTH = 40
MOST_BITS = 80_000
MOST_DEGREE = 200
MOST_TERMS = 1000
# SymPy works on a number as soon as it is under a root or in a function, so those must be shorter.
MOST_ROOT_BITS = 2000
MOST_ARGUMENT_BITS = 400

Functions = Mapping[str, Callable[..., sp.Expr]]

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)|(?P<sign>\*\*|[-+*/^(),.\[\]])|(?P<other>\S))"
)
_RAISED = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_TYPESET = str.maketrans("−–—‐‑·⋅×∗⁄÷ˆ", "-----****//^", "\u200b\u200e\u200f\ufeff\u2060")


def plain(text: str) -> str:
    """The text with typeset signs, superscripts and compatibility letters as one would type them."""
    text = _RAISED.sub(lambda match: f"^({match[0]})", text)
    text = re.sub("[¼-¾⅐-⅞]", lambda match: f"({match[0]})", text)
    return unicodedata.normalize("NFKC", text).translate(_TYPESET)


def parse(
    text: str, names: Mapping[str, sp.Expr] | None = None, functions: Functions | None = None
) -> sp.Expr:
    """The expression in `text`; ValueError says what is wrong with it.

    Decimals are exact, ^ is a power, and a dot between names is a product.

    >>> parse("4 - 2*eps + 0.1*gamma^2")
    -2*eps + gamma**2/10 + 4
    """
    return Parser(text, names or {}, functions or {}).whole()


@dataclass(frozen=True)
class Bounded:
    """An expression, with bounds on what it would be if multiplied out."""

    expression: sp.Expr
    terms: int = 1
    degree: int = 0
    bits: int = 1


def _check(terms: int, degree: int, bits: int, most: int = MOST_TERMS) -> tuple[int, int, int]:
    if bits > MOST_BITS:
        raise ValueError(f"a number in it has more than {MOST_BITS * 3 // 10} digits")
    if degree > MOST_DEGREE or terms > most:
        raise ValueError(f"it is too large: the limits are degree {MOST_DEGREE} and {most} terms")
    return terms, degree, bits


def _bounded(expression: sp.Expr, size: tuple[int, int, int]) -> Bounded:
    if expression.is_Rational:
        return Bounded(expression, 1, 0, max(expression.p.bit_length(), expression.q.bit_length()))
    return Bounded(expression, *size)


def _require_no_list(*values: Bounded) -> None:
    if any(isinstance(value.expression, sp.Tuple) for value in values):
        raise ValueError("a list is used as a number; write decimals with a point")


def _number(text: str) -> Bounded:
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    shift = (int(exponent or 0) if len(exponent) < 9 else MOST_BITS) - len(fraction)
    size = _check(1, 0, 10 * (len(whole) + abs(shift)) // 3)
    return _bounded(int(fmpz(whole + fraction)) * sp.Integer(10) ** shift, size)


class Parser:
    """One text. A subclass may have other limits, and its own `multiply`, `power` and `factor`."""

    most_characters, most_terms = MOST_CHARACTERS, MOST_TERMS

    def __init__(self, text: str, names: Mapping[str, sp.Expr], functions: Functions) -> None:
        if len(text) > self.most_characters:
            raise ValueError(f"the expression is longer than {self.most_characters} characters")
        matches = _TOKEN.finditer(plain(text))
        self._tokens = [(m.lastgroup or "", m[0].strip()) for m in matches][::-1]
        self._names, self._functions = names, functions

    def whole(self) -> sp.Expr:
        value = self.sum(0)
        if self.peek():
            raise self.unexpected()
        if value.expression.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
            raise ValueError("it is infinite or divides by zero")
        return value.expression

    def multiply(self, left: sp.Expr, right: sp.Expr, divide: bool) -> sp.Expr:
        return left / right if divide else left * right

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        return base**exponent

    def times(self, left: Bounded, right: Bounded, divide: bool = False) -> Bounded:
        _require_no_list(left, right)
        terms, degree = left.terms * right.terms, left.degree + right.degree
        size = _check(terms, degree, left.bits + right.bits, self.most_terms)
        return _bounded(self.multiply(left.expression, right.expression, divide), size)

    def _power(self, base: Bounded, exponent: Bounded) -> Bounded:
        _require_no_list(base, exponent)
        constant = exponent.expression.as_coeff_Add()[0]
        if not exponent.degree and not exponent.expression.is_Rational:
            constant = 2**exponent.bits
        times = max(int(abs(constant)), 1)
        _check(1, base.degree * times, base.bits * times, self.most_terms)
        terms = comb(base.terms + times - 1, times) if base.degree else 1
        degree, bits = base.degree * times + exponent.degree, base.bits * times + exponent.bits
        size = _check(terms, degree, bits, self.most_terms)
        if (
            exponent.expression.is_Rational
            and exponent.expression.q > 1
            and base.bits > MOST_ROOT_BITS
        ):
            raise ValueError("a root of so long a number is not supported")
        return _bounded(self.power(base.expression, exponent.expression), size)

    def peek(self, ahead: int = 0) -> str:
        return self._tokens[-1 - ahead][1] if len(self._tokens) > ahead else ""

    def take(self, *signs: str) -> str:
        return self._tokens.pop()[1] if self.peek() in signs else ""

    def unexpected(self) -> ValueError:
        token = self.peek()
        if not token:
            return ValueError("it ends too early")
        hint = ""
        if token[0].isalnum() or token == "(":
            hint = "; write products with *"
        elif token == ",":
            hint = "; write decimals with a point"
        elif token == ":":
            hint = "; put a space after the colon"
        return ValueError(f"{token[:20]!r} is not expected there{hint}")

    def sum(self, depth: int) -> Bounded:
        parts = [self._product(depth)]
        while self.peek() in ("+", "-"):
            parts.append(self._product(depth))
            _check(len(parts), 0, 0, self.most_terms)
        if len(parts) == 1:
            return parts[0]
        _require_no_list(*parts)
        terms, degree = sum(p.terms for p in parts), max(p.degree for p in parts)
        size = _check(terms, degree, sum(p.bits for p in parts), self.most_terms)
        return _bounded(sp.Add(*(p.expression for p in parts)), size)

    def _product(self, depth: int) -> Bounded:
        left = self._signed(depth)
        while sign := self.take("*", "/", "."):
            if sign == "." and not (self.peek()[:1].isalpha() or self.peek() == "("):
                raise self.unexpected()
            left = self.times(left, self._signed(depth, tight=sign == "/"), divide=sign == "/")
        return left

    def _signed(self, depth: int, tight: bool = False) -> Bounded:
        """A factor. It is `tight` after / and ^, where 2x could be read in two ways."""
        if depth > MOST_DEPTH:
            raise ValueError(f"it is nested more than {MOST_DEPTH} deep")
        if sign := self.take("+", "-"):
            value = self._signed(depth + 1, tight)
            return value if sign == "+" else self.times(Bounded(sp.Integer(-1)), value)
        is_number = bool(self._tokens) and self._tokens[-1][0] == "number"
        base = self.factor(depth)
        if self.take("^", "**"):
            return self._power(base, self._signed(depth + 1, tight=True))
        if is_number and self._tokens and self._tokens[-1][0] == "name":
            if tight:
                raise ValueError(f"the product with {self.peek()} is ambiguous; use * and brackets")
            return self.times(base, self._signed(depth + 1))
        return base

    def factor(self, depth: int) -> Bounded:
        """What may be raised to a power."""
        if opening := self.take("(", "["):
            return self._bracketed(depth, ")" if opening == "(" else "]")
        if not self._tokens or self._tokens[-1][0] not in ("number", "name"):
            raise self.unexpected()
        kind, text = self._tokens.pop()
        if kind == "number":
            return _number(text)
        if self.peek() == "(":
            return self._call(text, depth)
        if text in self._names:
            return Bounded(self._names[text], degree=len(self._names[text].free_symbols))
        return Bounded(sp.Symbol(text), degree=1)

    def _list(self, depth: int, closing: str) -> tuple[list[Bounded], bool]:
        """The items up to `closing`, and whether there was a comma."""
        items, comma = [], False
        while not self.take(closing):
            items.append(self.sum(depth + 1))
            if self._functions and self.take(","):
                comma = True
            elif self.peek() != closing:
                raise self.unexpected()
        return items, comma

    def _bracketed(self, depth: int, closing: str) -> Bounded:
        items, comma = self._list(depth, closing)
        if len(items) == 1 and not comma and (closing == ")" or not self._functions):
            return items[0]
        if not self._functions:
            raise ValueError("a pair of brackets is empty")
        return Bounded(sp.Tuple(*(item.expression for item in items)))

    def _call(self, name: str, depth: int) -> Bounded:
        if name not in self._functions:
            raise ValueError(f"{name}(…) is not a known function; write products with *")
        self.take("(")
        items, _ = self._list(depth, ")")
        if any(not item.degree and item.bits > MOST_ARGUMENT_BITS for item in items):
            raise ValueError(f"a number in {name}(…) is too long")
        try:
            return Bounded(self._functions[name](*(item.expression for item in items)), degree=1)
        except (TypeError, AttributeError) as error:
            raise ValueError(f"{name}(…) does not take these arguments") from error
