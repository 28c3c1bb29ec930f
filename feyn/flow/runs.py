"""Runs of a whole cascade, each at one eps and one precision. They are shared out, and slow ones are kept.

A run is handed on as plain numbers, which pickle and which JSON can hold.
"""

import hashlib
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from flint import acb, ctx, fmpq

from feyn.flow.one_loop import LoopStage
from feyn.flow.routes import Route
from feyn.flow.rules import Evaluation
from feyn.model.amplitude import FamilySum
from feyn.model.family import canonical
from feyn.sharing import each
from feyn.storage.cache import LONG, Shelf
from mob.balls.floats import from_text, to_text
from mob.balls.sizes import Indeterminate
from mob.ode.blocks.pivots import Misses, named

# Masters times bits, from which a run takes about a tenth of a second: three times as long as two forks.
LONG_RUN = 2000
LOOP_SAVES = 10  # a master of a plain loop costs that many times less


class RunOrder(NamedTuple):
    eps: fmpq
    bits: int  # the working precision
    check: bool  # whether it takes the other paths
    watch: bool = False  # for terms that grow


class CascadeRun(NamedTuple):
    values: list[acb]
    misses: Misses
    growth: Misses


class Onward(Protocol):
    """Takes the values of the sums on to so many others, at the working precision."""

    @property
    def count(self) -> int: ...

    def __call__(self, eps: fmpq, values: Sequence[acb], check: bool, /) -> list[acb]: ...


class Runs:
    """Those of the `route` for some sums. η keeps to the half-plane about the angle `middle`."""

    def __init__(
        self, wanted: Sequence[FamilySum], choice: int, middle: float, onward: Onward | None
    ) -> None:
        self._onward = onward
        self.route, self._wanted = Route(wanted, choice), wanted
        self._choice, self._middle = choice, middle
        stages = self.route.cascade.stages
        sizes = (x.system.size / (LOOP_SAVES if isinstance(x, LoopStage) else 1) for x in stages)
        self.masters = round(sum(sizes))
        self.are_plain_loops = {type(x) for x in stages} == {LoopStage}
        self.is_long = False  # of the last runs

    def __call__(self, orders: Sequence[RunOrder]) -> list[CascadeRun | None]:
        """None for one that lost all its digits."""
        self.is_long = bool(self._onward) or any(self.masters * x.bits >= LONG_RUN for x in orders)
        shelf = self._shelf if self.is_long and not self._onward else None
        found = each(self._saved, orders, "flowing towards zero mass", shelf, self.is_long)
        return [_restored(*saved) if saved else None for saved in found]

    @cached_property
    def _shelf(self) -> Shelf[Any]:
        sums = [[(canonical(c), x.fingerprint) for c, x in total] for total in self._wanted]
        name = hashlib.sha256(repr([sums, self._choice]).encode()).hexdigest()
        return Shelf(f"values {name}", list, list, LONG)

    def _saved(self, order: RunOrder) -> list[Any]:
        watched = self.route.way.watched if order.watch else ()
        evaluations: list[Evaluation] = []

        def evaluation(own: fmpq) -> Evaluation:
            evaluations.append(Evaluation(own, self._middle, order.check, watched))
            return evaluations[-1]

        with ctx.workprec(order.bits):
            try:
                found = self.route.values(order.eps, evaluation)
                if self._onward:
                    found = self._onward(order.eps, found, order.check)
                values = list(map(to_text, found))
                misses = _written([named(one.eps, one.misses) for one in evaluations])
                return [
                    values,
                    misses,
                    _written([named(one.eps, one.growth) for one in evaluations]),
                ]
            except Indeterminate:
                return []


def _written(parts: Sequence[Misses]) -> dict[str, str]:
    return {repr(name): to_text(x) for misses in parts for name, x in misses.items()}


def _restored(values: list[str], *named_ones: dict[str, str]) -> CascadeRun:
    misses, growth = (Misses({k: from_text(x) for k, x in own.items()}) for own in named_ones)
    return CascadeRun(list(map(from_text, values)), misses, growth)
