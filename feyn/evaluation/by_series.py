"""The methods "series" and "transport", which both start from the bracket series of the family."""

from collections.abc import Sequence

import sympy as sp
from flint import acb, fmpq

import mob
from feyn.brackets.definedness import ON_SHELL
from feyn.brackets.derivation import Block, derive_sum
from feyn.brackets.numerators import TERMS
from feyn.brackets.search import MellinForm, plain_form
from feyn.errors import InputError
from feyn.evaluation.dimensions import nearest_regulated
from feyn.evaluation.request import NoValue, Request
from feyn.evaluation.special_points import degenerate
from feyn.model.amplitude import FamilySum
from feyn.model.sheet import OFF_THE_SHEET, in_half_plane
from feyn.model.values import Point
from mob.algebra.gaussian import Gaussian
from mob.balls.laurent import Call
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

    width = 1

    def __init__(self, request: Request, method: str | None = None) -> None:
        self.count, self._values = len(request.sums), request.count
        self._building = BUILDING * min(1, BUILDING_BITS / request.bits)  # it needs no digits
        self.loss = float(request.family.loops)
        is_fixed = not request.family.is_regulated
        self._fixed = nearest_regulated(request.family)[1] if is_fixed else None
        self._sums = [
            mob.Combination(_products(total, factor, request), request.point, request.bits, method)
            for total, factor in zip(request.sums, request.factors, strict=True)
        ]

    @property
    def labels(self) -> list[tuple[str, tuple[str, ...]]]:
        return [(total.method, total.notes) for total in self._sums]

    @property
    def seconds(self) -> float:
        """A rough guess for the whole request. It rises if a way fails and the next takes over."""
        counts = {"series": SUMMING * self._values, "transport": self._building + self._values}
        return sum(counts[total.method] * total.cost for total in self._sums)

    def ahead(self, calls: Sequence[Call]) -> None:
        """Each value learns from the one before, so they are computed in turn."""

    def __call__(self, eps: fmpq, bits: int, check: bool = False) -> list[acb]:
        if self._fixed is not None:
            eps = self._fixed
            if check:
                # Exponents on the line of a transport hold large multiples of eps, and may meet by
                # chance. Too small a shift to show in the value parts them.
                eps += fmpq(1, 2 ** (bits + smallness(eps) + SHIFT_GUARD))
        return [total(eps, bits, check) for total in self._sums]


def _products(
    total: FamilySum, factor: sp.Expr, request: Request
) -> list[tuple[sp.Expr, list[tuple[tuple[mob.Mellin, bool], ...]]]]:
    point, special = request.point, []
    for coefficient, family in total:
        mob.checkpoint(TERMS)
        own = degenerate(family, point)
        if (value := coefficient.xreplace(point)) != 0:
            special.append((value, own if family.is_regulated else nearest_regulated(own)[0]))
    try:
        terms = derive_sum(tuple(special), request.budget)
    except InputError as error:
        raise NoValue(str(error)) from None
    if any(base.xreplace(point) == 0 for term in terms for base, _ in term.front.powers):
        raise NoValue(ON_SHELL)
    return [
        (
            factor * term.coefficient,
            [((term.front, True),), *(_forms(x, point) for x in term.blocks)],
        )
        for term in terms
    ]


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
