"""An expansion whose unit was 1, written in the file's symbols and convention."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp
from flint import fmpq

import mob
from feyn.closed.limits.approach import Approach
from feyn.closed.limits.constants import ExactSeries
from feyn.closed.limits.frobenius import PowerAndLog
from feyn.closed.numbers import euler_power
from feyn.closed.task import Task
from feyn.model import conventions
from feyn.model.amplitude import FamilySum
from feyn.model.values import EPS
from mob.algebra.rationals import to_sympy


def usual_factor(task: Task) -> sp.Expr:
    """The integral over this holds neither Euler's constant nor a root of π."""
    euler = sp.exp(-euler_power(task.amplitude.family) * sp.EulerGamma * EPS)
    return euler * sp.sqrt(sp.pi) ** task.roots_of_pi


@dataclass(frozen=True, eq=False)
class Writer:
    """The series in v, which is the small ratio to the power `step`, has the factor

    (base of the unit)^whole · Σ factors[k]·eps^k.
    """

    way: Approach
    step: int
    whole: sp.Expr
    factors: list[sp.Expr]
    powers: range  # of eps

    @staticmethod
    def of(task: Task, way: Approach, step: int, total: FamilySum, powers: range) -> Writer:
        power = sp.expand(way.in_units(way.scales.power(total)))
        rate = sp.Dummy()
        scaled = mob.Mellin.of((), (), (), [(sp.exp(rate), mob.Affine.of(power.coeff(EPS) * EPS))])
        factor = sp.powsimp(
            conventions.factor(task.convention, task.amplitude.family) * usual_factor(task)
        )
        series = mob.expand([(factor, scaled)], order=len(powers) - 1).coefficients
        logarithm = way.unit.logarithm if way.unit else sp.S.Zero
        factors = [
            sp.factor(sp.expand_log(series[k], force=True)).xreplace({rate: logarithm})
            for k in range(len(powers))
        ]
        return Writer(way, step, power.coeff(EPS, 0), factors, powers)

    @property
    def front(self) -> list[sp.Expr]:
        return [x * self._unit(self.whole) for x in self.factors]

    def _unit(self, exponent: sp.Expr) -> sp.Expr:
        return self.way.unit.power(exponent) if self.way.unit else sp.S.One

    def coefficients(self, terms: Mapping[PowerAndLog, ExactSeries]) -> ExactSeries:
        """Each power of the small scale stands once, before a polynomial in the ratio's logarithm."""
        small, unit = self.way.small, self.way.unit
        ratio = self.way.in_units(self.way.scales.dimensions.get(small.symbol, sp.S.Zero))
        apart = joined = small.logarithm - (ratio * unit.logarithm if unit else 0)
        if unit and not unit.is_continued and not small.is_continued:
            joined = sp.log(small.base / unit.base**ratio)
        found = dict.fromkeys(self.powers, sp.S.Zero)
        for power in {power for power, _ in terms}:
            own = {n: x for (p, n), x in terms.items() if p == power}
            exponent = to_sympy(power) * self.step
            scales = small.power(exponent) * self._unit(self.whole - ratio * exponent)
            sign, scales = scales.as_coeff_Mul()
            for k in self.powers:
                # With the logarithms multiplied out, terms may cancel.
                flat = sp.expand(self._bracket(own, k, apart, sign), log=False)
                found[k] += scales * min(
                    flat, self._bracket(own, k, joined, sign), key=sp.count_ops
                )
        return found

    def _bracket(
        self, by_log: Mapping[int, ExactSeries], k: int, logarithm: sp.Expr, sign: sp.Expr
    ) -> sp.Expr:
        """What one power of the small scale has at eps^k."""
        terms = []
        for j in range(self.powers[0], k + 1):
            number, factor = sp.factor_terms(self.factors[k - j]).as_coeff_Mul()
            terms += [
                sp.Mul(sign * number * self.step**n * x[j], logarithm**n, factor)
                for n, x in by_log.items()
            ]
        return sp.Add(*terms)

    def expansion(self, coefficients: ExactSeries, remainder: fmpq) -> mob.Expansion:
        order = self.powers[-1]
        first = min([min(order, 0), *(k for k, x in coefficients.items() if x != 0)])
        shown = {k: coefficients.get(k, sp.S.Zero) for k in range(first, order + 1)}
        left_out = to_sympy(remainder) * self.step
        return mob.Expansion(shown, order, left_out, (), self.way.condition, fitted=True)
