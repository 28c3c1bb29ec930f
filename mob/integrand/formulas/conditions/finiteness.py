"""The conditions under which a formula is finite, and real, by plain substitution.

A bracket series is analytic in its parameters, but its terms are not: at whole values the poles of
two series may cancel, or a pole meet a zero. Such values are taken out of the condition.
"""

from collections.abc import Iterator, Sequence
from math import lcm

import sympy as sp

from mob.integrand.functions.primitives import exponent_at_one

_GAMMAS = (sp.gamma, sp.factorial)


def finiteness(formula: sp.Expr, positive: Sequence[sp.Expr]) -> sp.Basic:
    """What must hold besides that the forms `positive` are so."""
    indices = {n for total in formula.atoms(sp.Sum) for n in total.variables}
    # What depends on the variable of a limit is singular only where that is zero.
    moving = {part.args[1] for part in formula.atoms(sp.Limit)}
    moving |= {x for part in formula.atoms(sp.Integral, sp.Subs) for x in part.variables}
    known = _Known(positive, indices)
    found = (c for part in _parts(formula) for c in known.needs(part))
    return sp.And(*(c for c in found if not c.has(*moving, *indices)))


def is_whole(form: sp.Expr) -> sp.Basic:
    return sp.Eq(sp.Mod(form, 1, evaluate=bool(form.is_number)), 0)


class _Known:
    def __init__(self, positive: Sequence[sp.Expr], indices: set[sp.Symbol]) -> None:
        self._positive, self._indices = positive, indices

    def needs(self, part: sp.Basic) -> Iterator[sp.Basic]:
        """The conditions of one function in the formula."""
        if isinstance(part, sp.gamma | sp.polygamma):
            yield self._no_pole(part.args[-1])
        elif isinstance(part, sp.factorial):
            yield self._no_pole(part.args[0] + 1)
        elif isinstance(part, sp.hyper):
            yield from map(self._no_pole, part.bq)
            if len(part.ap) > len(part.bq) and part.argument == 1:
                yield self._above_zero(exponent_at_one(part))
        elif isinstance(part, sp.appellf1):
            yield self._no_pole(part.args[3])
        elif isinstance(part, sp.zeta):
            yield self._not_zero(part.args[0] - 1)
            yield from map(self._no_pole, part.args[1:])
        elif isinstance(part, sp.lerchphi):
            yield self._no_pole(part.args[2])
        elif isinstance(part, sp.tan | sp.cot):
            yield self._not_zero((sp.cos if isinstance(part, sp.tan) else sp.sin)(part.args[0]))
        elif isinstance(part, sp.Derivative):
            orders = [k for _, k in part.variable_count if not k.is_number]
            yield from (is_whole(k) & (k >= 0) for k in orders)
        elif isinstance(part, sp.log) or (part.is_Pow and not self._is_integer(part.exp)):
            base = part.args[0]
            if base.free_symbols and not base.has(sp.I):
                yield self._above_zero(base)
        elif part.is_Pow and part.exp.is_negative and not part.base.has(*_GAMMAS):
            yield self._not_zero(part.base)

    def _is_integer(self, exponent: sp.Expr) -> bool:
        whole = {n: sp.Dummy(integer=True) for n in self._indices}
        return bool(exponent.xreplace(whole).is_integer)

    def _is_positive(self, form: sp.Expr) -> bool:
        """Whether it is so of itself, or is a multiple of one of the positive forms and perhaps more."""
        if form.is_positive or form.is_number:
            return bool(form.is_positive)
        for other in self._positive:
            if not other.free_symbols <= form.free_symbols:
                continue
            ratio = sp.cancel(form.diff(x := min(other.free_symbols, key=str)) / other.diff(x))
            if ratio.is_positive and sp.factor(form - ratio * other).is_nonnegative:
                return True
            if sp.cancel(form / other).is_positive:
                return True
        return False

    def _above_zero(self, form: sp.Expr) -> sp.Basic:
        return sp.true if self._is_positive(form) else sp.StrictGreaterThan(form, 0)

    def _not_zero(self, form: sp.Expr) -> sp.Basic:
        if (
            isinstance(form, sp.sin | sp.cos)
            and (turns := form.args[0] / sp.pi).is_rational_function()
        ):
            if isinstance(form, sp.cos):
                turns += sp.S.Half
            between = (
                self._is_positive(turns - k) and self._is_positive(k + 1 - turns) for k in (0, 1)
            )
            if not turns.has(sp.pi):
                return sp.true if any(between) else ~is_whole(sp.expand(turns))
        if self._is_positive(form) or self._is_positive(-form):
            return sp.true
        return sp.Ne(form, 0)

    def _no_pole(self, form: sp.Expr) -> sp.Basic:
        """That the form is not 0, -1, -2, … in any term."""
        slopes = [sp.factor(form.diff(n)) for n in self._indices if form.has(n)]
        start = sp.expand(form.xreplace(dict.fromkeys(self._indices, sp.S.Zero)))
        rising = all(slope.is_nonnegative for slope in slopes)
        if start.is_number or (rising and self._is_positive(start)):
            return sp.true
        if not all(slope.is_Rational for slope in slopes):
            return start > 0 if rising else sp.true  # a limit parts the poles of the others
        apart = ~is_whole(sp.expand(start * lcm(*(slope.q for slope in slopes))))
        return sp.Or(start > 0, apart) if rising else apart


def _parts(expression: sp.Basic) -> Iterator[sp.Basic]:
    """The subexpressions that hold a symbol, but for a Gamma below the line: its pole is a plain zero."""
    if expression.is_Pow and isinstance(expression.base, _GAMMAS) and expression.exp.is_negative:
        return
    if expression.free_symbols:
        yield expression
    for part in expression.args:
        yield from _parts(part)
