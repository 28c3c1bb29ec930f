"""An expansion in a small scale for reading: its terms in rising powers, and the O(…) that ends them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import sympy as sp
from sympy.printing.printer import Printer

import mob
from feyn.model.values import EPS
from feyn.notation.formulas import mathematica, plain_text, sympy_text, with_i0


class _BigO(sp.Expr):
    """O(…), for reading only. SymPy's own would swallow terms, and cannot hold a symbolic power."""

    is_commutative = True

    def _sympystr(self, printer: Printer) -> str:
        return f"O({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Printer) -> str:
        return rf"O\left({', '.join(map(printer._print, self.args))}\right)"


def rising(formula: sp.Expr, small: Sequence[str]) -> list[list[sp.Expr]]:
    """Its terms, each with its -i0, in a list for each power of the small scales."""
    found = defaultdict(list)
    for term in formula.as_ordered_terms() if formula != 0 else ():
        found[_degree(term, small)].append(_joined(with_i0(term)))
    return [own for _, own in sorted(found.items())]


def _joined(term: sp.Expr) -> sp.Expr:
    """With y·y^eps as one power."""
    factors = sp.Mul.make_args(term)
    powers = sp.Mul(*(x for x in factors if x.as_base_exp()[0].is_Symbol)).as_powers_dict()
    others = (x for x in factors if not x.as_base_exp()[0].is_Symbol)
    return sp.Mul(*others, *(base**power for base, power in powers.items()))


def _degree(formula: sp.Expr, small: Sequence[str]) -> sp.Rational:
    if formula.is_Mul:
        return sum(_degree(x, small) for x in formula.args)
    if formula.is_Add:
        return min(_degree(x, small) for x in formula.args)
    if formula.is_Pow:
        return _degree(formula.base, small) * sp.expand(formula.exp).as_coeff_Add()[0]
    return sp.Integer(int(formula.is_Symbol and formula.name in small))


def _powers(result: mob.Expansion, small: Sequence[str]) -> list[sp.Expr]:
    """They bound every product of small scales that is left out."""
    if result.remainder is None:
        return []
    return [sp.Pow(sp.Symbol(x), result.remainder, evaluate=result.remainder == 1) for x in small]


def left_out(result: mob.Expansion, small: Sequence[str]) -> list[sp.Expr]:
    """The term O(…) for text and LaTeX, if anything is left out."""
    return [_BigO(*powers)] if (powers := _powers(result, small)) else []


def left_out_in_code(result: mob.Expansion, small: Sequence[str], style: str) -> str:
    """The terms O(…) in a program's syntax, those of eps included."""
    powers = [(x.as_base_exp()[0], result.remainder) for x in _powers(result, small)]
    if result.order is not None:
        powers.append((EPS, sp.Integer(result.order + 1)))
    if style == "mathematica":
        return " ".join(f"+ O[{mathematica(x)}]^{_bracketed(mathematica(k))}" for x, k in powers)
    return " ".join(f"+ O({sympy_text(x)}**{_bracketed(sympy_text(k))})" for x, k in powers)


def _bracketed(text: str) -> str:
    return text if text.isdigit() else f"({text})"


def caveats(result: mob.Expansion, small: Sequence[str], masses: Collection[str]) -> Iterator[str]:
    """Sentences on how to read the result, and on where it comes from. The `masses` are positive."""
    for term in left_out(result, small):
        hidden = "logarithms" if result.order is not None else "logarithms, and eps in its powers"
        yield f"{plain_text(term)} may hold {hidden}."
    bases = {x.args[0] for x in result.expression.atoms(sp.log, sp.Pow) if _has_cut(x)}
    for name in (x for x in small if x not in masses and 1 / sp.Symbol(x) in bases):
        yield f"In powers and logarithms, {name} stands for {name} - i0."
    if result.fitted:
        yield "Constants were recognised from their digits, not derived."
        yield "The result was checked against the numbers at another point."


def _has_cut(call: sp.Expr) -> bool:
    return not call.is_Pow or not call.exp.is_Integer
