"""The formula of an integral in each region, its conditions, and the steps to it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from mob.affine import Affine
from mob.barnes import shorten
from mob.cones import Basis
from mob.errors import Divergent, Unreachable
from mob.hypergeometric import fresh
from mob.integrand import symbolic
from mob.integrand.closed import agree, derivative_at_zero, simplest
from mob.integrand.constants import is_complex
from mob.integrand.effort import bounded
from mob.integrand.normal import Variables, unnested
from mob.integrand.rules import DECAY, RATE, Comb, Term, expand, log_exponent, shift
from mob.integrand.splitting import WINDOW, variants
from mob.integrand.symbolic import Sample
from mob.mellin import Mellin
from mob.numeric.sector import is_flat
from mob.regions import Region, regions
from mob.series import pinched
from mob.watch import checkpoint

MOST_REGIONS = 6
_REGULATOR = sp.Symbol("regulator#")


@dataclass(frozen=True)
class Case:
    """`expression` is the integral where `condition` holds and the monomials `small` are small enough."""

    expression: sp.Expr
    condition: sp.Basic = sp.true
    small: tuple[sp.Expr, ...] = ()


class Derivation:
    """An integrand's bracket series, with its parameters as symbols. Signs are those at `sample`."""

    def __init__(self, integrand: sp.Expr, variables: Variables, sample: Sample) -> None:
        self._variables = variables
        self._taken = {symbol.name for symbol in integrand.free_symbols}
        self._form = unnested(integrand, variables)
        self._terms = [expand(part, variables) for part in next(variants(self._form, variables))]
        if self._terms and not any(
            term.comb or term.series.solve() or symbolic.has_symbolic_slopes(term)
            for term in self._terms
        ):
            raise Divergent(
                "the integral diverges for any parameters: in some variable it has no scale"
            )
        small = [*map(shift, range(len(variables))), *map(log_exponent, range(8)), WINDOW]
        self._sample = {**sample, RATE: sp.Integer(100), **dict.fromkeys(small, sp.S.Zero)}

    @cached_property
    def _mellins(self) -> dict[Term, Mellin]:
        """The terms whose brackets have rational coefficients. They keep the regulator if they need it."""
        result = {}
        for term in self._terms:
            if not symbolic.has_symbolic_slopes(term) and (mellin := term.series.solve()):
                mellin = shorten(mellin)
                names = [shift(i).name for i in range(len(self._variables))]
                logs = [log_exponent(i).name for i in range(len(term.product.logs))]
                # One term's pole needs the same regulator in all the others.
                result[term] = mellin, pinched(mellin, names + logs)
        needed = any(flag for _, flag in result.values()) or len(result) < len(self._terms)
        values = {
            shift(i).name: Affine.of(_REGULATOR.name) * (2 * i + 1) * needed
            for i in range(len(self._variables))
        }
        return {term: shorten(mellin.substitute(values)) for term, (mellin, _) in result.items()}

    @cached_property
    def _regions(self) -> list[Region]:
        return regions(list(self._mellins.values()), [self._sample], MOST_REGIONS)[0]

    @property
    def index(self) -> int:
        indices = (
            self._mellins[t].index if t in self._mellins else t.series.index for t in self._terms
        )
        return max(
            [
                0,
                *(
                    index + bool(term.comb)
                    for index, term in zip(indices, self._terms, strict=True)
                ),
            ]
        )

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """One case for each region. Regions whose series are one analytic function count once."""
        for mellin in self._mellins.values():
            # Waves make formulas that jump, so a series does not continue past where it converges.
            if (
                mellin.index > 1
                and is_flat(mellin)
                and 1 in regions([mellin.reflected], [self._sample], 1)[0][0].small
            ):
                raise Unreachable(
                    "no series converges at these frequencies, so only values can be had"
                )
        found = [self._case(region) for region in self._regions]
        closed = not any(case.expression.has(sp.hyper, sp.Sum, sp.Limit) for case in found)
        if len(found) == 1:
            return (Case(found[0].expression, small=tuple(x for x in found[0].small if x == 1)),)
        if closed and all(agree(found[0].expression, other.expression) for other in found[1:]):
            return (Case(min((case.expression for case in found), key=sp.count_ops)),)
        return tuple(found)

    @property
    def boundary(self) -> Case | None:
        """Between two regions, the mean of their limits; they differ only if the integral jumps."""
        conditions = [case.condition for case in self.cases]
        if len(conditions) != 2 or not isinstance(conditions[0], sp.StrictLessThan):
            return None
        return Case(
            sp.Add(*(case.expression for case in self.cases)) / 2, sp.Eq(*conditions[0].args)
        )

    def _case(self, region: Region) -> Case:
        series = dict(zip(self._mellins, region.formulas(self._taken), strict=True))
        total = sp.Add(*(self._formula(term, series.get(term)) for term in self._terms))
        total = self._at_zero(total, _REGULATOR, sp.S.Zero)
        if total.has(sp.nan, sp.zoo) or any(map(_is_infinite, total.atoms(sp.hyper))):
            raise Unreachable("its series are infinite one by one, so only values can be had")
        if total.has(sp.I) and not is_complex(self._form):
            # Zeros of denominators cancel in the integrand, but leave each term half a residue.
            total = sp.re(total, evaluate=False)
        edges = {_edge(*pair) for pair in zip(region.integrals, region.bases, strict=True)}
        edges = {x for x in edges if not x.is_number and not x.has(RATE)}
        exact = all(mellin.index < 2 for mellin in self._mellins.values())
        small = tuple(x for x in region.small if not x.has(RATE))
        return Case(simplest(total), sp.And(*(x < 1 for x in edges)) if exact else sp.true, small)

    def _formula(self, term: Term, series: sp.Expr | None) -> sp.Expr:
        checkpoint("writing formulas")
        product = term.product
        if series is None:
            solved = symbolic.solve(term, self._sample)
            series = symbolic.formula(solved, self._sample, self._taken) if solved else sp.S.Zero
        series = series.xreplace(
            {sp.Symbol(name): meaning for name, meaning in term.meanings.items()}
        )
        series = series.xreplace(
            {shift(i): _REGULATOR * (2 * i + 1) for i in range(len(self._variables))}
        )
        if isinstance(series, sp.Limit):
            series = self._at_zero(series.args[0], series.args[1], sp.S.Zero)
        if term.comb:
            series = _summed(series, term.comb, fresh("k", self._taken))
        for i, (_, order) in enumerate(product.logs):
            series = self._at_zero(series, log_exponent(i), order)
        total = product.coefficient * term.constant * series
        if product.window:
            w = fresh("w", self._taken)
            return sp.Integral(total.xreplace({WINDOW: w}), (w, *product.window))
        return total

    def _at_zero(self, expression: sp.Expr, variable: sp.Symbol, order: sp.Expr) -> sp.Expr:
        """A limit or a derivative at zero, carried out if that can be done."""
        result = bounded(lambda: derivative_at_zero(expression, variable, order), 600_000)
        if result is not None:
            return result
        name = fresh(
            "u" if order != 0 else "eta",
            self._taken | {x.name for x in expression.atoms(sp.Symbol)},
        )
        expression = expression.xreplace({variable: name})
        return sp.Limit(
            sp.Derivative(expression, (name, order)) if order != 0 else expression, name, 0
        )

    @cached_property
    def conditions(self) -> sp.Basic | None:
        """Inequalities under which each term converges by itself; None if there are none."""
        return bounded(self._conditions, 2_000_000)

    def _conditions(self) -> sp.Basic | None:
        zeros = {x: v for x, v in self._sample.items() if v == 0 and (x.is_Dummy or "#" in x.name)}
        found = set()
        for term in self._terms:
            solved = symbolic.solve(term, self._sample)
            if not solved or term.comb or term.product.window:
                return None
            # A negative term may make an exponential grow or a denominator vanish.
            bases = [base for base, _ in solved.powers if not base.is_positive]
            if any(base.is_number or base.is_negative or is_complex(base) for base in bases):
                return None
            found |= {*bases} | {
                sp.factor_terms(form.xreplace(zeros)).as_content_primitive()[1]
                for form in symbolic.strip(solved, self._sample)
            }
        if any(form.is_number and form <= 0 for form in found):
            return None
        # The parameters were taken as positive, which must not hide a condition such as s > 0.
        return sp.And(
            *(sp.StrictGreaterThan(form, 0, evaluate=False) for form in found if not form.is_number)
        )

    def steps(self) -> Iterator[str]:
        """The derivation, as lines of text."""
        yield f"Normal form: {self._form}"
        for number, term in enumerate(self._terms[:8], 1):
            product = term.product
            logs = sp.Mul(*(sp.log(base) ** k for base, k in product.logs))
            yield f"Term {number} of {len(self._terms)}: {product.coefficient * product.body * logs}"
            yield from (
                f"  log({base}) is a derivative in log{i}"
                for i, (base, _) in enumerate(product.logs)
            )
            if product.window:
                yield f"  1/log is an integral over w from {product.window[0]} to {product.window[1]}"
            if term.comb:
                rate = f"{term.comb.start} + k·{term.comb.step}"
                yield f"  {term.comb.function} is expanded in y, and term k has rate = {rate}"
            yield f"  P1, P2 (shift is the regulator): {term.constant} · {term.series}"
            yield (
                f"  P3: index {term.series.index}"
                if term.series.index >= 0
                else "  it has no scale, and is zero"
            )
            if term in self._mellins:
                yield f"  E1, E2: {self._mellins[term]}"
        for region in self._regions:
            yield f"E3{' for small ' * bool(region.small)}{', '.join(map(str, region.small))}:"
            yield from (f"  {line}" for line in region.steps(6))


def _is_infinite(call: sp.hyper) -> bool:
    excess = sp.Add(*call.bq) - sp.Add(*call.ap)
    return bool(
        len(call.ap) > len(call.bq) and call.argument == 1 and excess.is_number and excess <= 0
    )


def _edge(mellin: Mellin, bases: Sequence[Basis]) -> sp.Expr:
    """What is below 1 where a balanced series of one sum is the value; 0 if there is no edge."""
    if mellin.index != 1 or any(mellin.imbalance) or not any(v for (v,) in mellin.poles):
        return sp.S.Zero
    z = sp.Mul(*(abs(b) ** k for (b, _), (k,) in zip(mellin.powers, mellin.exponents, strict=True)))
    z *= sp.Mul(*(sp.Integer(abs(v)) ** v for (v,) in mellin.slopes))
    # Poles of a falling Gamma lie to the right. With no series, the region is the side without poles.
    slope = mellin.poles[bases[0][0]][0] if bases else -max(mellin.poles, key=any)[0]
    return z if slope < 0 else 1 / z


def _summed(series: sp.Expr, comb: Comb, k: sp.Symbol) -> sp.Expr:
    """Σ c_k·series at rate k, as ζ or Lerch functions where c_k is a polynomial times a power."""
    first = int(comb.start == 0)  # at rate zero a pure power has no scale
    coefficient = _coefficient(comb.function, k)
    front, rest = series.as_independent(RATE, as_Add=False)
    base, power = sp.powsimp(rest).as_base_exp()
    ratio, polynomial = coefficient.as_independent(
        *(f for f in coefficient.atoms(sp.Pow) if f.exp == k), as_Add=False
    )[::-1]
    if base == RATE and ratio.as_base_exp()[1] in (k, 1) and polynomial.is_polynomial(k):
        z, offset = ratio.subs(k, 1), comb.start / comb.step + first
        terms = sp.Poly(polynomial.subs(k, RATE - comb.start / comb.step), RATE).terms()
        lerch = (
            c
            * (
                sp.zeta(-power - j, *[offset] * (offset != 1))
                if z == 1
                else z**first * sp.lerchphi(z, -power - j, offset)
            )
            for (j,), c in terms
        )
        return front * comb.step**power * sp.Add(*lerch)
    total = sp.Sum(
        coefficient * rest.xreplace({RATE: comb.start + k * comb.step}), (k, first, sp.oo)
    )
    if first and base != RATE:
        return front * (
            total + coefficient.subs(k, 0).doit() * sp.Limit(rest.xreplace({RATE: k}), k, 0)
        )
    return front * total


def _coefficient(function: sp.Expr, k: sp.Symbol) -> sp.Expr:
    """The coefficient of DECAY^k."""
    base, power = function.as_base_exp()
    start, rest = (power if base is sp.E else base).as_independent(DECAY, as_Add=True)
    slope = rest / DECAY
    if slope.has(DECAY):
        y = sp.Symbol(f"{k.name}_y")
        return sp.Subs(sp.Derivative(function.xreplace({DECAY: y}), (y, k)), y, 0) / sp.factorial(k)
    if base is sp.E:
        return sp.exp(start) * slope**k / sp.factorial(k)
    if power.is_Integer and power < 0:
        return (
            start**power
            * (-slope / start) ** k
            * sp.expand(sp.rf(k + 1, -power - 1))
            / sp.factorial(-power - 1)
        )
    return start**power * sp.binomial(power, k) * (slope / start) ** k
