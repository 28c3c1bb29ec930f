"""What is given to the cascade: a sum of integrals itself, or the masters of many.

A sum that flows itself is reduced with the auxiliary mass in it, which shows whether it diverges as
that mass vanishes. But its coefficients are functions of two variables, whose degrees grow with its
dots and numerators, and each sum needs a series of its own at the end. So lists, tensors and long
numerators are first reduced at the point. Either way one cascade serves every dimension.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import sympy as sp
from flint import acb, fmpq

from feyn.flow.cascade import Cascade
from feyn.flow.rules import Evaluation
from feyn.model.amplitude import FamilySum
from feyn.model.values import EPS
from feyn.reduction.cut import shell_of
from feyn.reduction.families import Arrangement
from feyn.reduction.tables import MasterTable
from feyn.reduction.topology import LinePowers
from mob import Affine
from mob.algebra.gaussian import NOUGHT, ONE, Gaussian
from mob.balls.expressions import compiled

# The most with which a sum flows itself; `benchmark.py lists` compares the two routes.
MOST_RANK_FLOWING, MOST_DOTS_FLOWING = 2, 4
MOST_EXCESS = 4  # a limit on the orders in η that are searched for a singularity

_FINITE = "the finite value is only that of dimensional regularisation"
_DIVERGENCE = (
    "{} diverges like a power as its masses approach these values (a Landau or an infrared "
    f"singularity); {_FINITE}"
)
_SINGULAR = (
    "this point is a threshold or a mass shell of the family; if the integral diverges there like a "
    f"power, {_FINITE}"
)


class _Kind(NamedTuple):
    """What the integrals of one part of a sum have in common."""

    topology: int
    dimension: Affine
    divisor: sp.Expr  # a polynomial in the eps of D = 4 - 2·eps


_Parts = dict[_Kind, dict[int, dict[LinePowers, Gaussian]]]  # each by its powers of that eps


class Route:
    """The `cascade` for some sums of families, and the way from its values to theirs."""

    def __init__(self, wanted: Sequence[FamilySum], choice: int = 0) -> None:
        arrangement = Arrangement([family for total in wanted for _, family in total])
        placed = iter(arrangement.placed)
        self._parts = [_parts(total, islice(placed, len(total))) for total in wanted]
        self._loops = arrangement.topologies[0].space.loops if arrangement.topologies else 0
        self._dimensions = sorted(
            {x.dimension for own in self._parts for x in own}, key=lambda x: x.constant
        )
        self._divisors = {x.divisor: compiled(x.divisor, [EPS]) for own in self._parts for x in own}
        every = [(i, kind, x) for i, own in enumerate(self._parts) for kind, x in own.items()]
        self._tables: list[tuple[MasterTable, list[tuple[int, _Kind]]]] = []
        self._is_direct = len(wanted) == 1 and _can_flow(wanted[0], self._parts[0])
        if self._is_direct:
            sums = [
                {arrangement.topologies[kind.topology].scalar(x): c for x, c in part[0].items()}
                for _, kind, part in every
            ]
        else:
            for number, topology in enumerate(arrangement.topologies):
                if own := [(i, kind, x) for i, kind, x in every if kind.topology == number]:
                    table = MasterTable(topology, [x for _, _, x in own])
                    self._tables.append((table, [(i, kind) for i, kind, _ in own]))
            sums = [{master: ONE} for table, _ in self._tables for master in table.masters]
        self.cascade = Cascade(sums, choice, are_masters=not self._is_direct)
        self._excess = [0] if self._is_direct else list(map(self._excess_of, self._parts))
        self.watched = dict.fromkeys(self.cascade.outermost, min(max(self._excess), MOST_EXCESS))

    def values(self, eps: fmpq, evaluation: Callable[[fmpq], Evaluation]) -> list[acb]:
        """The sums at the working precision. Each dimension takes an `evaluation`, the lowest first."""
        totals = [acb(0)] * len(self._parts)
        for dimension in self._dimensions:
            own = 2 - dimension.at({EPS.name: eps}) / 2
            divisors = {key: x([acb(own)]) for key, x in self._divisors.items()}
            for i, kind, value in self._part_values(dimension, evaluation(own)):
                totals[i] += value / divisors[kind.divisor]
        return [total.mid() for total in totals]

    def _part_values(
        self, dimension: Affine, value: Evaluation
    ) -> Iterator[tuple[int, _Kind, acb]]:
        rules = iter(self.cascade.rules)
        if self._is_direct:
            pairs = zip(self._parts[0], rules, strict=True)
            yield from (
                (0, kind, value(rule)) for kind, rule in pairs if kind.dimension == dimension
            )
        for table, places in self._tables:
            masters = [value(rule) for rule in islice(rules, len(table.masters))]
            chosen = [n for n, (_, kind) in enumerate(places) if kind.dimension == dimension]
            found = table.values(value.eps, masters, chosen)
            yield from ((*places[n], x) for n, x in zip(chosen, found, strict=True))

    def may_vanish(self, number: int) -> bool:
        """Whether the terms of a sum can cancel, although none was seen to in the exact work."""
        return self._is_direct or len(self._parts[number]) > 1

    def notes(self) -> list[tuple[str, ...]]:
        """For each sum, given that the flows which are `watched` have terms that grow."""
        if self._is_direct:
            subject = "the integral" if len(self._dimensions) == 1 else "a term of the integral"
            return [(_DIVERGENCE.format(subject),)]
        least = min(max(self._excess), 1)
        pairs = zip(self._parts, self._excess, strict=True)
        return [(_SINGULAR,) if own and excess >= least else () for own, excess in pairs]

    def _excess_of(self, parts: _Parts) -> int:
        """The dots of a sum, less those that its higher dimension makes up for at a threshold."""
        excess = 0
        for kind, part in parts.items():
            shift = int((kind.dimension - self._dimensions[0]).constant.floor()) // 2
            dots = max(shell_of(powers)[0] for terms in part.values() for powers in terms)
            excess = max(excess, dots - self._loops * shift)
        return excess


def _parts(total: FamilySum, placed: Iterator[dict[int, dict[LinePowers, Gaussian]]]) -> _Parts:
    parts: _Parts = {}
    for (coefficient, family), own in zip(total, placed, strict=True):
        factors, divisor = _in_own_eps(coefficient, family.dimension)
        for number, terms in own.items():
            part = parts.setdefault(_Kind(number, family.dimension, divisor), {})
            for degree, factor in factors:
                target = part.setdefault(degree, {})
                for powers, c in terms.items():
                    target[powers] = target.get(powers, NOUGHT) + factor * c
    nonzero = (
        (
            kind,
            {
                k: kept
                for k, terms in part.items()
                if (kept := {x: c for x, c in terms.items() if c})
            },
        )
        for kind, part in parts.items()
    )
    return {kind: part for kind, part in nonzero if part}


@lru_cache(maxsize=1024)
def _in_own_eps(
    coefficient: sp.Expr, dimension: Affine
) -> tuple[list[tuple[int, Gaussian]], sp.Expr]:
    """A function of the user's eps, in that of D = 4 - 2·eps: the terms of its numerator, and its divisor."""
    if not coefficient.has(EPS):
        return [(0, Gaussian.of(coefficient))], sp.S.One
    users = (4 - 2 * Affine.of(EPS.name) - dimension.constant) / dimension[EPS.name]
    above, below = sp.fraction(sp.together(coefficient.xreplace({EPS: users.expression()})))
    divisor = sp.Poly(below, EPS)
    terms = sp.Poly(above, EPS).terms()
    return [(k, Gaussian.of(c / divisor.LC())) for (k,), c in terms], divisor.monic().as_expr()


def _can_flow(total: FamilySum, parts: _Parts) -> bool:
    if any(part.keys() != {0} for part in parts.values()):
        return False
    shells = [shell_of(powers) for part in parts.values() for powers in part[0]]
    return all(
        rank <= MOST_RANK_FLOWING and (dots <= MOST_DOTS_FLOWING or len(total) == 1)
        for dots, rank in shells
    )
