"""Make one power series of a sum whose weight holds its own argument.

The terms of a numerator are contiguous series, with coefficients such as m² and s. Added up, they are
Σ [u(n) + x·v(n)]·t(n)·x^n. Moving the index of the second part by one gives the true coefficient of
each power of x, in which all cancels that can: a transverse tensor is then seen to be transverse.
"""

from collections import defaultdict
from dataclasses import replace

import sympy as sp

from mob.algebra.affine import Affine
from mob.series.compact.summands import Summand, added, normal
from mob.series.compact.weights import by_marks, common, factors

_X = sp.Dummy("x")


def aligned(summand: Summand) -> list[Summand]:
    """A single sum, and the terms that are left over. Any other summand stays as it is."""
    if len(summand.arguments) != 1:
        return [summand]
    ((n, x),) = summand.arguments.items()
    weights = _by_power(summand.weight, sp.Symbol(n), x)
    if len(weights) < 2:
        return [summand]
    lags = {j - min(weights): replace(summand, weight=w * x**j) for j, w in weights.items()}
    index = Affine.of(n)

    def from_term(start: int) -> dict[int, Summand]:
        return {lag: normal(own.substitute({n: index + start - lag})) for lag, own in lags.items()}

    def term(own: Summand, k: int) -> Summand:
        return normal(own.substitute({n: Affine.of(k)}))

    # Each part is continued back to the first power of all, unless it has poles there.
    moved = from_term(0)
    if not any(_has_pole(own, n, k) for lag, own in moved.items() for k in range(lag)):
        extra = [term(own, k).times(-1) for lag, own in moved.items() for k in range(lag)]
        return added([*moved.values(), *extra])
    first = [term(own, k) for lag, own in lags.items() for k in range(max(lags) - lag)]
    return added([*from_term(max(lags)).values(), *first])


def _by_power(weight: sp.Expr, index: sp.Symbol, x: sp.Expr) -> dict[int, sp.Expr]:
    """The weight as a Laurent polynomial in x, but for a common factor; empty if it is none."""
    parts, own = by_marks(weight), factors(x).powers
    scale = next((v for v, k in own.items() if v.is_Symbol and abs(k) == 1), None)
    if scale is None or any(mark.has(index) for mark in parts):
        return {}
    others = x / scale ** own[scale]
    shared = common(list(parts.values()))
    rests = {mark: part * shared**-1 for mark, part in parts.items()}
    front = {f: k for f, k in shared.powers.items() if not (f.has(scale) and f.has(index))}
    inside = shared * replace(shared, powers=front) ** -1
    if others.has(scale) or not any(
        f.has(scale) for r in (inside, *rests.values()) for f in r.powers
    ):
        return {}
    weights: dict[int, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for mark, rest in rests.items():
        whole = rest * inside
        if any(k < 0 and f != scale and f.has(scale) for f, k in whole.powers.items()):
            return {}
        lowest = whole.powers.get(scale, 0)
        for power, c in by_marks((whole.expression / scale**lowest).xreplace({scale: _X})).items():
            j = (lowest + int(sp.degree(power, _X))) * own[scale]
            weights[j] += mark * power.xreplace({_X: sp.S.One}) * c.expression / others**j
    return {j: w * replace(shared, powers=front).expression for j, w in weights.items()}


def _has_pole(summand: Summand, n: str, k: int) -> bool:
    below = (f for x in by_marks(summand.weight).values() for f, j in x.powers.items() if j < 0)
    return any(f.xreplace({sp.Symbol(n): sp.Integer(k)}) == 0 for f in below)
