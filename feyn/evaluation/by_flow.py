"""The method "flow", as the choice sees it. Its modules load numpy, so they are imported late."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from math import ceil, inf
from types import ModuleType
from typing import TYPE_CHECKING

from flint import acb, ctx, fmpq

import mob
from feyn.brackets.derivation import factors
from feyn.errors import InputError
from feyn.evaluation.request import NoValue, Request, Sampler
from feyn.model.family import Family
from feyn.model.values import EPS
from mob.balls.expressions import compiled

if TYPE_CHECKING:
    from feyn.flow.method import Flow

# Flow's estimate is for values of the usual length, that of a fit to 25 digits. Longer ones are
# taken to grow as transport's do, since both are Taylor steps.
USUAL_BITS, LONG_BITS = 150, 1000
# One or two powers of eps cancel for each loop. They count double, since the fit takes them to burden
# only half of the work, as in transport.
LOSS_PER_LOOP = 3


class FlowOffer:
    """Whether flow applies to a request, and at what cost. It is asked only when that matters."""

    def __init__(self, request: Request) -> None:
        self._request = request

    @cached_property
    def _family(self) -> Family:
        return self._request.family.substitute(self._request.point)

    @cached_property
    def obstacle(self) -> str | None:
        """Why it does not apply."""
        return _flow().obstacle(self._family)

    @cached_property
    def seconds(self) -> float:
        """A rough guess for the whole request, if there is no obstacle."""
        bits = max(self._request.bits, USUAL_BITS)
        growth = bits * (LONG_BITS + bits) / (USUAL_BITS * (LONG_BITS + USUAL_BITS))
        try:
            return _flow().estimate(self._family, ceil(self._request.count * growth))
        except mob.Unreachable:
            # It is asked from inside the series, and must not pass for their failure.
            return inf

    def sampler(self) -> Sampler:
        """Do the exact work, which may raise Unreachable."""
        try:
            factors(replace(self._family, numerators=()))  # refuses a bridge on its mass shell
        except InputError as error:
            raise NoValue(str(error)) from None
        if self.obstacle:
            raise mob.Unreachable(f"flow does not apply: {self.obstacle}")
        return _Scaled(_flow().Flow(self._family), self._request)


class _Scaled:
    """Flow's values, times the factor of the convention."""

    method = "flow"

    def __init__(self, flow: Flow, request: Request) -> None:
        self._flow = flow
        self.loss = LOSS_PER_LOOP * request.family.loops
        self._factor = compiled(request.factor.xreplace(request.point), [EPS])

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._flow.notes)

    def __call__(self, eps: fmpq, bits: int, check: bool = False) -> acb:
        value = self._flow(eps, bits, check)
        with ctx.workprec(bits + 64):
            return self._factor([acb(eps)]) * value


def _flow() -> ModuleType:
    from feyn.flow import method

    return method
