"""The method "flow", as the choice sees it. Its modules are many, so they are imported late."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import ceil, inf

import sympy as sp
from flint import acb, ctx, fmpq

import mob
from feyn.brackets.derivation import factors
from feyn.errors import InputError
from feyn.evaluation.request import NoValue, Request, Sampler
from feyn.model.amplitude import FamilySum
from feyn.model.family import AtPoint, Family, largest
from feyn.model.values import EPS, Point
from mob.balls.expressions import compiled
from mob.balls.laurent import Call
lazy from feyn.flow import method

# Flow's estimate is for values of the usual length, that of a fit to 25 digits. Longer ones are
# taken to grow as transport's do, since both are Taylor steps.
USUAL_BITS, LONG_BITS = 150, 1000
MANY_BITS = 300  # from about here, transport is quicker for three scales, as for `triangle_3off`
# One or two powers of eps cancel for each loop. They count double, since the fit takes them to burden
# only half of the work, as in transport.
LOSS_PER_LOOP = 3


class FlowOffer:
    """Whether flow applies to a request, and at what cost. It is asked only when that matters."""

    def __init__(self, request: Request) -> None:
        self._request = request

    @cached_property
    def _sums(self) -> list[FamilySum]:
        at_point = AtPoint(self._request.point)
        numbers = ([(at_point.value(c), at_point(x)) for c, x in own] for own in self._request.sums)
        return [tuple((c, family) for c, family in own if c != 0) for own in numbers]

    @cached_property
    def _tops(self) -> list[Family]:
        return largest(family for total in self._sums for _, family in total)

    @cached_property
    def obstacle(self) -> str | None:
        """Why it does not apply."""
        return next(filter(None, map(method.obstacle, self._tops)), None)

    @property
    def is_plain_loop(self) -> bool:
        """Whether it is one loop without dots or numerators, and has too many scales for quick series."""
        request = self._request
        family = request.family
        if family.loops != 1 or len(family.scales) < (3 if request.bits < MANY_BITS else 4):
            return False
        every = (x for total in request.sums for _, x in total)
        return len(request.sums) == 1 and all(map(_is_plain, every)) and not self.obstacle

    @cached_property
    def seconds(self) -> float:
        """A rough guess for the whole request, if there is no obstacle."""
        bits = max(self._request.bits, USUAL_BITS)
        growth = bits * (LONG_BITS + bits) / (USUAL_BITS * (LONG_BITS + USUAL_BITS))
        try:
            dimensions = {family.dimension for total in self._sums for _, family in total}
            values = ceil(self._request.count * growth * len(dimensions))
            return max((method.estimate(top, values) for top in self._tops[:1]), default=0.0)
        except mob.Unreachable:
            # It is asked from inside the series, and must not pass for their failure.
            return inf

    def sampler(self) -> Sampler:
        """Do the exact work, which may raise Unreachable."""
        try:
            for top in self._tops:
                factors(replace(top, numerators=()))  # refuses a bridge on its mass shell
        except InputError as error:
            raise NoValue(str(error)) from None
        if self.obstacle:
            raise mob.Unreachable(f"flow does not apply: {self.obstacle}")
        flow, request = method.Flow(self._sums) if self._tops else None, self._request
        return ScaledFlow(flow, request.factors, request.point, request.family.loops)


def _is_plain(family: Family) -> bool:
    has_dots = any(line.power != mob.Affine.of(1) for line in family.lines)
    return not (has_dots or family.numerators or family.has_linear_lines)


class ScaledFlow:
    """Flow's values, times the factors of the convention. Where every sum is empty there is no flow."""

    def __init__(
        self, flow: method.Flow | None, factors: Sequence[sp.Expr], point: Point, loops: int
    ) -> None:
        self._flow, self._factors = flow, factors
        self.count, self.loss = len(factors), LOSS_PER_LOOP * loops
        self._functions = {x: compiled(x.xreplace(point), [EPS]) for x in set(factors)}

    @property
    def labels(self) -> list[tuple[str, tuple[str, ...]]]:
        notes = self._flow.notes if self._flow else [()] * self.count
        return [("flow", own) for own in notes]

    @property
    def width(self) -> int:
        return self._flow.width if self._flow else 1

    def ahead(self, calls: Sequence[Call]) -> None:
        if self._flow:
            self._flow.ahead(calls)

    def __call__(self, eps: fmpq, bits: int, check: bool = False) -> list[acb]:
        values = self._flow(eps, bits, check) if self._flow else [acb(0)] * self.count
        with ctx.workprec(bits + 64):
            factors = {x: function([acb(eps)]) for x, function in self._functions.items()}
            return [factors[x] * value for x, value in zip(self._factors, values, strict=True)]
