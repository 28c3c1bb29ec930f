"""Do the sums that the binomial theorem does, those with digammas too.

With the terms t(n) = Γ(a + n)·x^n/n! and |x| < 1,

    Σ t(n)          = Γ(a)·(1 - x)^(-a)
    Σ t(n)·ψ(a + n) = Γ(a)·(1 - x)^(-a)·[ψ(a) - log(1 - x)]
    Σ t(n)·ψ(1 + n) = Γ(a)·(1 - x)^(-a)·[ψ(1) - log(1 - x) - G],   G = (1 - a)·x·3F2(1, 1, 2 - a; 2, 2; x)

The second is the derivative of the first in a. The third is that of Euler's transformation of
2F1(1, a; c; x) in c, at c = 1. A polynomial in n acts on them as one in x·d/dx. They hold at x = -1 too,
by continuation in a. The base 1 - x is far from its cut.

References: DLMF 15.4.6 for the theorem, and 15.8.1 for Euler's transformation.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

import sympy as sp

from mob.algebra.affine import Affine
from mob.series.basis import EPS
from mob.series.compact.products import linear_form
from mob.series.compact.summands import Summand, counted, normal, reduced
from mob.series.compact.weights import by_marks, collected, factors
from mob.series.mellin import Powers
from mob.watch import checkpoint

# ψ(a + n) and ψ(1 + n); then x, log(1 - x), G and (1 - x)^a.
_UPPER, _LOWER, _LOG, _G, _POWER = (sp.Dummy() for _ in range(5))
_X = sp.Symbol("#x")
_N = sp.Dummy("n")


def binomial_sums(summand: Summand, parameters: Collection[str]) -> Iterator[Summand]:
    """The summand, with every sum done that can be. Before and after, it is in normal form."""
    for n in summand.arguments:
        checkpoint("doing binomial sums")
        if (parts := _summed(summand, n, parameters)) is not None:
            for part in parts:
                yield from binomial_sums(normal(part), parameters)
            return
    yield summand


def _summed(summand: Summand, n: str, parameters: Collection[str]) -> list[Summand] | None:
    x, factorial = summand.arguments[n], Affine.of(n) + 1
    own = counted([*((f, k) for f, k in summand.gammas.items() if f[n]), (factorial, 1)])
    is_inside = not x.is_number or abs(x) < 1 or (x == -1 and len(summand.arguments) == 1)
    if list(own.values()) != [1] or not is_inside:
        return None
    (upper,) = own
    down, up = _gaps(summand.weight, upper, factorial, {*parameters, *summand.arguments})
    others = set(upper.names) - set(summand.arguments)
    # Moving Γ(a + n) down must meet no pole, whatever the user's parameters are.
    may_move = bool(others) or upper.constant.q > 1
    if upper[n] != 1 or (down + up and not may_move) or (up and others - {EPS}):
        return None
    weight = _moved(summand.weight, upper, factorial, down, up)
    index = sp.Symbol(n)
    if not _is_polynomial(weight, index) or (len(summand.arguments) > 1 and weight.has(_LOWER)):
        return None
    start = upper.without([n]) - down - up
    rest = Summand(
        x**-up,
        {form: k for form, k in summand.gammas.items() if not form[n]},
        summand.powers,
        {m: y for m, y in summand.arguments.items() if m != n},
    )
    weight = weight.xreplace({index: index - up})
    first = [_term(rest, weight.xreplace({index: sp.Integer(k)}), start, x, k) for k in range(up)]
    return [*_closed(rest, weight, index, start, x), *(term.times(-1) for term in first)]


def _gaps(weight: sp.Expr, upper: Affine, lower: Affine, names: set[str]) -> tuple[int, int]:
    """How far the Gamma above must go down, and that below up, to take in the denominators."""
    below = (f for part in by_marks(weight).values() for f, k in part.powers.items() if k < 0)
    forms = [form for f in below if (form := linear_form(f, names)) is not None]
    n = lower.names[0]
    roots = [form / form[n] for form in forms if form[n]]

    def furthest(gaps: Iterator[Affine]) -> int:
        return max([0, *(int(x.constant.p) for x in gaps if not x.terms and x.constant.q == 1)])

    return furthest(upper - root for root in roots), furthest(root + 1 - lower for root in roots)


def _moved(weight: sp.Expr, upper: Affine, lower: Affine, down: int, up: int) -> sp.Expr:
    """The weight that goes with Γ(upper - down)/Γ(lower + up), and with their digammas."""
    falling = [(upper - j - 1).expression() for j in range(down)]
    rising = [(lower + j).expression() for j in range(up)]
    digammas = {
        sp.polygamma(0, lower.expression()): _LOWER - sum(1 / f for f in rising),
        sp.polygamma(0, upper.expression()): _UPPER + sum(1 / f for f in falling),
    }
    return collected(weight.xreplace(digammas) * sp.Mul(*falling, *rising))


def _is_polynomial(weight: sp.Expr, index: sp.Symbol) -> bool:
    """In the index; and linear in the two digammas, with no other mark that holds the index."""
    for mark, part in by_marks(weight).items():
        rest, digammas = mark.as_independent(_UPPER, _LOWER, as_Add=False)
        if rest.has(index) or digammas not in (1, _UPPER, _LOWER):
            return False
        if any(k < 0 and f.has(index) for f, k in part.powers.items()):
            return False
    return True


def _term(rest: Summand, weight: sp.Expr, start: Affine, x: sp.Expr, k: int) -> Summand:
    digammas = {_UPPER: _digamma(start + k), _LOWER: sp.polygamma(0, k + 1)}
    gammas = counted([*rest.gammas.items(), (start + k, 1)])
    return replace(rest, gammas=gammas).times(weight.xreplace(digammas) * x**k / sp.factorial(k))


def _closed(
    rest: Summand, weight: sp.Expr, index: sp.Symbol, start: Affine, x: sp.Expr
) -> Iterator[Summand]:
    a = start.expression()

    def euler(f: sp.Expr) -> sp.Expr:
        """x·d/dx of f·(1 - x)^(-a), over that power."""
        if f == 0:
            return f
        slope = f.diff(_X) + (a * (f - _POWER * f.diff(_POWER)) - f.diff(_LOG)) / (1 - _X)
        return _X * slope + f.diff(_G) * (_POWER / (1 - _X) - 1)

    sums = {_UPPER: _digamma(start) - _LOG, _LOWER: -sp.EulerGamma - _LOG - _G}
    total = sp.S.Zero
    for mark, part in by_marks(weight).items():
        constant, digamma = mark.as_independent(_UPPER, _LOWER, as_Add=False)
        value = sp.S.Zero
        for c in _coefficients(part.expression, index):
            value = collected(euler(value) + c * digamma.xreplace(sums))
        total += constant * value
    values = {_X: x, _LOG: sp.log(1 - x), _POWER: sp.S.Zero}
    if total.has(_G):
        values[_G] = (1 - a) * x * sp.hyper([1, 1, 2 - a], [2, 2], x)
    rest = replace(rest, gammas=counted([*rest.gammas.items(), (start, 1)]))
    yield rest.times(total.diff(_POWER).xreplace(values))
    yield Summand(
        rest.weight * total.xreplace(values),
        rest.gammas,
        _with_power(rest.powers, x, -start.without(rest.arguments)),
        {m: factors(y / (1 - x) ** int(start[m].p)).expression for m, y in rest.arguments.items()},
    )


def _coefficients(polynomial: sp.Expr, index: sp.Symbol) -> list[sp.Expr]:
    """The highest first. As a mark, the index is collected by FLINT; SymPy's Poly can take minutes."""
    found: dict[int, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for mark, part in by_marks(polynomial.xreplace({index: _N})).items():
        found[int(mark.as_powers_dict()[_N])] += mark.xreplace({_N: sp.S.One}) * part.expression
    return [found[k] for k in range(max(found), -1, -1)]


def _with_power(powers: Powers, x: sp.Expr, exponent: Affine) -> Powers:
    """Times (1 - x)^exponent, which joins a like power from an earlier sum: both bases are near 1."""
    for base, own in powers:
        if base.is_Add and 1 in base.args and not (whole := own - exponent).terms:
            joint = 1 - factors(1 - base * (1 - x)).expression
            others = (power for power in powers if power[0] != base)
            return (*others, (base, whole), (joint, exponent))
    return (*powers, (1 - x, exponent))


def _digamma(form: Affine) -> sp.Expr:
    lowest, steps = reduced(form)
    shifts = (k / factor.expression() for factor, k in steps.items())
    return sp.Add(sp.polygamma(0, lowest.expression()), *shifts)
