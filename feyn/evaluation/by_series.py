"""The methods "series" and "transport", which both start from the bracket series of the family."""

from __future__ import annotations

from flint import acb, fmpq

import mob
from feyn.brackets.derivation import Block, derive
from feyn.brackets.search import MellinForm, plain_form
from feyn.errors import InputError
from feyn.evaluation.dimensions import is_regulated, nearest_regulated
from feyn.evaluation.request import NoValue, Request
from feyn.model.sheet import OFF_THE_SHEET, in_half_plane
from feyn.model.values import Point
from mob.algebra.gaussian import Gaussian
from mob.balls.sizes import smallness

# A limit on the forms whose cost is estimated. It is generous: `benchmark.py tuning_search` finds the
# same time with 4, and 6% more with 1.
MOST_FORMS = 16

# From the engine's guess for one value to seconds. Building a system costs about 12 values: fits to
# 16 digits take 4 to 44 times that guess, and mostly 10 to 30. `benchmark.py choice` shows some.
BUILDING, BUILDING_BITS = 12, 120
SUMMING = 0.4  # the guess for a sum is too high
SHIFT_GUARD = 24  # bits, a margin for the slope in eps


class BySeries:
    """A `Sampler`. Making one derives the series and weighs their ways, which can take minutes."""

    def __init__(self, request: Request, method: str | None = None) -> None:
        family, point, self._count = request.family, request.point, request.count
        self._building = BUILDING * min(1, BUILDING_BITS / request.bits)  # it needs no digits
        self.loss = float(family.loops)
        self._fixed: fmpq | None = None
        if not is_regulated(family):
            family, self._fixed = nearest_regulated(family)
        try:
            terms = derive(family, request.budget)
        except InputError as error:
            raise NoValue(str(error)) from None
        if any(base.xreplace(point) == 0 for term in terms for base, _ in term.front.powers):
            raise NoValue(
                "a line outside every loop is on its mass shell, so the diagram is infinite"
            )
        products = [
            (
                request.factor * term.coefficient,
                [((term.front, True),), *(_forms(block, point) for block in term.blocks)],
            )
            for term in terms
        ]
        self._sum = mob.Combination(products, point, request.bits, method)

    @property
    def method(self) -> str:
        return self._sum.method

    @property
    def notes(self) -> tuple[str, ...]:
        return self._sum.notes

    @property
    def seconds(self) -> float:
        """A rough guess for the whole request. It rises if a way fails and the next takes over."""
        values = SUMMING * self._count if self.method == "series" else self._building + self._count
        return values * self._sum.cost

    def __call__(self, eps: fmpq, bits: int, check: bool = False) -> acb:
        if self._fixed is not None:
            eps = self._fixed
            if check:
                # Exponents on the line of a transport hold large multiples of eps, and may meet by
                # chance. Too small a shift to show in the value parts them.
                eps += fmpq(1, 2 ** (bits + smallness(eps) + SHIFT_GUARD))
        return self._sum(eps, bits, check)


def _in_half_plane(mellin: mob.Mellin, point: Point) -> bool:
    return in_half_plane(Gaussian.of(base.xreplace(point)) for base, _ in mellin.powers)


def _forms(block: Block, point: Point) -> tuple[MellinForm, ...]:
    """The best few representations, and the global ones, whose branches need no check."""
    usable = [form for form in block.forms if _in_half_plane(form.mellin, point)]
    if not usable:
        raise NoValue(OFF_THE_SHEET)
    whole = [form for form in usable if form.is_global]
    near = [form for form in usable if form.mellin.index <= usable[0].mellin.index + 1]
    plain = plain_form(block.family)
    spare = [MellinForm(plain, True)] if plain and _in_half_plane(plain, point) else []
    return tuple(dict.fromkeys([*near[:MOST_FORMS], *whole[:1], *spare]))
