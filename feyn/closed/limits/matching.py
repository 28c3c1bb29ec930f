"""The coefficients of an expansion as numbers, from the masters' values at one point near the limit.

At each eps the constants b of `frobenius` are the inverse of the fundamental solution times those
values. Only the coefficients are then fitted in eps: they have no higher pole than the amplitude,
whereas the poles of b and of its rows cancel to a depth that is not known in advance.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import sympy as sp
from flint import acb, acb_mat, ctx, fmpq

from feyn.closed.canonical.matrices import AnyRows
from feyn.closed.limits.solutions import LimitSolutions, at
from feyn.closed.numbers import BallSeries, as_ball, bits_for
from feyn.evaluation.request import Sampler
from feyn.model.values import EPS
from mob import Unreachable
from mob.balls.expressions import compiled
from mob.balls.laurent import laurents
from mob.balls.sizes import largest, smallness, uncertainty

GUARD_BITS = 16  # a margin
MOST_DOUBLINGS = 5  # of the working precision; a limit
# Added to each function, so that one which vanishes is still fitted to a scale. No coefficient is
# likely to be its negative.
_OFFSET = fmpq(1009, 997)


@dataclass(frozen=True, eq=False)
class Matching:
    """The `masters` are known at v = `near`. The targets are also wanted at v = `trial`, for a check.

    All results are multiplied by `factor`, a function of eps.
    """

    solutions: LimitSolutions
    masters: Sampler
    near: fmpq
    trial: fmpq
    factor: sp.Expr

    def series(self, rows: AnyRows, powers: range, digits: int) -> list[BallSeries]:
        """These `powers` of eps, of which none is lower, in each row times b and then in each target."""
        functions = _RegularFunctions(self, rows, -powers[0])
        count = len(rows) + len(self.solutions.system.targets)
        fits = laurents(functions, count, len(powers) - 1, digits, 0, self.masters.loss)
        with ctx.workprec(bits_for(digits)):
            return [
                {
                    power: as_ball(fit[k], fit.errors[k]) - (0 if k else _OFFSET)
                    for k, power in enumerate(powers)
                }
                for fit in fits
            ]

    def weights(self, rows: AnyRows, eps: fmpq, bits: int) -> acb_mat:
        """The matrix that takes the masters to the results, each entry to 2^-bits or better."""
        system, precision = self.solutions.system, 2 * bits + 4 * smallness(eps)
        for attempt in range(1, MOST_DOUBLINGS + 1):
            reach = bits + attempt * (bits // 4 + 2 * smallness(eps))
            with ctx.workprec(precision):
                here, there = self.solutions.values(eps, [self.near, self.trial], reach)
                basis = acb_mat(at(system.from_masters, eps, self.near))
                targets = acb_mat(at(system.targets, eps, self.trial)) * there
                every = acb_mat([*at(rows, eps, self.near).tolist(), *targets.tolist()])
                factor = compiled(self.factor, [EPS])([acb(eps)])
                result = every * here.solve(basis, nonstop=True) * factor
            if max(map(uncertainty, result.entries())) < -bits:
                return result
            precision *= 2
        raise Unreachable("the solutions about the limit lose all their digits")


class _RegularFunctions:
    """eps^poles times the results, plus the offset, each to an absolute accuracy."""

    def __init__(self, matching: Matching, rows: AnyRows, poles: int) -> None:
        self._matching, self._rows, self._poles = matching, rows, poles
        self._size = 0.0  # of the masters times eps^poles, when they were last seen

    def __call__(self, eps: fmpq, bits: int, check: bool) -> Sequence[acb]:
        shift = self._poles * smallness(eps)
        while True:
            reach = bits + ceil(self._size) + GUARD_BITS
            weights = self._matching.weights(self._rows, eps, reach)
            needed = reach + ceil(max(largest(weights.entries()), 0))
            values = self._matching.masters(eps, needed, check)
            size = largest(values) - shift
            if size <= self._size + GUARD_BITS / 2:
                break
            self._size = size
        with ctx.workprec(needed + 64):
            results = weights * acb_mat([[x] for x in values]) * eps**self._poles
            return [x.mid() + _OFFSET for x in results.entries()]
