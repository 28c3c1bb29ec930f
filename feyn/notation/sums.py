"""Sums of master integrals as text, LaTeX, Mathematica or SymPy.

A table can have millions of terms, which SymPy's printers would take hours over. So they give only
the names of the symbols here, and the polynomials are written straight from FLINT.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

import sympy as sp
from flint import fmpq_mpoly

from feyn.notation.formulas import PRINTERS
from feyn.notation.latex_printer import latex
from feyn.notation.names import raised
from mob import checkpoint
from mob.algebra.monomials import Monomial
from mob.algebra.multivariate.products import Factored

LONGEST_RUN = 100  # terms without brackets; a limit, since Python's compiler recurses on a sum


class _Marks(NamedTuple):
    times: str
    power: str
    brackets: str
    call: str


MARKS = {
    "text": _Marks(" ", "{}^{}", "({})", "{}({})"),
    "latex": _Marks(" ", "{}^{{{}}}", r"\left({}\right)", "{}({})"),
    "mathematica": _Marks("*", "{}^{}", "({})", "{}[{}]"),
    "sympy": _Marks("*", "{}**{}", "({})", "{}({})"),
}


class SumWriter:
    """The coefficients are in `variables`, each a symbol to a power."""

    def __init__(
        self,
        style: str,
        variables: Sequence[tuple[sp.Symbol, int]],
        masters: Sequence[Sequence[int]],
        names: Mapping[str, str] = {},
    ) -> None:
        self._style, self._marks = style, MARKS[style]
        written = partial(latex, names=names) if style == "latex" else PRINTERS[style]
        self._variables = [(written(x), step) for x, step in (*variables, (sp.I, 1))]
        self._symbols = [symbol for symbol, _ in variables if not symbol.is_Dummy]
        taken = {symbol.name for symbol in self._symbols} | {*names.values()}
        # A plain integral, and one with the file's numerator or derivative.
        self.plain, self.dressed = (_unused(name, taken) for name in "GJ")
        self._masters = [self.integral(powers) for powers in masters]
        self._monomial = cache(self._powers)
        self._short: dict[str, str] = {}  # a few short factors recur in most coefficients

    def integral(self, powers: Sequence[int], is_plain: bool = True) -> str:
        name = self.plain if is_plain else self.dressed
        return self._marks.call.format(name, ", ".join(map(str, powers)))

    def declarations(self, is_plain: bool) -> Iterator[str]:
        """The Python that must come before a table in SymPy's syntax."""
        yield "from sympy import Function, I, Rational, Symbol"
        for name in (self.plain, self.dressed)[: 2 - is_plain]:
            yield f"{name} = Function({name!r})"
        for name in map(PRINTERS["sympy"], self._symbols):
            if name.isidentifier():
                yield f"{name} = Symbol({name!r})"

    def equation(self, powers: Sequence[int], row: Sequence[Factored], is_plain: bool) -> list[str]:
        """The integral and its sum, a master on each line. For programs it is an entry of a table.

        In LaTeX the first line is the integral alone, and the caller lays them out.
        """
        left, (first, *others) = self.integral(powers, is_plain), list(self._terms(row)) or ["+ 0"]
        first = first[2:] if first[0] == "+" else "-" + first[2:]
        if self._style == "text":
            return [f"{left} =", f"      {first}", *(f"    {term}" for term in others)]
        if self._style == "latex":
            return [left, first, *others]
        arrow = ":" if self._style == "sympy" else " ->"
        return [f"  {left}{arrow} {first}", *(f"    {term}" for term in others)]

    def _terms(self, row: Sequence[Factored]) -> Iterator[str]:
        for value, master in zip(row, self._masters, strict=True):
            if value:
                text = self._size(value)
                if self._style == "sympy" and text.replace("/", "", 1).isdigit() and "/" in text:
                    text = f"Rational({text.replace('/', ', ')})"  # Python would make it a float
                product = master if text == "1" else f"{text}{self._marks.times}{master}"
                yield f"{'-' if value.number < 0 else '+'} {product}"

    def coefficient(self, value: Factored) -> str:
        return "-" * (value.number < 0) + self._size(value) if value else "0"

    def _size(self, value: Factored) -> str:
        """Without the sign of its number."""
        checkpoint("writing the coefficients")
        times = self._marks.times
        above, below = (self._side(value, sign) for sign in (1, -1))
        top, bottom = times.join(above) or "1", times.join(below)
        if not below:
            return top
        if self._style == "latex":
            return rf"\frac{{{_bare(above)}}}{{{_bare(below)}}}"
        return f"{top}/({bottom})" if len(below) > 1 else f"{top}/{bottom}"

    def _side(self, value: Factored, sign: int) -> list[str]:
        """The factors of the numerator, or of the denominator."""
        number = abs(value.number.p) if sign > 0 else value.number.q
        parts = [str(number)] * (number != 1)
        parts += self._monomial(tuple(max(sign * k, 0) for k in value.monomial))
        for factor, power in value.factors:
            if sign * power > 0:
                parts.append(self._power(self._factor(factor), sign * power))
        return parts

    def _factor(self, polynomial: fmpq_mpoly) -> str:
        if len(polynomial) > 2:
            return self._polynomial(polynomial)
        if (key := str(polynomial)) not in self._short:
            self._short[key] = self._polynomial(polynomial)
        return self._short[key]

    def _power(self, base: str, power: int) -> str:
        return base if power == 1 else self._marks.power.format(base, power)

    def _powers(self, monomial: Monomial) -> list[str]:
        pairs = zip(self._variables, monomial, strict=False)
        powers = [(name, step * int(k)) for (name, step), k in pairs if k]
        if self._style == "latex":
            return [name if k == 1 else raised(name, str(k)) for name, k in powers]
        return [self._power(name, k) for name, k in powers]

    def _polynomial(self, polynomial: fmpq_mpoly) -> str:
        terms = []
        for monomial, c in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
            number, powers = str(c), self._monomial(monomial)
            size = number.removeprefix("-")
            product = self._marks.times.join([size, *powers] if size != "1" else powers) or "1"
            terms.append(f"{'+' if size == number else '-'} {product}")
        while self._style == "sympy" and len(terms) > LONGEST_RUN:
            starts = range(0, len(terms), LONGEST_RUN)
            terms = [f"+ ({_sum(terms[k : k + LONGEST_RUN])})" for k in starts]
        return self._marks.brackets.format(_sum(terms))


def _bare(factors: Sequence[str]) -> str:
    """One side of a fraction in LaTeX, where a sum by itself needs no brackets."""
    if len(factors) == 1 and factors[0].endswith(r"\right)"):
        return factors[0].removeprefix(r"\left(").removesuffix(r"\right)")
    return " ".join(factors) or "1"


def _sum(terms: Sequence[str]) -> str:
    text = " ".join(terms)
    return text[2:] if text[0] == "+" else "-" + text[2:]


def _unused(name: str, taken: set[str]) -> str:
    return _unused(name + name[0], taken) if name in taken else name
