"""The formulas that are given: each with its whole condition, and tested against the value.

The condition of a derived formula is its region, the signs that were assumed, the values at which
its terms are finite, and convergence where that has simple inequalities. A formula that fails its
test is not given. A point that no formula covers gets a derivation of its own.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice

import sympy as sp

from mob.errors import Divergent, Unreachable
from mob.integrand.convergence.criteria import convergent_parts
from mob.integrand.convergence.signs import require_signs
from mob.integrand.formulas.assumptions import (
    Assumptions,
    Substitution,
    assumptions_for,
    parameters,
    renamed,
    scales,
)
from mob.integrand.formulas.conditions.finiteness import finiteness
from mob.integrand.formulas.conditions.inequalities import stated
from mob.integrand.formulas.conditions.margins import end_conditions
from mob.integrand.formulas.derivation.cases import Case, Derivation
from mob.integrand.formulas.formula_values import OPEN
from mob.integrand.formulas.trials import Trials, Verdict, holds
from mob.integrand.ranges import Range, on_half_lines
from mob.integrand.reading import substituted
from mob.integrand.rewriting.normal_form import unnested
from mob.integrand.values.value import require_value

MOST_SIGNS = 16  # a limit on the patterns of signs that are tried: all, for four scales


@dataclass(frozen=True)
class Claim:
    """A formula with its whole condition. `region` is the part that tells it from the others."""

    case: Case
    region: sp.Basic


class Claims:
    """The formulas of an integral under one set of assumptions. Its parameters are real symbols."""

    def __init__(self, trials: Trials, chosen: Assumptions) -> None:
        self._assumed, self._trials = chosen, trials
        self._refuted: set[Claim] = set()
        integrand = substituted(trials.integrand, chosen.inward)
        ranges = [span.replaced(chosen.inward) for span in trials.ranges]
        if integrand.has(sp.zoo, sp.nan, sp.oo):
            raise Unreachable("the integrand is infinite at this point")
        parts, variables = on_half_lines(integrand, ranges)
        if not chosen.outward:  # the formal rules would give a divergent integral a value too
            require_value(integrand, ranges)
            if len(variables) > 1:
                parts = [piece for part in parts for piece in convergent_parts(part, variables)]
            require_signs(unnested(sp.Add(*parts), variables), variables)
        # The second part keeps sums such as a - 2·b + c from vanishing.
        sample = {
            x: sp.Rational(11 + 6 * i, 7) + sp.Rational(1, 1009 + i)
            for i, x in enumerate(chosen.outward)
        }
        self.derivation = Derivation(sp.Add(*parts), variables, sample)
        self._integrand, self._ranges, self._sample = integrand, ranges, sample

    @cached_property
    def conditions(self) -> sp.Basic | None:
        """Inequalities that suffice for convergence."""
        if (own := self.derivation.conditions) is None:
            return None
        return sp.And(self._assumed.condition, stated(own, self._assumed.outward))

    @cached_property
    def _judged(self) -> list[tuple[Claim, Verdict]]:
        converging = self._converging({})
        return [self._judge(case, converging, {}) for case in self.derivation.cases]

    @property
    def claims(self) -> tuple[Claim, ...]:
        """Those that stand. If none does, it raises Divergent or Unreachable."""
        if kept := tuple(x for x, verdict in self._judged if self._stands(x, verdict)):
            return kept
        if self._refuted:
            raise Unreachable("its series do not give its value, so only values can be had")
        raise Divergent("the integral diverges wherever its series were tried")

    @property
    def complete(self) -> bool:
        """Whether every region that was found, and in which the integral converges, has a claim."""
        return bool(self.claims) and self.derivation.complete and not self._refuted

    def _stands(self, claim: Claim, verdict: Verdict) -> bool:
        return verdict is not Verdict.DIVERGENT and claim not in self._refuted

    @property
    def boundary(self) -> Claim | None:
        return self._boundary if self._boundary not in self._refuted else None

    @cached_property
    def _boundary(self) -> Claim | None:
        case = self.derivation.boundary
        if case is None or len(self.claims) < 2 or (tie := _tie(case.condition)) is None:
            return None
        if case.expression.xreplace(tie).has(sp.nan, sp.zoo):
            return None
        claim, verdict = self._judge(case, self._converging(tie), tie)
        # That the mean of two limits is the value is no theorem, so it must have been seen.
        return claim if verdict is Verdict.RIGHT else None

    def _converging(self, tie: Substitution) -> sp.Basic:
        """What is known of where the integral converges, in the symbols of the derivation."""
        derivation = self.derivation
        if len(self._ranges) == 1 and self._sample and not derivation.has_chambers:
            ends = end_conditions(self._integrand, self._ranges[0], self._sample, tie)
            if ends is not None:
                return sp.And(ends, derivation.coefficient_signs)
        conditions = None if derivation.has_beats else derivation.conditions
        return sp.true if conditions is None else conditions

    def _judge(self, case: Case, converging: sp.Basic, tie: Substitution) -> tuple[Claim, Verdict]:
        outward = self._assumed.outward
        known = sp.Tuple(case.condition, converging).atoms(sp.StrictGreaterThan, sp.StrictLessThan)
        finite = finiteness(case.expression.xreplace(tie), [x.gts - x.lts for x in known])
        region, *others = (stated(part, outward) for part in (case.condition, converging, finite))
        whole = sp.And(self._assumed.condition, region, *others)
        formula = renamed(case.expression, outward)
        verdict = self._trials.verdict(formula, whole, self._assumed, tie)
        small = tuple(x.xreplace(outward) for x in case.small)
        claim = Claim(Case(formula, whole, small, verdict is Verdict.RIGHT), region)
        if verdict is Verdict.WRONG and not tie:
            self._refuted.add(claim)
        return claim, verdict

    def at(self, point: Substitution) -> Case | None:
        """A formula whose condition holds at the point. One that is wrong there is withdrawn."""
        for claim in (*self.claims, *filter(None, [self.boundary])):
            if holds(claim.case.condition, point):
                verdict = self._trials.at(claim.case.expression, point)
                if verdict is Verdict.WRONG:
                    self._refuted.add(claim)
                elif verdict is not Verdict.DIVERGENT:
                    return claim.case
        return None


def _tie(equation: sp.Basic) -> Substitution | None:
    """The equation of a boundary, monomial = 1, solved for one symbol: it ties that to the others."""
    for x in sorted(equation.free_symbols, key=str):
        rest, k = equation.lhs.as_coeff_exponent(x)
        if x.is_positive and k.is_Rational and k != 0 and not rest.has(x):
            return {x: rest ** (-1 / k)}
    return None


def general(trials: Trials, negative: Collection[sp.Symbol]) -> Claims:
    """The formulas for positive scales, but for those known to be `negative`.

    If the integral diverges there, as few others as will do are made negative too.
    """
    integrand, ranges = trials.integrand, trials.ranges
    others = sorted(scales(integrand, ranges) - {*negative}, key=str)
    flips = (chosen for size in range(len(others) + 1) for chosen in combinations(others, size))
    if others:
        for flipped in islice(flips, MOST_SIGNS):
            assumed = assumptions_for(integrand, ranges, {*negative, *flipped})
            if trials.may_converge(assumed):
                return Claims(trials, assumed)
    return Claims(trials, assumptions_for(integrand, ranges, negative))


def special(trials: Trials, point: Substitution) -> Case | None:
    """A formula for a point that the general ones leave out, with as few of its numbers as will do."""
    for chosen in _assumptions_at(trials.integrand, trials.ranges, point):
        with suppress(Unreachable, ValueError):
            case = Claims(trials, chosen).at(point)
            # With no symbol left, only a closed form says more than the value does.
            if case and (chosen.outward or not case.expression.has(*OPEN)):
                return case
    return None


def _assumptions_at(
    integrand: sp.Expr, ranges: Sequence[Range], point: Substitution
) -> Iterator[Assumptions]:
    signed = scales(integrand, ranges)
    negative = {x for x in signed if point[x].is_negative}
    unsigned = {x for x in signed if not (point[x].is_positive or point[x].is_negative)}
    exponents = parameters(integrand, ranges) - signed
    tried = [assumptions_for(integrand, ranges)]
    for fixed in (unsigned, unsigned | exponents, point.keys()):
        chosen = assumptions_for(integrand, ranges, negative, {x: point[x] for x in fixed})
        if chosen not in tried:
            tried.append(chosen)
            yield chosen
