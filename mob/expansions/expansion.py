"""The exact expansion of a sum of integrals in small scales, and in eps.

In the region where those scales are smallest, every series runs in positive powers of them, so its
first terms are the expansion. Indices that do not raise the power stay as sums. Logarithms arise
where the poles of two series cancel, as the regulator of mob/series/basis.py goes to zero.

This is closing the Mellin-Barnes contours on one side. It rests on rule E3 (mob/series/cones.py),
and needs no analysis of the regions of the loop momenta.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import factorial, prod

import sympy as sp
from flint import fmpq

from mob.algebra.affine import Affine
from mob.algebra.notebooks import latex
from mob.algebra.rationals import rational, to_sympy
from mob.errors import Unreachable
from mob.expansions import eps_expansion
from mob.expansions.elementary import elementary
from mob.expansions.harmonic import IteratedIntegral
from mob.expansions.pole_conditions import off_poles
from mob.expansions.sums import merged
from mob.expansions.tidy import tidy
from mob.series.basis import EPS, REGULATOR, Series, pinched, regulated
from mob.series.branches import principal
from mob.series.cones import cone
from mob.series.hypergeometric import Symbols, fresh, single
from mob.series.mellin import Mellin
from mob.series.regions import conditions, diverges, sizes_at, weight
from mob.watch import checkpoint

__all__ = ["Expansion", "expand"]

MOST_TERMS = 3000  # a limit on SymPy's work, past which an expansion is refused
_SCALE = sp.Dummy("scale", positive=True)


@dataclass(frozen=True)
class Expansion:
    """An exact result, by power of eps; all under the key 0 if `order` is None.

    What is left out is of the power `remainder` in the small scales, up to logarithms and powers
    of eps in the exponent; None if nothing is. Sums that remain need the monomials `small` small,
    and parameters besides eps must meet `condition`, which keeps them off the poles of Gammas.
    Powers and logarithms are on principal branches, for bases of any sign.

    Γ(eps) = 1/eps - γ + …

    >>> gamma = Mellin.of([], [Affine.of("eps")], [], [])
    >>> result = expand([(sp.S.One, gamma)], order=0)
    >>> result.coefficients, result.expression
    ({-1: 1, 0: -EulerGamma}, -EulerGamma + 1/eps)
    """

    coefficients: Mapping[int, sp.Expr]
    order: int | None
    remainder: sp.Expr | None
    small: tuple[sp.Expr, ...]
    condition: sp.Basic = sp.true
    fitted: bool = False  # whether a constant was recognised from its digits

    @property
    def expression(self) -> sp.Expr:
        """The coefficients times their powers of eps, as one formula."""
        return sp.Add(*(value * sp.Symbol(EPS) ** k for k, value in self.coefficients.items()))

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {latex(self.expression)}$"


@dataclass(frozen=True)
class _Source:
    """A series, with the power of the small scales in its terms."""

    coefficient: sp.Expr
    series: Series
    power: Affine

    @property
    def kind(self) -> Affine:
        """The part of that power that holds parameters other than eps."""
        return self.power.without([*self.series.indices, EPS, REGULATOR]) - self.power.constant


def expand(
    terms: Sequence[tuple[sp.Expr, Mellin]],
    small: Sequence[sp.Symbol] = (),
    count: int = 1,
    order: int | None = None,
    point: Mapping[sp.Symbol, sp.Expr] | None = None,
    iterated: IteratedIntegral | None = None,
) -> Expansion:
    """Σ coefficient·integral in the first `count` powers of the scales `small`, taken alike.

    It is exact in eps, or with `order` expanded through that power. Where the other scales leave
    sums, they are those of the region of `point`. Raises Unreachable if it cannot be done exactly.
    Sums that are multiple polylogarithms G(a1, …, an; z) are done if a function `iterated` is given.

    >>> import mob
    >>> s, z = mob.Affine.of("s"), sp.Symbol("z")
    >>> mellin = mob.Mellin.of(["s"], [-s, s + 1], [], [(z, s)])  # 1/(1 + z)
    >>> result = mob.expand([(sp.S.One, mellin)], small=[z], count=3)
    >>> result.expression, result.remainder
    (z**2 - z + 1, 3)
    """
    taken = {
        s.name for c, m in terms for x in (c, *(b for b, _ in m.powers)) for s in x.free_symbols
    }
    taken |= {name for _, mellin in terms for name in mellin.parameters}
    sources = [s for c, mellin in terms for s in _sources(c, mellin, small, count, point or {})]
    # Powers that differ by a parameter cannot be ordered, so each kind keeps its own first ones.
    powers = {
        kind: _first_powers([source for source in sources if source.kind == kind], count + 1)
        for kind in {source.kind for source in sources}
    }
    pieces = [piece for s in sources for piece in _pieces(s, powers[s.kind][:count][-1])]
    left_out = [(kind + x[count]).expression() for kind, x in powers.items() if len(x) > count]
    if len(pieces) > MOST_TERMS:
        raise Unreachable(f"the expansion has more than {MOST_TERMS} terms; ask for fewer")
    if any(diverges(series, 1) for _, _, series in pieces):
        raise Unreachable(
            "a sum at a fixed argument is left, and it converges too slowly or not at all"
        )
    names = {REGULATOR, *(n for _, _, series in pieces for n in series.indices)}
    symbols = {name: fresh(name[1:], taken) for name in names}
    total: dict[tuple[int, sp.Rational], sp.Expr] = {}
    for power, coefficient, series in pieces:
        checkpoint("expanding")
        for k, value in _piece(coefficient, series, symbols, order):
            total[k, power] = total.get((k, power), 0) + value
    indices = [symbols[n] for n in sorted(names - {REGULATOR})]
    tidied: dict[int, sp.Expr] = {}
    for (k, _), value in total.items():
        tidied[k] = tidied.get(k, 0) + tidy(merged(value, indices, iterated))
    first = min([k for k, value in tidied.items() if value != 0] + [min(order or 0, 0)])
    return Expansion(
        {k: tidied.get(k, sp.S.Zero) for k in range(first, (order or 0) + 1)},
        order,
        sp.Min(*left_out) if left_out else None,
        conditions([series for _, _, series in pieces]),
        off_poles((source.series for source in sources), in_eps=order is not None),
    )


def _sources(
    coefficient: sp.Expr,
    mellin: Mellin,
    small: Sequence[sp.Symbol],
    count: int,
    point: Mapping[sp.Symbol, sp.Expr],
) -> Iterator[_Source]:
    if not mellin.parameters.isdisjoint(s.name for s in small) or any(
        n[0] == "#" for n in mellin.parameters
    ):
        raise Unreachable("the representation has a regulator or a small symbol in its exponents")
    if pinched(mellin):
        raise Unreachable("the integral is infinite: poles pinch its contour, and need a regulator")
    scaled = {symbol: symbol * _SCALE for symbol in small}
    degrees, powers = {}, []
    for base, exponent in mellin.powers:
        lead, degree = base.xreplace(scaled).leadterm(_SCALE)
        if sp.expand(lead - base) != 0:
            if any(mellin.slope(exponent)):
                raise Unreachable(
                    f"the series runs in powers of {base}, which mixes small and large scales"
                )
            # The ratio is near 1 whatever the signs, so the phase stays with the leading term.
            coefficient *= (1 + sp.expand((base - lead) / lead)) ** exponent.expression()
            base = lead
        degrees[base] = int(degree)
        powers.append((base, exponent))
    mellin = replace(mellin, powers=tuple(powers))
    tiny = {base: -degree for base, degree in degrees.items()}
    direction = weight(mellin, tiny, sizes_at(degrees, point))
    graded = _graded(coefficient.xreplace(scaled), count)
    for series in regulated(mellin, cone(mellin.poles, direction)):
        power = sum((exponent * degrees[base] for base, exponent in series.powers), Affine())
        if min(series.slope(power), default=0) < 0:
            raise Unreachable("the series do not run in positive powers of the small scale")
        for degree, part in graded.items():
            yield _Source(part, series, power + degree)


def _graded(coefficient: sp.Expr, count: int) -> dict[fmpq, sp.Expr]:
    """A coefficient by powers of the small scales, for `count` and one more of them."""
    constant, varying = coefficient.as_independent(_SCALE, as_Add=False)
    if not varying.is_polynomial(_SCALE):
        reach = 2 * (count + 1) + max(int(varying.leadterm(_SCALE)[1]), 0)
        if varying.is_rational_function(_SCALE):
            # Past its numerator, its powers are at most the degree of its denominator apart.
            top, gap = (sp.degree(side, _SCALE) for side in sp.fraction(sp.together(varying)))
            reach = max(reach, top + gap * (count + 1) + 1)
        varying = sp.series(varying, _SCALE, 0, reach).removeO()
    parts: dict[fmpq, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand(varying)):
        value, degree = term.as_coeff_exponent(_SCALE)
        parts[rational(degree)] = parts.get(rational(degree), 0) + value
    return {degree: constant * value for degree, value in parts.items()}


def _first_powers(sources: Sequence[_Source], count: int) -> list[fmpq]:
    found: set[sp.Rational] = set()
    for source in sources:
        reached = {to_sympy(source.power.constant)}
        for step in map(to_sympy, source.series.slope(source.power)):
            reached = set(sorted({x + k * step for x in reached for k in range(count)})[:count])
        found |= reached
    return list(map(rational, sorted(found)[:count]))


def _pieces(source: _Source, last: fmpq) -> Iterator[tuple[sp.Rational, sp.Expr, Series]]:
    """The terms up to the power `last`. Indices that do not raise the power stay as sums."""
    choices: list[tuple[dict[str, int], fmpq]] = [({}, source.power.constant)]
    for n in source.series.indices:
        if step := source.power[n]:
            choices = [
                (values | {n: k}, power + k * step)
                for values, power in choices[: MOST_TERMS + 1]
                for k in range(int(((last - power) / step).floor()) + 1)
            ]
    for values, power in choices:
        series = eps_expansion.fixed(source.series, {n: Affine.of(k) for n, k in values.items()})
        phi = prod((fmpq((-1) ** k, factorial(k)) for k in values.values()), start=series.factor)
        if power <= last and not series.is_null():
            yield to_sympy(power), source.coefficient, replace(series, factor=phi)


def _piece(
    coefficient: sp.Expr, series: Series, symbols: Symbols, order: int | None
) -> Iterator[tuple[int, sp.Expr]]:
    if order is None:
        if series.indices and eps_expansion.is_finite(series):
            limit = eps_expansion.fixed(series, {REGULATOR: Affine()})
            yield 0, coefficient * (0 if limit.is_null() else _as_pfq(limit, symbols))
        else:
            yield 0, coefficient * eps_expansion.coefficients(series, symbols, None).get(0, 0)
        return
    fraction, series = _absorbed(coefficient, series)
    above, below = (
        sp.Poly(side, sp.Symbol(EPS)).all_coeffs()[::-1] for side in _as_fraction(fraction)
    )
    poles = next(j for j, c in enumerate(below) if c != 0)
    values = eps_expansion.coefficients(series, symbols, order + poles)
    taylor = eps_expansion.quotient(
        above, below[poles:], order + poles + 1 - min(values, default=0)
    )
    for k, value in values.items():
        for j, c in enumerate(taylor, -poles):
            if k + j <= order and c != 0:
                yield k + j, c * value


def _as_pfq(series: Series, symbols: Symbols) -> sp.Expr:
    """With its Gammas written as in other terms, so that like ones are collected."""
    formula = single(principal(series), symbols)
    formula = formula.xreplace({x: elementary(x) for x in formula.atoms(sp.hyper)})
    return sp.Add(*(eps_expansion.usual_gammas(x) for x in sp.Add.make_args(formula)))


def _as_fraction(value: sp.Expr) -> tuple[sp.Expr, ...]:
    """A rational function of eps as two polynomials in it."""
    if value.is_polynomial(sp.Symbol(EPS)):
        return value, sp.S.One
    return tuple(sp.fraction(sp.together(value)))


def _absorbed(coefficient: sp.Expr, series: Series) -> tuple[sp.Expr, Series]:
    """Move Gammas and exponentials of eps into the series, leaving a rational function of eps."""
    eps, rest = sp.Symbol(EPS), sp.S.One
    for factor in sp.Mul.make_args(coefficient):
        base, times = factor.as_base_exp()
        if isinstance(base, sp.gamma) and base.has(eps):
            forms = (Affine.of(base.args[0]),) * abs(int(times))
            above, below = (forms, ()) if times > 0 else ((), forms)
            series = replace(series, above=series.above + above, below=series.below + below)
        elif isinstance(factor, sp.exp) and factor.has(eps):
            constant, rate = sp.expand(times).as_independent(eps, as_Add=True)
            number, unit = (rate / eps).as_coeff_Mul()
            # The base -1 has the phase -π.
            power = (sp.S.NegativeOne, -number) if unit == sp.I * sp.pi else (sp.exp(unit), number)
            series = replace(series, powers=(*series.powers, (power[0], Affine.of(power[1] * eps))))
            rest *= sp.exp(constant)
        else:
            rest *= factor
    return rest, series
