"""Ranges of integration, and substitutions that make them half-lines.

The rules know only (0, ∞). A range with one finite end is shifted, and one with two is mapped by
x = (a + b·y)/(1 + y). The whole line is folded, and whole half-turns of an angle take y = tan(x/2).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import sympy as sp

from mob.balls.constants import is_complex
from mob.errors import Unreachable

MOST_HALF_TURNS = 16  # a limit: each becomes an integrand of its own
_ANGULAR = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)


@dataclass(frozen=True)
class Range:
    """A variable and its ends, which may hold parameters and other variables."""

    variable: sp.Symbol
    low: sp.Expr = sp.S.Zero
    high: sp.Expr = sp.oo

    @property
    def ends(self) -> tuple[sp.Expr, sp.Expr]:
        return self.low, self.high

    @property
    def is_half_line(self) -> bool:
        return self.ends == (0, sp.oo)

    def replaced(self, values: Mapping[sp.Symbol, sp.Expr]) -> Range:
        return Range(*(part.xreplace(values) for part in (self.variable, *self.ends)))


def innermost_first(ranges: Sequence[Range]) -> list[Range]:
    """Each range before those of the variables in its ends; ValueError if there is no such order."""
    needs = {r: [s for s in ranges if sp.Tuple(*s.ends).has(r.variable)] for r in ranges}
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError:
        raise ValueError("the ends of a range depend on its own variable") from None


def straightened(integrand: sp.Expr, ranges: Sequence[Range]) -> tuple[sp.Expr, list[Range]]:
    """The same integral with no variable in an end, and with the ends in rising order where it is known."""
    variables, result = [span.variable for span in ranges], []
    for span in innermost_first(_reordered(ranges)):
        x, low, high = span.variable, *span.ends
        if any(map(is_complex, span.ends)):
            raise Unreachable(f"an end of the range of {x.name} is not real")
        if low == high:
            integrand, low, high = sp.S.Zero, sp.S.Zero, sp.oo
        elif low == sp.oo or high == -sp.oo or (high - low).is_negative:
            integrand, low, high = -integrand, high, low
        if sp.Tuple(low, high).has(*variables):
            if high == sp.oo or low == -sp.oo:
                place = low + x if high == sp.oo else high - x
                integrand, low, high = integrand.xreplace({x: place}), sp.S.Zero, sp.oo
            else:
                integrand = integrand.xreplace({x: low + (high - low) * x}) * (high - low)
                low, high = sp.S.Zero, sp.S.One
        result.append(Range(x, low, high))
    return integrand, sorted(result, key=lambda span: variables.index(span.variable))


def _reordered(ranges: Sequence[Range]) -> Sequence[Range]:
    """The triangle 0 < x < y < b with x inside, since its map x = y·u then brings no sum."""
    if len(ranges) == 2:
        for outer, inner in (ranges, ranges[::-1]):
            if (
                outer.low == 0
                and outer.high.is_finite
                and inner.ends == (outer.variable, outer.high)
            ):
                return [
                    Range(outer.variable, outer.low, inner.variable),
                    Range(inner.variable, *outer.ends),
                ]
    return ranges


def on_half_lines(
    integrand: sp.Expr, ranges: Sequence[Range]
) -> tuple[list[sp.Expr], list[sp.Symbol]]:
    """Integrands over (0, ∞) whose integrals add up to this one, and their positive variables."""
    integrand, ranges = straightened(integrand, ranges)
    parts, variables = [integrand], []
    for span in ranges:
        variables.append(y := sp.Symbol(span.variable.name, positive=True))
        parts = [new for part in parts for new in _substituted(part, span, y)]
    return parts, variables


def _substituted(integrand: sp.Expr, span: Range, y: sp.Symbol) -> list[sp.Expr]:
    x, low, high = span.variable, *span.ends
    if span.is_half_line:
        return [integrand.xreplace({x: y})]
    if low == -sp.oo and high == sp.oo:
        centre = _centre(integrand, x)
        return [_moved(integrand, x, centre + side * y, y) for side in (1, -1)]
    if high == sp.oo or low == -sp.oo:
        return [_moved(integrand, x, low + y if high == sp.oo else high - y, y)]
    if turns := _half_turns(integrand, span, y):
        return turns
    width = sp.expand(high - low)
    if low == -high:  # an even function of x is shorter from the middle
        half = Range(x, sp.S.Zero, high)
        mirrored = integrand.xreplace({x: -x})
        return _substituted(integrand, half, y) + _substituted(mirrored, half, y)
    if low == 0 and (k := _common_power(integrand, x)) > 1:
        # In x^k, sqrt(1 - x²) has one factor and not two.
        place = high * (y / (1 + y)) ** sp.Rational(1, k)
        return [_moved(integrand, x, place, y) * place / (k * y * (1 + y))]
    return [_moved(integrand, x, low + width * y / (1 + y), y) * width / (1 + y) ** 2]


def _moved(integrand: sp.Expr, x: sp.Symbol, place: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """The integrand at x = place, with the signs in each sum cancelled where they do."""
    return tidied(integrand.xreplace({x: place}), [y])


def tidied(expression: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """Each algebraic sum of unclear sign over one denominator and in factors, if that shows its sign."""

    def tidy(total: sp.Expr) -> sp.Expr:
        result = sp.factor(sp.together(total))
        return result if result.is_positive or result.is_negative else total

    def is_unclear(part: sp.Basic) -> bool:
        if not part.is_Add or not part.has(*variables) or part.is_positive or part.is_negative:
            return False
        return not any(call.has(*variables) for call in part.atoms(sp.Function))

    return expression.replace(is_unclear, tidy)


def _centre(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The point about which all linear and quadratic sums are symmetric; 0 if there is none."""
    centres = set()
    for total in integrand.atoms(sp.Add):
        if total.has(x) and total.is_polynomial(x) and (degree := sp.degree(total, x)) in (1, 2):
            first, second, *_ = sp.Poly(total, x).all_coeffs()
            centres.add(sp.cancel(-second / (degree * first)))
    centre = centres.pop() if len(centres) == 1 else sp.S.Zero
    return centre if centre.is_real else sp.S.Zero


def _common_power(integrand: sp.Expr, x: sp.Symbol) -> int:
    """The largest k such that every sum holds x only as powers of x^k."""
    powers = [0]
    for total in integrand.atoms(sp.Add):
        for term in total.args:
            rest, k = term.as_coeff_exponent(x)
            powers.append(k if k.is_Integer and not rest.has(x) else 1)
    return int(sp.gcd_list(powers))


def _half_turns(integrand: sp.Expr, span: Range, y: sp.Symbol) -> list[sp.Expr]:
    """For a function of sin x and cos x over whole half or quarter turns, one integrand for each."""
    x, first, last = span.variable, *(2 * end / sp.pi for end in span.ends)
    if not (first.is_Integer and last.is_Integer and 0 < last - first <= 2 * MOST_HALF_TURNS):
        return []
    sine, cosine = sp.Dummy(), sp.Dummy()
    pairs = zip(
        _ANGULAR, (sine, cosine, sine / cosine, cosine / sine, 1 / cosine, 1 / sine), strict=True
    )
    plain = integrand.replace(
        lambda f: isinstance(f, _ANGULAR) and f.has(x), sp.expand_trig
    ).xreplace({function(x): value for function, value in pairs})
    if plain.has(x):
        return []
    # From the angle n·π/2 on, by y = tan of the angle gone, or of half of it.
    quarters = first % 2 == 1 or last % 2 == 1 or plain == plain.xreplace({cosine: -cosine})
    if quarters:
        s, c, jacobian = y / sp.sqrt(1 + y**2), 1 / sp.sqrt(1 + y**2), 1 / (1 + y**2)
    else:
        s, c, jacobian = 2 * y / (1 + y**2), (1 - y**2) / (1 + y**2), 2 / (1 + y**2)
    parts = []
    for n in range(first, last, 1 if quarters else 2):
        # Each is run through from its nearest multiple of π, so that mirror images come out alike.
        side = 1 if n % 2 == 0 else -1
        multiple = (n + 1) // 2
        sign = 1 if multiple % 2 == 0 else -1
        values = {sine: sign * side * s, cosine: sign * c if quarters else c}
        parts.append(tidied(plain.xreplace(values), [y]) * jacobian)
    return parts
