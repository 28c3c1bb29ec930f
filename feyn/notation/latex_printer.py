"""A formula as LaTeX, on one line, in the notation of papers on Feynman integrals."""

import re
from collections.abc import Iterable, Mapping
from functools import cmp_to_key
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.trigonometric import TrigonometricFunction
from sympy.printing.latex import LatexPrinter

from feyn.notation.boxes import width
from feyn.notation.names import LatexNames, completed, factor, raised

WIDEST_STACK = (
    210  # points; a function whose parameters need more has them in a row, which can break
)
STRUCTURE = re.compile(r"(\w+)\[([\w,]+)\]")  # one factor of a tensor structure
_IN_FRACTIONS = (sp.gamma, sp.factorial, sp.exp, sp.zeta, sp.Abs, sp.rf, TrigonometricFunction)


def latex(expression: sp.Basic, names: Mapping[str, str] = {}, keep_order: bool = False) -> str:
    """With `keep_order`, the terms of the outermost sum stay in the order of its `args`."""
    used = (x for symbol in expression.atoms(sp.Symbol) for x in re.findall(r"\w+", symbol.name))
    return _LatexPrinter(completed(names, used), expression if keep_order else None).doprint(
        expression
    )


def structure(text: str, names: LatexNames) -> str:
    """A tensor structure such as g[mu,nu]*p1[rho]."""
    return " ".join(
        f"{{{factor(names[q])}}}^{{{' '.join(names[x] for x in indices.split(','))}}}"
        for q, indices in STRUCTURE.findall(text)
    )


class _LatexPrinter(LatexPrinter):
    def __init__(self, names: LatexNames, ordered: sp.Basic | None) -> None:
        super().__init__({"inv_trig_style": "full"})
        self._names, self._ordered = names, ordered

    def _list(self, items: Iterable[sp.Expr]) -> str:
        return ", ".join(map(self._print, items)) or "{-}"

    def _call(self, name: str, inside: str, exp: str | None) -> str:
        text = rf"{name}\left({inside}\right)"
        return text if exp is None else rf"\left[{text}\right]^{{{exp}}}"

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:  # noqa: N802
        if STRUCTURE.match(symbol.name):
            return structure(symbol.name, self._names)
        return factor(self._names.get(symbol.name, r"\mathord{?}"))

    def _print(self, part: Any, **settings: Any) -> str:
        # SymPy's name for Euler's constant is that of a symbol gamma.
        return r"\gamma_E" if part is sp.EulerGamma else super()._print(part, **settings)

    def _helper_print_standard_power(self, power: sp.Pow, template: str) -> str:
        if power.base.is_Symbol and power.base.name in self._names:
            return raised(self._names[power.base.name], self._print(power.exp))
        return super()._helper_print_standard_power(power, template)

    def _as_ordered_terms(self, total: sp.Add, order: Any = None) -> list[sp.Expr]:
        terms = list(total.args)
        usual = sorted(terms, key=cmp_to_key(sp.Basic.compare))
        usual.sort(key=lambda x: not x.is_Number)
        if total is not self._ordered and terms == usual:
            terms = super()._as_ordered_terms(total, order)
            if len(terms) == 2:  # s - m² reads better than -m² + s
                terms.sort(key=lambda x: x.could_extract_minus_sign())
        return sorted(map(_flat, terms), key=lambda x: x.is_Order)

    def _print_Mul(self, product: sp.Expr) -> str:  # noqa: N802
        """A coefficient as one fraction, and after it the powers, functions, brackets and sums."""
        if (flat := _flat(product)) is not product:
            return str(self._print(flat))
        factors = sp.Mul.make_args(product)
        late = sorted(filter(_place, factors), key=lambda x: (_place(x), x.sort_key()))
        if not late:
            return super()._print_Mul(product)
        front = sp.Mul(*(x for x in factors if not _place(x)), evaluate=False)
        texts = [] if front == 1 else ["-"] if front == -1 else [self._factor(front, False)]
        return " ".join([*texts, *(self._factor(x, x is late[-1]) for x in late)])

    def _factor(self, part: sp.Expr, is_last: bool) -> str:
        if isinstance(part, sp.Sum | sp.Limit | sp.Integral) and not is_last:
            return rf"\left[{self._print(part)}\right]"
        if part.is_Add and _place(part):
            return rf"\left[{self._print(part)}\right]"
        if not part.is_Number and self._needs_mul_brackets(part, first=True, last=True):
            return rf"\left({self._print(part)}\right)"
        return self._print(part)

    def _operand(self, part: sp.Expr) -> str:
        is_signed = part.is_Add or part.could_extract_minus_sign()
        return rf"\left[{self._print(part)}\right]" if is_signed else self._print(part)

    def _print_Sum(self, total: sp.Sum) -> str:  # noqa: N802
        """SymPy lists the innermost sum first."""
        if len({limit[1:] for limit in total.limits}) == 1:
            signs = [(total.variables, *total.limits[0][1:])]
        else:
            signs = [([n], low, high) for n, low, high in reversed(total.limits)]
        texts = (
            rf"\sum_{{{self._list(indices)}={self._print(low)}}}^{{{self._print(high)}}}"
            for indices, low, high in signs
        )
        return " ".join([*texts, self._operand(total.function)])

    def _print_Limit(self, limit: sp.Limit) -> str:  # noqa: N802
        variable, point = map(self._print, limit.args[1:3])
        return rf"\lim_{{{variable} \to {point}}} {self._operand(limit.args[0])}"

    def _print_log(self, call: sp.Expr, exp: str | None = None) -> str:
        power = "" if exp is None else f"^{{{exp}}}"
        return rf"\log{power}{{\left({self._print(call.args[0])} \right)}}"

    def _print_polygamma(self, call: sp.Expr, exp: str | None = None) -> str:
        order, argument = call.args
        name = rf"\psi^{{({self._print(order)})}}" if order != 0 else r"\psi"
        return self._call(name, self._print(argument), exp)

    def _print_RisingFactorial(self, call: sp.Expr, exp: str | None = None) -> str:  # noqa: N802
        start, steps = map(self._print, call.args)
        return rf"\left({start}\right)_{{{steps}}}" + ("" if exp is None else f"^{{{exp}}}")

    def _series(self, name: str, above: str, below: str, at: str, exp: str | None) -> str:
        """With its parameters in two rows, if that is not too wide."""
        stacked = rf"\genfrac{{}}{{}}{{0pt}}{{}}{{{above}}}{{{below}}} \middle| {at}"
        fits = width(stacked) <= WIDEST_STACK
        between = r" \mid " if ";" in above else "; "
        return self._call(name, stacked if fits else between.join([above, below, at]), exp)

    def _print_hyper(self, call: sp.hyper, exp: str | None = None) -> str:
        name = f"{{}}_{{{len(call.ap)}}}F_{{{len(call.bq)}}}"
        sides = self._list(call.ap), self._list(call.bq), self._print(call.argument)
        if len(call.ap) <= 2:
            return self._call(r"\," + name, "; ".join(sides), exp)
        return self._series(r"\," + name, *sides, exp)

    def _print_appellf1(self, call: sp.Expr, exp: str | None = None) -> str:
        sides = call.args[:3], call.args[3:4], call.args[4:]
        return self._call("F_{1}", "; ".join(map(self._list, sides)), exp)

    def _print_AppliedUndef(self, call: sp.Expr, exp: str | None = None) -> str:  # noqa: N802
        """The functions of Appell, Lauricella and Kampé de Fériet have lists as their arguments."""
        name = call.func.__name__
        if not all(isinstance(x, sp.Tuple) for x in call.args):
            return self._print_Function(call, exp)
        above, below, at = call.args
        if name != "KdF":
            count = "" if name[1].isdigit() else f"^{{({len(at)})}}"
            return self._call(f"F_{{{name[1]}}}{count}", "; ".join(map(self._list, call.args)), exp)
        # First come the parameters that go with the sum of all indices, then those of each.
        top, bottom = (_grouped([str(len(x)) for x in side]) for side in (above, below))
        rows = (_grouped(list(map(self._list, side))) for side in (above, below))
        return self._series(
            f"F^{{{top}}}_{{{bottom}}}", next(rows), next(rows), self._list(at), exp
        )


def _flat(term: sp.Expr) -> sp.Expr:
    """A product of products that was left unevaluated, as one product with one number in front."""
    if not term.is_Mul or not any(x.is_Mul for x in term.args):
        return term
    factors = [x for part in term.args for x in sp.Mul.make_args(_flat(part))]
    number = sp.Mul(*(x for x in factors if x.is_Number))
    return sp.Mul(
        *[number] * (number != 1), *(x for x in factors if not x.is_Number), evaluate=False
    )


def _grouped(lists: list[str]) -> str:
    return f"{lists[0]} : {'; '.join(lists[1:])}"


def _place(part: sp.Expr) -> int:
    """Where a factor stands after the coefficient; 0 if it is part of that."""
    base, exponent = part.args if part.is_Pow else (part, sp.S.One)
    if not exponent.is_number:
        return int(not base.is_number)
    if not (exponent.is_Integer and exponent > 0):
        return 0
    if isinstance(base, sp.Sum | sp.Limit | sp.Integral):
        return 5
    if isinstance(base, sp.hyper | sp.appellf1 | AppliedUndef) or "[" in getattr(base, "name", ""):
        return 4
    if base.is_Add:
        return 3 * any(_place(x) for term in base.args for x in sp.Mul.make_args(term))
    return 2 * (base.is_Function and not isinstance(base, _IN_FRACTIONS))
