"""Formulas in a fixed dimension, where single terms have poles.

Those of a numerator's terms may cancel, or meet a zero such as D - 4 and leave a rational term. And a
single term may be 0/0, whose value depends on what is moved to find it. So such formulas are derived in
D - 2·eps dimensions, and only their sum is taken to eps = 0, as with numbers.
"""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import sympy as sp

import mob
from feyn.brackets.derivation import derive
from feyn.brackets.search import ANALYTIC, BUDGET
from feyn.errors import InputError
from feyn.evaluation.allowance import at_most
from feyn.evaluation.dimensions import divergence, is_generic
from feyn.evaluation.numerics import Goal, evaluate
from feyn.evaluation.request import NoValue
from feyn.evaluation.whole_values import pole_arguments
from feyn.model.amplitude import Amplitude
from feyn.model.family import Family
from feyn.model.values import EPS
from mob.algebra.names import unused

MOST_CHECKPOINTS = 20_000  # a limit on the wait for numbers that only confirm a formula


def needs_limit(amplitude: Amplitude, budget: int) -> bool:
    """A dimension that is a symbol needs none, since its formulas are for generic values."""
    family = amplitude.family
    if (
        family.is_regulated
        or family.dimension.names
        or (is_generic(family) and not family.parameters)
    ):
        return False
    if not amplitude.is_scalar_term:
        return True
    forms = (block.best for term in derive(family, budget) for block in term.blocks)
    return any(ANALYTIC in mellin.parameters for mellin in forms)


def formula_at_zero(formula: sp.Expr, taken: set[str]) -> sp.Expr:
    """With eps = 0 if no part has a pole there, and otherwise as a Limit."""
    # A sum at a fixed argument may have a pole that no Gamma shows.
    has_scales = all(x.argument.free_symbols for x in formula.atoms(sp.hyper))
    if has_scales and not formula.has(sp.Sum, sp.Limit):
        arguments = (x.xreplace({EPS: sp.S.Zero}) for x in pole_arguments(formula) if x.has(EPS))
        if all(x.is_Rational and (x > 0 or x.q > 1) for x in arguments):
            value = formula.xreplace({EPS: sp.S.Zero})
            if not value.has(sp.zoo, sp.nan):
                return value
    step = sp.Symbol(unused("kappa", taken | {x.name for x in formula.atoms(sp.Symbol)}))
    return sp.Limit(formula.xreplace({EPS: step}), step, 0)


@lru_cache(maxsize=64)
def is_finite(amplitude: Amplitude) -> bool:
    """Whether its numbers exist at a generic point; False if they cannot be had in a moment.

    Poles whose coefficients are sums may cancel in ways that no normal form shows. So numbers decide.
    Raises NoValue if they diverge.
    """
    family = amplitude.family
    if family.parameters:
        return False
    masses = {symbol for line in family.lines for symbol in line.mass2.free_symbols}
    point = {
        x: sp.Rational(sp.prime(i + 4), 7 + 30 * i) ** 2 * (1 if x in masses else -1)
        for i, x in enumerate(sorted(amplitude.scales, key=str))
    }
    answer = None
    with suppress(mob.Unreachable, InputError), at_most(MOST_CHECKPOINTS):
        (answer,) = evaluate([amplitude], point, Goal("default", 0, 8, BUDGET))
    if isinstance(answer, NoValue):
        raise answer
    return answer is not None


def expansion_at_zero(result: mob.Expansion, order: int | None, family: Family) -> mob.Expansion:
    """The term eps^0 of an expansion through that order, as one through `order`."""
    if any(sp.simplify(x) != 0 for k, x in result.coefficients.items() if k < 0):
        raise mob.Unreachable(divergence(family))
    powers = range(min(order or 0, 0), (order or 0) + 1)
    coefficients = {k: sp.S.Zero if k else result.coefficients[0] for k in powers}
    return replace(result, coefficients=coefficients, order=order)
