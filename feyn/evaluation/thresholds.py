"""Bracket series of a one-loop block that run in the distance y from a threshold or a pseudo-threshold.

There two lines give F a perfect square. Once their parameters are rescaled it is (u + v)² at a
pseudo-threshold, and is expanded as one sum. At a threshold it is (u - v)², which vanishes inside the
domain; so that is cut at u = v, and in each half the difference is a new parameter. All terms are then
positive, and the potential region is a family of poles like any other.

Reference: B. Jantzen, A. V. Smirnov and V. A. Smirnov, "Expansion by regions: revealing potential and
Glauber regions automatically", arXiv:1206.0546.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import sympy as sp

import mob
from feyn.brackets.schwinger import Factorisation, U
from feyn.brackets.symanzik import symanzik
from feyn.model.family import Family
from mob.algebra.monomials import Monomial, term


@dataclass(frozen=True, eq=False)
class PerfectSquare:
    """F = `scale`·(u + sign·v)² + `rest`, where the parameters of `lines` are `sizes` times u and v.

    The symbols in the sizes are `positive`; it maps the file's own to those that SymPy knows to be so.
    """

    block: Family
    lines: tuple[int, int]
    sizes: tuple[sp.Expr, sp.Expr]
    sign: int
    scale: sp.Expr
    rest: Mapping[Monomial, sp.Expr]
    positive: Mapping[sp.Symbol, sp.Symbol]

    def forms(self) -> list[mob.Mellin]:
        """They add up to the block."""
        if self.sign > 0:
            return [self._form(0, None)]
        found = []
        for first, line in enumerate(self.lines):
            power = self.block.lines[line].power
            # A whole power of a sum would put a pole on the contour, so it is multiplied out.
            is_whole = not power.terms and power.constant.q == 1
            terms = range(int(power.constant.p)) if is_whole else [None]
            found += [self._form(first, k) for k in terms]
        return found

    def _form(self, first: int, k: int | None) -> mob.Mellin:
        """At a threshold, the half in which the `first` of the two parameters is the larger, as u + v.

        Of its power in the measure, only the term with u^k is taken, if k is given.
        """
        powers = [line.power for line in self.block.lines]
        variables = tuple(sp.Dummy(f"x{n + 1}") for n in range(len(powers)))
        (i, j), (p, q) = ((x[first], x[1 - first]) for x in (self.lines, self.sizes))
        both, series = sp.Dummy("w"), mob.BracketSeries().times(p, powers[i]).times(q, powers[j])
        u, v = variables[i], variables[j]
        parameters = list(variables)
        parameters[i], parameters[j] = p * (u if self.sign > 0 else both), q * v
        weights = {m.index(1): c for m, c in symanzik(self.block).u.items()}
        a, b = weights.pop(i) * p, weights.pop(j) * q
        pair = [a * both] if a == b else [a * u, b * v]
        if self.sign < 0:
            left = powers[i] - (k or 0)
            series = series.times(both if k is None else v, left - 1).times_gammas(below=[left])
            powers[i], pair = mob.Affine.of((k or 0) + 1), [a * u, sp.factor(a + b) * v]
        shapes = [(both if self.sign > 0 else u) ** 2, *(term(m, 1, parameters) for m in self.rest)]
        # Positive masses stand alone, so that their powers combine.
        scale, masses = self.scale.as_independent(*self.positive.values(), as_Add=False)
        shapes[0] *= masses
        scales = {sp.Dummy("c"): c for c in (scale, *self.rest.values())}
        f = tuple(c * shape for c, shape in zip(scales, shapes, strict=True))
        sums = {U: pair + [c * variables[n] for n, c in weights.items()], both: [u, v]}
        series = Factorisation(variables, f, sums, scales).expand(
            series, powers, self.block.dimension
        )
        for symbol, scale in scales.items():
            series = series.replace(symbol, scale.xreplace(self.positive))
        if (mellin := series.solve()) is None:
            raise mob.Unreachable("a part of the integral has no scale")
        return mob.shorten(mellin)


def perfect_square(block: Family, small: Sequence[sp.Symbol]) -> PerfectSquare | None:
    """That of the first pair of lines which has one where the `small` scales vanish, and only there."""
    if block.loops != 1 or block.has_linear_lines:
        return None
    f, count = symanzik(block).f(), len(block.lines)
    for i, j in combinations(range(count), 2):
        keys = [
            tuple((k == a) + (k == b) for k in range(count)) for a, b in ((i, i), (i, j), (j, j))
        ]
        left, mixed, right = (sp.expand(f.get(key, 0)) for key in keys)
        middle = mixed.xreplace(dict.fromkeys(small, sp.S.Zero))
        if middle in (0, mixed) or sp.expand(middle**2 - 4 * left * right) != 0:
            continue
        ratio = sp.factor(middle / (2 * left))
        positive = {x: sp.Symbol(x.name, positive=True) for x in ratio.free_symbols}
        if not (sign := sp.sign(ratio.xreplace(positive))).is_Integer or ratio.has(*small):
            continue
        p, q = sp.fraction(sign * ratio.xreplace(positive))
        rest = {m: c for m, c in f.items() if m not in keys} | {keys[1]: mixed - middle}
        scale = sp.factor(left).xreplace(positive) * p**2
        return PerfectSquare(block, (i, j), (p, q), int(sign), scale, rest, positive)
    return None
