"""Conjugate constants as real and imaginary parts and as Clausen's function, for reading only.

A formula for other programs keeps i/2·(Li_2(z̄) - Li_2(z)). A paper has Im Li_2(z), or Cl_2(θ) where
z = exp(iθ).
"""

from typing import Any

import sympy as sp

from feyn.closed.polylogs.function import MPL

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class _RealPart(sp.Function):
    label = "Re"

    def _sympystr(self, printer: Any) -> str:
        return f"{self.label}({printer._print(self.args[0])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\operatorname{{{self.label}}} {printer._print(self.args[0])}"
        return rf"\left({text}\right)^{{{exp}}}" if exp else text


class _ImaginaryPart(_RealPart):
    label = "Im"


class _Clausen(sp.Function):
    """Cl_n(θ) = Σ sin(kθ)/k^n, for even n."""

    def _sympystr(self, printer: Any) -> str:
        return f"Cl{str(self.args[0]).translate(_SUBSCRIPTS)}({printer._print(self.args[1])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        order, angle = map(printer._print, self.args)
        power = f"^{{{exp}}}" if exp else ""
        return rf"\operatorname{{Cl}}_{{{order}}}\left({angle}\right){power}"


def in_real_parts(formula: sp.Expr) -> sp.Expr:
    """Each constant polylogarithm that comes with its conjugate is split, and what cancels is gone.

    >>> z = (1 + sp.sqrt(3) * sp.I) / 2
    >>> in_real_parts(sp.I * (sp.polylog(2, z.conjugate()) - sp.polylog(2, z)))
    2*Cl₂(pi/3)
    """
    calls = {x for x in formula.atoms(sp.polylog, MPL) if x.is_number and x.has(sp.I)}
    by_arguments = {(x.func, *map(sp.expand, x.args)): x for x in calls}
    parts = {}
    for (function, *arguments), call in by_arguments.items():
        mirror = by_arguments.get((function, *(x.xreplace({sp.I: -sp.I}) for x in arguments)))
        side = next((x for x in (sp.im(a) for a in arguments) if not x.is_zero), sp.S.Zero)
        if mirror is not None and side.is_positive and _commutes(call):
            real, imaginary = _RealPart(call), _imaginary_part(call)
            parts[call], parts[mirror] = real + sp.I * imaginary, real - sp.I * imaginary
    return _split(formula, parts) if parts else formula


def _commutes(call: sp.Expr) -> bool:
    """Whether conjugating its arguments surely conjugates it: no root or logarithm is on its cut."""
    bases = (x.base for x in call.atoms(sp.Pow) if not x.exp.is_Integer)
    is_regular = isinstance(call, sp.polylog) or call.args[-1] == 1
    return is_regular and all(x.is_positive for x in bases) and call.atoms(sp.Function) == {call}


def _imaginary_part(call: sp.Expr) -> sp.Expr:
    if isinstance(call, sp.polylog):
        sign, order, z = 1, call.args[0], call.args[1]
    elif not any(x != 0 for x in call.args[:-2]):
        sign, order, z = -1, sp.Integer(len(call.args) - 1), sp.expand_complex(1 / call.args[-2])
    else:
        return _ImaginaryPart(call)
    if order.is_even and sp.Abs(z) == 1 and ((angle := sp.arg(z)) / sp.pi).is_Rational:
        return sign * sp.sign(angle) * _Clausen(order, abs(angle))
    return _ImaginaryPart(call)


def _split(formula: sp.Expr, parts: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """Only the constants are multiplied out, so that prefactors stay in front of their brackets."""
    if formula.is_Add:
        return sp.Add(*(_split(term, parts) for term in formula.args))
    factors = sp.Mul.make_args(formula)
    constant = sp.Mul(*(x for x in factors if x.is_number and x.has(*parts)))
    others = [
        _split(x, parts) if x.is_Add else x for x in factors if not (x.is_number and x.has(*parts))
    ]
    terms = sp.Add.make_args(sp.expand_mul(sp.expand_multinomial(constant.xreplace(parts))))
    return sp.Add(*(sp.Mul(*others, term) for term in terms))
