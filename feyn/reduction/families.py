"""Families at a point, as sums of integrals in a few topologies.

An integral depends on the external momenta only through their products. So where the Gram determinant
vanishes, a combination that is orthogonal to all of them can be set to zero, though it need not be.
That has to be done: integration by parts alone does not find out that such a vector has no effect.
"""

from collections.abc import Iterable, Sequence
from functools import cache

import sympy as sp
from flint import fmpq, fmpq_mat

from feyn.brackets.definedness import NULL_LINE, ON_SHELL
from feyn.model.family import Family, LineKey
from feyn.model.kinematics import Momentum, SymmetricMatrix
from feyn.reduction.fractions import partial_fractions
from feyn.reduction.topology import (
    LinePowers,
    Propagator,
    Scalar,
    Space,
    Topology,
    echelon_basis,
)
from mob import Unreachable, checkpoint
from mob.algebra.gaussian import NOUGHT, ONE, Gaussian
from mob.algebra.rationals import rational

_Numbered = dict[int, int]  # the powers of lines, by their numbers in an arrangement
_Lowering = list[tuple[int, Gaussian]]  # a numerator in the lines of a topology; -1 is the constant


def denominators(family: Family) -> Scalar:
    """The family without its numerators. Its powers must be whole, and its scales numbers."""
    space = Space(family.loops, tuple(tuple(map(_number, row)) for row in family.kinematics.gram))
    lines = (
        Propagator.of(map(rational, x.momentum), _number(x.mass2), map(rational, x.velocity))
        for x in family.lines
    )
    return Scalar.of(
        space, zip(lines, (int(x.power.constant.p) for x in family.lines), strict=True)
    )


class Arrangement:
    """`topologies` for families with the same kinematics, and each family `placed` in them.

    Lines are handled by numbers, since a list may hold thousands of families.
    """

    def __init__(self, families: Sequence[Family]) -> None:
        whole = denominators(families[0]).space
        rows, kept = whole.external_basis
        self._space = Space(whole.loops, tuple(tuple(whole.gram[i][j] for j in kept) for i in kept))
        own = [[int(a == b) for b in range(whole.size)] for a in range(whole.loops)]
        # It writes each external momentum in those that have a Gram determinant.
        self._change = fmpq_mat(own + [[0] * whole.loops + row for row in rows])
        self._lines: list[Propagator] = []
        self._number = cache(self._number_of)
        self._independent = cache(self._are_independent)
        self._lowering = cache(self._lowering_of)

        fractions = [self._fractions(family) for family in families]
        sets = dict.fromkeys(tuple(powers) for parts in fractions for powers, _ in parts)
        self._groups, self._group_of = self._grouped(sets)
        forms = dict.fromkeys(x.form for family in families for x in family.numerators)
        self.topologies = [self._topology(group, forms) for group in self._groups]
        self.placed = [self._placed(*pair) for pair in zip(families, fractions, strict=True)]

    def _number_of(self, key: LineKey) -> int:
        momentum, mass2, velocity = key
        line = Propagator.of(self._moved(momentum), _number(mass2), self._moved(velocity))
        row, constant = self._space.linear_form(line)
        if not any(row) and not constant:
            raise Unreachable(NULL_LINE if velocity else ON_SHELL)
        if line not in self._lines:
            self._lines.append(line)
        return self._lines.index(line)

    def _moved(self, vector: Momentum) -> list[fmpq]:
        if not vector:  # the velocity of a quadratic line
            return []
        return list((self._change * fmpq_mat([[rational(c)] for c in vector])).entries())

    def _moved_form(self, form: SymmetricMatrix) -> list[list[fmpq]]:
        matrix = fmpq_mat([list(map(rational, row)) for row in form])
        return list((self._change * matrix * self._change.transpose()).tolist())

    def _are_independent(self, numbers: tuple[int, ...]) -> bool:
        return self._space.are_independent([self._lines[i] for i in numbers])

    def _fractions(self, family: Family) -> list[tuple[_Numbered, Gaussian]]:
        checkpoint("sorting the integrals")
        powers: _Numbered = {}
        for line in family.lines:
            number = self._number(line.key)
            powers[number] = powers.get(number, 0) + int(line.power.constant.p)
        if self._independent(tuple(powers)):
            return [(powers, ONE)]
        whole = Scalar(self._space, tuple((self._lines[i], a) for i, a in powers.items()))
        return [
            ({self._lines.index(line): a for line, a in scalar.factors}, c)
            for scalar, c in partial_fractions(whole).items()
        ]

    def _grouped(
        self, sets: Iterable[tuple[int, ...]]
    ) -> tuple[list[tuple[int, ...]], dict[tuple[int, ...], int]]:
        """Few sets of independent lines, and the one that holds each of these."""
        groups: list[tuple[int, ...]] = []
        group_of = {}
        for own in sorted(sets, key=len, reverse=True):
            joints = (tuple(dict.fromkeys((*group, *own))) for group in (*groups, ()))
            number, joint = next((i, x) for i, x in enumerate(joints) if self._independent(x))
            groups[number : number + 1] = [joint]
            group_of[own] = number
        return groups, group_of

    def _topology(self, group: tuple[int, ...], numerators: Iterable[SymmetricMatrix]) -> Topology:
        """With the numerators that are squares and independent of the lines: those stay one term."""
        lines = [self._lines[i] for i in group]
        for form in numerators:
            rows, _ = echelon_basis(self._moved_form(form))
            if len(rows) == 1 and self._space.are_independent([*lines, Propagator.of(rows[0])]):
                lines.append(Propagator.of(rows[0]))
        return Topology.around(self._space, lines)

    def _placed(
        self, family: Family, fractions: Sequence[tuple[_Numbered, Gaussian]]
    ) -> dict[int, dict[LinePowers, Gaussian]]:
        """For the number of each topology, integrals and their coefficients."""
        placed: dict[int, dict[LinePowers, Gaussian]] = {}
        for powers, coefficient in fractions:
            number = self._group_of[tuple(powers)]
            given = [powers.get(i, 0) for i in self._groups[number]]
            padding = [0] * (len(self._space.products) - len(given))
            placed.setdefault(number, {})[(*given, *padding)] = coefficient
        for number in placed:
            for numerator in family.numerators:
                lowering = self._lowering(number, numerator.form, numerator.mass2)
                for _ in range(numerator.degree):
                    placed[number] = _times(placed[number], lowering)
        return placed

    def _lowering_of(self, number: int, given: SymmetricMatrix, mass2: sp.Expr) -> _Lowering:
        space, form = self._space, self._moved_form(given)
        row = [-form[a][b] * (1 if a == b else 2) for a, b in space.products]
        outer = (
            product.times(c)
            for entries, products in zip(form[space.loops :], space.gram, strict=True)
            for c, product in zip(entries[space.loops :], products, strict=True)
        )
        rest = _number(mass2) - sum(outer, NOUGHT)
        weights, constant = self.topologies[number].in_lines(row, rest)
        factors = [(-1, constant), *((i, ONE.times(x)) for i, x in enumerate(weights))]
        return [(i, factor) for i, factor in factors if factor]


def _number(value: sp.Expr) -> Gaussian:
    # The integral does not depend on a product that the kinematics leave open.
    return Gaussian.of(value.xreplace(dict.fromkeys(value.atoms(sp.Dummy), sp.S.One)))


def _times(terms: dict[LinePowers, Gaussian], lowering: _Lowering) -> dict[LinePowers, Gaussian]:
    result: dict[LinePowers, Gaussian] = {}
    for powers, coefficient in terms.items():
        checkpoint("expanding the numerator")
        for lowered, factor in lowering:
            key = tuple(a - (i == lowered) for i, a in enumerate(powers))
            result[key] = result.get(key, NOUGHT) + coefficient * factor
    return {powers: c for powers, c in result.items() if c}
