"""Keep a formula finite at whole values of its symbolic powers and dimension.

Series for generic powers hold factors such as Γ(a - b), whose poles cancel only in their sum. The
integral itself is analytic there, so such a formula is given as a limit. The powers reach their
values before the dimension does, as they do in numbers.

The limit is left for the reader to take, since each whole value has a form of its own. The device
is ours, and rests only on that analyticity.
"""

from collections.abc import Iterator
from itertools import count

import sympy as sp

from feyn.model.amplitude import Amplitude
from feyn.model.values import EPS
from mob.algebra.names import unused


def fragile(formula: sp.Expr, amplitude: Amplitude) -> set[sp.Expr]:
    """The arguments that the parameters alone can put at a pole, where the integral has none."""
    parameters = amplitude.family.parameters
    if not parameters:
        return set()
    # Without eps, a pole of a plain product of Gammas is the integral's own, unless a numerator has a zero.
    if amplitude.is_scalar_term and not formula.has(EPS) and _is_product(formula, parameters):
        return set()
    arguments = (x for x in pole_arguments(formula) if x.free_symbols)
    return {x for x in arguments if x.free_symbols <= parameters}


def _is_product(formula: sp.Expr, parameters: frozenset[sp.Symbol]) -> bool:
    """Whether it holds no sum, and no bracket whose poles or zeros in the parameters might cancel."""
    powers = (x.as_base_exp() for x in sp.Mul.make_args(formula))
    brackets = (base for base, k in powers if base.is_Add and k.is_Integer and k > 0)
    return not formula.has(sp.hyper, sp.appellf1, sp.Sum) and not any(
        x.free_symbols & parameters for x in brackets
    )


def approached(formula: sp.Expr, amplitude: Amplitude, taken: set[str]) -> sp.Expr:
    """The formula, inside limits that approach the parameters from generic values if need be."""
    family = amplitude.family
    in_dimension = family.parameters & family.dimension.expression().free_symbols
    arguments = fragile(formula, amplitude)
    by_dimension = {x for x in arguments if x.free_symbols & in_dimension}
    for stem, moved, poles in (
        ("eta", family.parameters - in_dimension, arguments - by_dimension),
        ("kappa", in_dimension, by_dimension),
    ):
        if poles:
            step = sp.Symbol(unused(stem, taken | {x.name for x in formula.atoms(sp.Symbol)}))
            rates = _direction(poles, sorted(moved, key=str))
            shifted = formula.xreplace({a: a + rate * step for a, rate in rates.items()})
            formula = sp.Limit(shifted, step, 0)
    return formula


def pole_arguments(part: sp.Basic, below: bool = False) -> Iterator[sp.Expr]:
    """What makes a formula infinite by being whole; the indices of its sums count as zero.

    These are the arguments of Gammas in numerators and of polygammas, the lower parameters of
    hypergeometric functions, and denominators.
    """
    if isinstance(part, sp.gamma | sp.polygamma):
        yield from () if below else part.args[-1:]
    elif isinstance(part, sp.RisingFactorial):
        start, steps = part.args
        if below or any(x.could_extract_minus_sign() for x in sp.Add.make_args(steps)):
            yield start
    elif isinstance(part, sp.hyper):
        yield from part.bq
    elif isinstance(part, sp.appellf1):
        yield part.args[3]
    elif isinstance(part, sp.Sum):
        first = dict.fromkeys(part.variables, sp.S.Zero)
        yield from (x.xreplace(first) for x in pole_arguments(part.function))
    elif part.is_Pow and part.exp.is_negative:
        yield from [part.base] if part.base.is_polynomial() else pole_arguments(part.base, True)
    else:
        for argument in part.args:
            yield from pole_arguments(argument)


def _direction(arguments: set[sp.Expr], parameters: list[sp.Symbol]) -> dict[sp.Symbol, int]:
    """Small rates for the parameters, at which every argument moves."""
    used = [a for a in parameters if any(x.has(a) for x in arguments)]
    trials = ({a: k**i for i, a in enumerate(used)} for k in count(1))
    return next(
        rates
        for rates in trials
        if all(sum(x.diff(a) * rate for a, rate in rates.items()) != 0 for x in arguments)
    )
