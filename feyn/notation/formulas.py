"""Formulas as text, LaTeX, Mathematica or SymPy. A user's name is a plain symbol in all of them."""

import builtins
import keyword
import re
from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.mathematica import MCodePrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

lazy from feyn.notation import latex_printer

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class _BelowCut(sp.Expr):
    """b - i0, for reading only."""

    is_commutative = True
    precedence = PRECEDENCE["Add"]

    def _sympystr(self, printer: StrPrinter) -> str:
        return f"{printer._print(self.args[0])} - i0"

    def _latex(self, printer: LatexPrinter) -> str:
        return f"{printer._print(self.args[0])} - i0"


class _SympyPrinter(StrPrinter):
    def __init__(self) -> None:
        super().__init__({"order": "none"})
        self._texts: dict[sp.Basic, str] = {}

    def _print(self, part: Any, **options: Any) -> str:
        """Each part is printed once, since the series of a region share most of their factors."""
        if options or not isinstance(part, sp.Expr):
            return str(super()._print(part, **options))
        if part not in self._texts:
            self._texts[part] = super()._print(part)
        return self._texts[part]

    def _print_Symbol(self, symbol: sp.Symbol) -> str:  # noqa: N802
        name = symbol.name
        taken = hasattr(sp, name) or hasattr(builtins, name) or keyword.iskeyword(name)
        return f"Symbol({name!r})" if taken or not name.isidentifier() else name

    def _print_Limit(self, limit: sp.Limit) -> str:  # noqa: N802
        return f"Limit({', '.join(map(self._print, limit.args[:3]))})"


class _TextPrinter(StrPrinter):
    def _list(self, items: Any) -> str:
        return ", ".join(
            f"({self._list(x)})" if isinstance(x, sp.Tuple) else self._print(x) for x in items
        )

    def _print_gamma(self, call: sp.Expr) -> str:
        return f"Γ({self._print(call.args[0])})"

    def _print_MPL(self, call: sp.Expr) -> str:  # noqa: N802
        return f"G({self._list(call.args[:-1])}; {self._print(call.args[-1])})"

    def _print_polylog(self, call: sp.Expr) -> str:
        order, z = map(self._print, call.args)
        return (
            f"Li{order.translate(_SUBSCRIPTS)}({z})" if order.isdigit() else f"Li_{{{order}}}({z})"
        )

    def _print_zeta(self, call: sp.Expr) -> str:
        return f"ζ({self._list(call.args)})"

    def _print_Pi(self, _: sp.Expr) -> str:  # noqa: N802
        return "π"

    def _print_EulerGamma(self, _: sp.Expr) -> str:  # noqa: N802
        return "γ_E"

    def _print_polygamma(self, call: sp.Expr) -> str:
        order, x = call.args
        primes = "′" * order if order.is_Integer and order < 4 else f"^({self._print(order)})"
        return f"ψ{primes}({self._print(x)})"

    def _print_RisingFactorial(self, call: sp.Expr) -> str:  # noqa: N802
        start, steps = map(self._print, call.args)
        return f"({start})_{steps}" if call.args[1].is_Symbol else f"({start})_{{{steps}}}"

    def _print_factorial(self, call: sp.Expr) -> str:
        return f"{self.parenthesize(call.args[0], PRECEDENCE['Func'])}!"

    def _print_hyper(self, call: sp.hyper) -> str:
        p, q = (str(len(side)).translate(_SUBSCRIPTS) for side in (call.ap, call.bq))
        return (
            f"{p}F{q}({self._list(call.ap)}; {self._list(call.bq)}; {self._print(call.argument)})"
        )

    def _print_appellf1(self, call: sp.Expr) -> str:
        return f"F1({'; '.join(map(self._list, (call.args[:3], call.args[3:4], call.args[4:])))})"

    def _print_AppliedUndef(self, call: sp.Expr) -> str:  # noqa: N802
        return f"{call.func.__name__}({'; '.join(map(self._list, call.args))})"

    def _print_Sum(self, total: sp.Sum) -> str:  # noqa: N802
        return f"Σ_{{{','.join(map(str, total.variables))}}} [{self._print(total.function)}]"

    def _print_Limit(self, limit: sp.Limit) -> str:  # noqa: N802
        return f"lim_{{{limit.args[1]}→0}} [{self._print(limit.args[0])}]"


class _MathematicaPrinter(MCodePrinter):
    def _print_Symbol(self, symbol: sp.Symbol) -> str:  # noqa: N802
        # _ makes a pattern there, and a capital may be a built-in such as E, I, N or Run.
        name = re.sub(r"\W|_", "$", symbol.name)
        return f"sym${name}" if name[0].isupper() or name[0] == "$" else name

    def _print_Limit(self, limit: sp.Limit) -> str:  # noqa: N802
        return f"Limit[{self._print(limit.args[0])}, {self._print(limit.args[1])} -> 0]"

    def _print_Sum(self, total: sp.Sum) -> str:  # noqa: N802
        return f"Sum[{', '.join(map(self._print, total.args))}]"

    def _print_MPL(self, call: sp.Expr) -> str:  # noqa: N802
        return f"G[{', '.join(map(self._print, call.args))}]"  # as in the package PolyLogTools

    def _print_lowergamma(self, call: sp.Expr) -> str:
        return f"Gamma[{self._print(call.args[0])}, 0, {self._print(call.args[1])}]"

    def _renamed(self, call: sp.Expr) -> str:
        name = {"lerchphi": "HurwitzLerchPhi"}.get(call.func.__name__, call.func.__name__.title())
        return f"{name}[{', '.join(map(self._print, call.args))}]"

    # SymPy would leave these their own names.
    _print_lerchphi = _print_zeta = _print_re = _print_im = _print_sign = _print_arg = _renamed


def with_i0(expression: sp.Expr) -> sp.Expr:
    """A diagram's formula for reading: (-1/s)^eps as (-s - i0)^(-eps), and its logarithm alike.

    A base without a minus sign or a sum, such as a squared mass, is shown without its -i0.
    """
    indices = {n for total in expression.atoms(sp.Sum) for n in total.variables}
    whole = {n: sp.Dummy(integer=True) for n in indices}
    shown = {}
    for power in expression.atoms(sp.Pow):
        if _is_reciprocal(power.base) and not power.exp.xreplace(whole).is_integer:
            shown[power] = _inverted(power.base) ** -power.exp
    for logarithm in expression.atoms(sp.log):
        if _is_reciprocal(logarithm.args[0]):
            shown[logarithm] = -sp.log(_inverted(logarithm.args[0]))
    return expression.xreplace(shown)


def _is_reciprocal(base: sp.Expr) -> bool:
    return not base.is_number and bool(sp.fraction(base)[0].is_number)


def _inverted(reciprocal: sp.Expr) -> sp.Expr:
    base = 1 / reciprocal
    return _BelowCut(base) if base.has(sp.Add) or base.could_extract_minus_sign() else base


def sympy_text(expression: sp.Expr) -> str:
    """Text that `sympy.sympify` reads back."""
    return _SympyPrinter().doprint(expression)


def plain_text(expression: sp.Expr, keep_order: bool = False) -> str:
    printer = _TextPrinter({"order": "none" if keep_order else None})
    return printer.doprint(expression).replace("**", "^").replace("*", " ")


def latex(expression: sp.Expr) -> str:
    return latex_printer.latex(expression)


def mathematica(expression: sp.Expr) -> str:
    return _MathematicaPrinter().doprint(expression)


PRINTERS: dict[str, Callable[[sp.Expr], str]] = {
    "text": plain_text,
    "latex": latex,
    "mathematica": mathematica,
    "sympy": sympy_text,
}
