"""What a derivation takes for granted about the parameters, and the symbols that say so to SymPy.

Rules P1 and P2 raise each coefficient to powers that are not whole, so a parameter in a coefficient
is given a sign. One that is only in an exponent, an order or a factor in front needs none.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from mob.integrand.ranges import Range, on_half_lines
from mob.integrand.terms import Variables

Substitution = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Assumptions:
    """`inward` writes each real parameter in the symbols of the derivation, and `outward` undoes that."""

    inward: Substitution
    outward: Substitution

    @property
    def condition(self) -> sp.Basic:
        """The assumptions, as a condition on the parameters."""
        signs = (_positive(x) for symbol, x in self.outward.items() if symbol.is_positive)
        fixed = (sp.Eq(symbol, x) for symbol, x in self.inward.items() if x.is_number)
        return sp.And(*signs, *fixed)


def _positive(form: sp.Expr) -> sp.Basic:
    return -form < 0 if form.is_Mul else form > 0


def assumptions_for(
    integrand: sp.Expr,
    ranges: Sequence[Range],
    negative: Collection[sp.Symbol] = (),
    fixed: Substitution | None = None,
) -> Assumptions:
    """Scales are positive unless they are `negative`, and finite ranges rise. `fixed` ones are numbers."""
    inward, outward = dict(fixed or {}), {}
    signed = scales(integrand, ranges)
    for symbol in sorted(parameters(integrand, ranges) - inward.keys(), key=str):
        sign = -1 if symbol in negative and symbol in signed else 1
        own = sp.Symbol(symbol.name, positive=True) if symbol in signed else symbol
        inward[symbol], outward[own] = sign * own, sign * symbol
    for i, span in enumerate(ranges):
        width = sp.expand((span.high - span.low).xreplace(inward))
        if width.is_finite and not width.is_positive and width.free_symbols <= outward.keys():
            # The width becomes a symbol, in place of one of those in it.
            slopes = {x: width.diff(x) for x in sorted(width.free_symbols, key=str)}
            if linear := [x for x, slope in slopes.items() if slope.is_number]:
                old = max(linear, key=slopes.__getitem__)
                new = sp.Symbol(f"width#{i}", positive=True)
                place = sp.expand(old + (new - width) / slopes[old])
                inward = {symbol: x.xreplace({old: place}) for symbol, x in inward.items()}
                outward[new] = width.xreplace(outward)
                del outward[old]
    return Assumptions(inward, outward)


def parameters(integrand: sp.Expr, ranges: Sequence[Range]) -> set[sp.Symbol]:
    whole = sp.Tuple(integrand, *(end for span in ranges for end in span.ends))
    return whole.free_symbols - {span.variable for span in ranges}


def scales(integrand: sp.Expr, ranges: Sequence[Range]) -> set[sp.Symbol]:
    """The parameters that need a sign."""
    halves, variables = on_half_lines(integrand, ranges)
    inside = [part for half in halves for part in _insides(half, variables)]
    found = sp.Tuple(*inside, *(end for span in ranges for end in span.ends)).free_symbols
    return found & parameters(integrand, ranges)


def _insides(expression: sp.Expr, variables: Variables) -> Iterator[sp.Expr]:
    """The bases of its powers and the arguments of its functions, where they hold a variable."""
    if not expression.has(*variables):
        return
    if expression.is_Add or expression.is_Mul:
        for part in expression.args:
            yield from _insides(part, variables)
    elif expression.is_Pow and expression.base.is_Function and expression.exp.is_Integer:
        yield from _insides(expression.base, variables)
    elif expression.is_Pow and not expression.exp.has(*variables):
        yield expression.base
    else:
        yield expression.args[-1] if expression.is_Function else expression


def renamed(expression: sp.Basic, symbols: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """Like xreplace, but a real part stays closed: SymPy would spread it over a page."""
    parts = {
        part: sp.re(part.args[0].xreplace(symbols), evaluate=False)
        for part in expression.atoms(sp.re)
    }
    return expression.xreplace({**symbols, **parts})
