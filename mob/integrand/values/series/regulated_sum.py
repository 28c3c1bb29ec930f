"""The value of an integral at a point, from one bracket series for each of its terms.

Every variable x gets a factor x^(k·eps), so that terms which diverge apart have values and
coinciding poles are parted. The result is the limit eps → 0. This is analytic regularisation, so
each series is evaluated, and the limit is fitted, just as for a diagram (see `mob.numeric`).

What a bracket series cannot hold is done numerically around it: a difference quotient for a power
of a logarithm, Gauss's rule over the window of 1/log (see `splitting`), and the d-transformation
for a Dirichlet series (see `bracket_terms`). That arrangement is our own.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product as choices
from math import comb, prod

import sympy as sp
from flint import acb, arb, ctx, fmpq

from mob.algebra.affine import Affine
from mob.algebra.rationals import to_sympy
from mob.balls.constants import constant, is_complex, rounded
from mob.balls.laurent import Laurent, laurent, working_bits
from mob.balls.sizes import magnitude, smallness, uncertainty, widened
from mob.errors import Unreachable
from mob.integrand.convergence.signs import require_signs
from mob.integrand.rewriting.bracket_terms import (
    RATE,
    BracketTerm,
    DirichletSeries,
    expand,
    log_exponent,
)
from mob.integrand.rewriting.builder import shift
from mob.integrand.rewriting.normal_form import unnested
from mob.integrand.rewriting.splitting import WINDOW, Product, variants
from mob.integrand.terms import Variables
from mob.integrand.values.series.d_transformation import Accelerator
from mob.numeric.evaluator import Evaluator, joint_method
from mob.series.barnes import shorten
from mob.series.basis import EPS, pinched
from mob.series.brackets import BracketSeries
from mob.series.mellin import Mellin

# The first try of Gauss's rule for 1/log, which then learns what it needs. At 100 digits in
# `benchmark.py tuning_integrand`, 0.1 takes about a tenth less and 0.6 twice as long.
NODES_PER_BIT = 0.25
MOST_NODES = 1000  # a limit: each node is a bracket series


def planned_sums(
    integrand: sp.Expr, variables: Variables, digits: int, most_index: int
) -> Iterator[Callable[[], RegulatedSum]]:
    """For each splitting of the integrand, a function that plans its sum. Any may raise Unreachable.

    The integral over (0, ∞) in each variable must be known to converge.
    """
    form = unnested(integrand, variables)
    is_real = not is_complex(form)
    if require_signs(form, variables) and not is_real:
        raise Unreachable("the integrand is complex and a denominator of it vanishes")

    def plan(parts: list[Product]) -> RegulatedSum:
        try:
            terms = [expand(part, variables, 3 * digits + 60, most_index) for part in parts]
            if not all(term.dirichlet.condition == sp.true for term in terms if term.dirichlet):
                raise Unreachable("the series in the exponentials of a sum diverges on the range")
            return _total(terms, len(variables), digits, is_real)
        except OverflowError:
            raise Unreachable("irrational exponents in a sum allow about 50 digits") from None

    return (partial(plan, parts) for parts in variants(form, variables))


def _total(terms: list[BracketTerm], count: int, digits: int, is_real: bool) -> RegulatedSum:
    # Without a regulator, a value far below the size of the integrand keeps all its digits.
    # Transport needs one, to tell the branches at a singular point apart.
    if not any(_needs_regulator(term, count) for term in terms):
        total = RegulatedSum(terms, count, digits, is_real, regulated=False)
        if total.method == "series":
            return total
    return RegulatedSum(terms, count, digits, is_real, regulated=True)


class RegulatedSum:
    """The regulated sum of the terms, as a function of eps."""

    def __init__(
        self, terms: list[BracketTerm], count: int, digits: int, is_real: bool, regulated: bool
    ) -> None:
        self._digits, self._is_real, self._regulated = digits, is_real, regulated
        self._terms = [_TermValue(term, count, self._regulated) for term in terms]
        self._known: dict[tuple[int, bool], acb] = {}
        # A difference quotient of step eps is off by eps·log². That is harmless if the whole
        # integrand has the same logarithms, but not next to the poles of terms that diverge apart.
        self._alike = len({frozenset(term.product.logs) for term in terms}) <= 1
        self._lost = 0  # bits that have been seen to cancel between the terms
        most_logs = max((sum(int(m) for _, m in t.product.logs) for t in terms), default=0)
        self._loss = 1 + 2 * most_logs if regulated else 0
        ways = [term.sample(working_bits(digits, 0)) for term in self._terms]
        self.cost = sum(cost for cost, _ in ways)
        self.method = joint_method(method for _, method in ways)

    def limit(self) -> Laurent:
        """The integral, as the coefficient of eps^0."""
        return replace(laurent(self._at, 0, self._digits, 0, self._loss), method=self.method)

    def _at(self, eps: fmpq, bits: int, check: bool) -> acb:
        if self._regulated or (bits, check) not in self._known:
            self._known[bits, check] = self._sum(eps, bits, check)
        # Zeros of denominators cancel in the sum, but leave each term with half a residue.
        return acb(self._known[bits, check].real) if self._is_real else self._known[bits, check]

    def _sum(self, eps: fmpq, bits: int, check: bool) -> acb:
        for _ in range(4):
            working = bits + self._lost + 8
            with ctx.workprec(working + 32):
                total = sum(
                    (term(eps, working, check, self._alike) for term in self._terms), acb(0)
                )
            missing = uncertainty(total) - magnitude(total) + bits
            if not missing > 0:
                break
            self._lost = min(self._lost + int(min(missing, working)) + 16, 8 * bits)
        return total


def _needs_regulator(term: BracketTerm, count: int) -> bool:
    if term.product.logs or term.product.window or term.dirichlet:
        return True
    mellin = term.series.solve()
    return bool(mellin and pinched(mellin, [shift(i).name for i in range(count)]))


def _asymptotic_from(dirichlet: DirichletSeries, series: BracketSeries) -> int:
    """A term from which on the rate is well above the other scales of the integrand."""
    offset = abs(complex(dirichlet.start / dirichlet.step))
    scale = 0.0
    if series.index:
        scale = max((abs(complex(base)) for base, _ in series.powers if base.is_number), default=0)
    return int(3 * offset + min(3 * scale, 60)) + 12


class _TermValue:
    """One term: differences for its logarithms, around Gauss's rule, around its Dirichlet series."""

    def __init__(self, term: BracketTerm, count: int, regulated: bool) -> None:
        self._term = term
        # Unlike multiples, so that no pole in the exponents of two variables cancels the regulator.
        eps = Affine.of(EPS) if regulated else Affine()
        self._shifts = {
            shift(i).name: eps * fmpq(37 + 16 * i * i, 101 + 2 * i) for i in range(count)
        }
        self._solved = self._solve(term.series)
        self._solved_at_rate_zero = self._solve(term.dirichlet.bare) if term.dirichlet else None
        self._evaluators: dict[object, Evaluator] = {}
        self._forms: dict[object, Mellin] = {}
        self._nodes = NODES_PER_BIT
        if term.dirichlet:
            start = _asymptotic_from(term.dirichlet, term.series)
            self._accelerator = Accelerator(term.dirichlet.function, start)

    def _solve(self, series: BracketSeries) -> Mellin | None:
        mellin = series.solve()
        return mellin and shorten(mellin.substitute(self._shifts))

    def sample(self, bits: int) -> tuple[float, str]:
        """The rough cost of one value, and its method."""
        term = self._term
        if not self._solved:
            return 0, "series"
        values = {log_exponent(i).name: Affine.of(EPS) / 2 for i in range(len(term.product.logs))}
        values[str(WINDOW)] = Affine.of(fmpq(1, 1009))
        rate = term.dirichlet.start + term.dirichlet.step if term.dirichlet else None
        if not (evaluator := self._evaluator(values, rate, bits)):
            return 0, "series"
        repeats = prod(int(m) + 1 for _, m in term.product.logs)
        if term.dirichlet or term.product.window:
            repeats *= 100  # about the number of terms or nodes
        return evaluator.cost * repeats, evaluator.method

    def __call__(self, eps: fmpq, bits: int, check: bool, alike: bool) -> acb:
        """log(B)^m is the m-th derivative of B^u at u = 0, which is taken as a difference quotient."""
        orders = [int(m) for _, m in self._term.product.logs]
        if alike:
            step = Affine.of(EPS)
        else:
            step = Affine.of(fmpq(1, 2 ** (bits + smallness(eps) * (sum(orders) + 2))))
        size = step.at({EPS: eps})
        bits += sum(orders) * (smallness(size) + 2)
        with ctx.workprec(bits + 32):
            total = acb(0)
            for steps in choices(*(range(m + 1) for m in orders)):
                weight = prod(
                    (-1) ** (m - j) * comb(m, j) for m, j in zip(orders, steps, strict=True)
                )
                # Half steps keep every exponent off zero, where P2 would divide by Γ(0).
                values = {
                    log_exponent(i).name: step * fmpq(2 * j + 1, 2) for i, j in enumerate(steps)
                }
                total += weight * self._windowed(values, eps, bits, check)
            return total * constant(self._term.constant) / arb(size) ** sum(orders)

    def _windowed(self, values: dict[str, Affine], eps: fmpq, bits: int, check: bool) -> acb:
        """The term times its coefficient, by Gauss's rule in the exponent if it has a window."""
        product = self._term.product
        if not product.window:
            return constant(product.coefficient) * self._over_rates(values, eps, bits, check)
        low, high = (constant(end).real for end in product.window)

        def gauss(count: int) -> acb:
            total = acb(0)
            for k in range(count):
                node, weight = arb.legendre_p_root(count, k, weight=True)
                mantissa, exponent = ((low + high + (high - low) * node) / 2).mid().man_exp()
                # The offset keeps a node off whole numbers.
                w = fmpq(mantissa) * fmpq(2) ** exponent + fmpq(1, 2 ** (bits + 16))
                inner = self._over_rates(values | {str(WINDOW): Affine.of(w)}, eps, bits, check)
                total += (
                    weight * constant(product.coefficient.xreplace({WINDOW: to_sympy(w)})) * inner
                )
            return total * (high - low) / 2

        while (count := 2 * int(self._nodes * bits / 2) + 4) < MOST_NODES:
            best, rough = gauss(count + 6), gauss(count)
            if magnitude(best - rough) <= max(magnitude(best) - bits, uncertainty(best) + 4):
                return widened(best, magnitude(best - rough))
            self._nodes *= min(3, 1.1 * bits / max(magnitude(best) - magnitude(best - rough), 1))
        raise Unreachable("the integral over the exponent of 1/log does not settle")

    def _over_rates(self, values: dict[str, Affine], eps: fmpq, bits: int, check: bool) -> acb:
        def integral(rate: sp.Expr | None, bits: int) -> acb:
            evaluator = self._evaluator(values, rate, bits)
            return evaluator(eps, bits, check) if evaluator else acb(0)

        if not (series := self._term.dirichlet):
            return integral(None, bits)
        if check:  # more bits take other terms, so the second evaluation is independent
            bits += 16
        return self._accelerator.sum(
            lambda n, bits: integral(series.start + n * series.step, bits), bits
        )

    def _evaluator(
        self, values: Mapping[str, Affine], rate: sp.Expr | None, bits: int
    ) -> Evaluator | None:
        general = self._solved_at_rate_zero if rate == 0 else self._solved
        if not general:
            return None
        key = frozenset(values.items()), rate == 0
        if key not in self._forms:
            self._forms[key] = general.substitute(values)
            if pinched(self._forms[key]):
                raise Unreachable("the series is singular at these orders of its functions")
        mellin = self._forms[key]
        exact = {base: base.xreplace({RATE: rate}) for base, _ in mellin.powers}
        # Irrational numbers are rounded far below the precision asked for.
        point = {base: rounded(x, 64 * (bits // 64 + 2)) for base, x in exact.items()}
        whole = key, tuple(point.values())
        if whole not in self._evaluators:
            self._evaluators[whole] = Evaluator([(mellin, True)], point, bits, piecewise=True)
        return self._evaluators[whole]
