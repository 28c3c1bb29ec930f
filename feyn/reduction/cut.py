"""The equations of one sector, on its maximal cut: with the integrals of lower sectors left out.

An equation is an identity applied to one integral, its seed. Seeds are added only while an integral
that was asked for is not reduced, a few dots and numerators at a time. An integral that stays
although the seeds around it are all used is a master. A false master does no harm to the truth of a
reduction, only to its size.

On the cut the equations are short, and most turn out to be redundant or of no use. Only the rest
are ever written in full (P. Maierhöfer, J. Usovitsch and P. Uwer, "Kira", arXiv:1705.05610; F. Lange,
J. Usovitsch and Z. Wu, "Kira 3", arXiv:2505.20197).
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import batched, combinations_with_replacement
from math import comb
from random import Random

import numpy as np

from feyn.reduction.equations import SYMMETRY, Equation, EquationWriter, Numbering
from feyn.reduction.identities import IdentitySource
from feyn.reduction.sectors import SectorBits, Sectors, SeedShell, members, shell_of
from feyn.reduction.topology import LinePowers
from mob import Unreachable, checkpoint
from mob.algebra import compiled
from mob.algebra.elimination import AT_ONCE, Echelon, Row
from mob.algebra.primes import PRIME
lazy from mob.algebra.compiled.echelon import CompiledEchelon

# What the equations of higher sectors leave in this one: a sum of integrals, modulo the long prime.
Leftover = Mapping[LinePowers, int]
NO_LEFTOVER: Leftover = frozendict()

# Limits for one sector. A number in the compiled elimination takes 12 bytes.
MOST_EQUATIONS = 1_500_000
MOST_NUMBERS = 100_000_000


def shell(sector: SectorBits, size: int, dots: int, rank: int) -> Iterator[LinePowers]:
    """The integrals of a sector with so many dots, and numerators of so high a degree."""
    corner = [sector >> i & 1 for i in range(size)]
    others = [i for i in range(size) if not corner[i]]
    for raised in combinations_with_replacement(members(sector), dots):
        for lowered in combinations_with_replacement(others, rank):
            yield tuple(a + raised.count(i) - lowered.count(i) for i, a in enumerate(corner))


class Cut:
    """One sector. The unknowns of its elimination are the numbers of its integrals."""

    def __init__(
        self, sector: SectorBits, size: int, identities: IdentitySource, sectors: Sectors
    ) -> None:
        self.sector, self.size = sector, size
        self._identities, self._sectors = identities, sectors
        self.numbering = Numbering(sector, size)
        self._echelon: Echelon | CompiledEchelon = Echelon()
        self._kept: list[Equation] = []
        self._seeded: set[SeedShell] = set()
        self._symmetric = -1  # the dots up to which symmetries are used

    @cached_property
    def writer(self) -> EquationWriter:
        return EquationWriter(self.numbering, self._identities.of(self.sector), self._sectors.image)

    def dotted(self, most: int) -> list[LinePowers]:
        """Its integrals without numerators, with up to so many dots."""
        return [x for dots in range(most + 1) for x in shell(self.sector, self.size, dots, 0)]

    def reduced(self, powers: LinePowers) -> Row:
        """An integral in those that the equations so far leave, by their numbers."""
        return self._echelon.reduce({self.numbering.number(powers): 1})

    def masters(
        self, integrals: Iterable[LinePowers], rest: Leftover = NO_LEFTOVER
    ) -> list[LinePowers]:
        """Reduce these integrals and a sum, with as many seeds as that takes. The simplest comes first."""
        mixture = self._mixture(integrals, rest)
        self._use_symmetries(
            max((shell_of(self.numbering.integral(k))[0] for k in mixture), default=0)
        )
        while True:
            mixture = self._echelon.reduce(mixture)
            left = [self.numbering.integral(number) for number in sorted(mixture)]
            tries = {next(self._untried(shell_of(powers)), None) for powers in left}
            if not (options := sorted(option for option in tries if option)):
                return left
            for stage, corner in options:
                if stage == options[0][0]:
                    self.seed(*corner)

    def independent(self, integrals: Iterable[LinePowers]) -> list[LinePowers]:
        """Those of these reduced integrals that the ones before them do not give, on the cut."""
        echelon = Echelon()
        return [powers for powers in integrals if echelon.add(self.reduced(powers))]

    def rank(self, integrals: Sequence[LinePowers]) -> int:
        """How many of these reduced integrals are independent on the cut."""
        return len(self.independent(integrals))

    def equations(self, dots: int, rank: int) -> int:
        """How many the seeds up to these dots and this rank give."""
        lines = self.sector.bit_count()
        seeds = comb(lines + dots, dots) * comb(self.size - lines + rank, rank)
        return seeds * self._identities.count

    def rough_count(self) -> int:
        """The masters with one dot at most, as the first seeds leave them."""
        self.seed(1, 1)
        return self.rank(self.dotted(1))

    def needs(
        self, integrals: Iterable[LinePowers], rest: Leftover = NO_LEFTOVER
    ) -> tuple[list[Equation], dict[LinePowers, int]]:
        """The equations that reduce these integrals and a sum; and what those leave of a mixture of all."""
        multipliers = self._echelon.multipliers(self._mixture(integrals, rest))
        positions = sorted(multipliers)
        equations = [self._kept[position] for position in positions]
        terms = self.writer.written(equations)
        terms = terms.only(terms.is_lower)
        integrals, places = terms.integrals()
        weights = np.array([multipliers[position] for position in positions], object)
        products = weights[terms.equations] * self.writer.samples[terms.summands] * terms.multiples
        sums = np.zeros(len(integrals), object)
        np.add.at(sums, places, products)
        total: dict[LinePowers, int] = {}
        for powers, c in zip(integrals, sums, strict=True):
            total[powers] = total.get(powers, 0) + c
        return equations, {powers: c % PRIME for powers, c in total.items() if c % PRIME}

    def _mixture(self, integrals: Iterable[LinePowers], rest: Leftover) -> Row:
        """A random combination, which needs whatever one of them needs."""
        random, number = Random(self.sector), self.numbering.number
        mixture = {k: random.randrange(PRIME) for k in sorted(map(number, integrals))}
        for powers, c in rest.items():
            k = number(powers)
            mixture[k] = (mixture.get(k, 0) + c) % PRIME
        return mixture

    def _untried(self, own: SeedShell) -> Iterator[tuple[int, SeedShell]]:
        """The seeds that are left to try on an integral of this shell, cheapest first.

        An identity adds at most one dot, so seeds with a dot fewer mostly do. Only what outlasts
        seeds with a dot and with one more numerator is taken for a master.
        """
        dots, rank = own
        corners = [
            (max(dots - 1, 0), rank),
            (max(dots - 1, 0), rank + 1),
            (max(dots, 1), rank),
            (max(dots, 1), rank + 1),
        ]
        if dots + rank > 2:  # masters are seldom so complicated
            corners.append((dots + 1, rank + 1))
        return (
            (stage, x) for stage, x in enumerate(corners) if self._filled(x) not in self._seeded
        )

    def _filled(self, own: SeedShell) -> SeedShell:
        """The nearest shell that is not empty."""
        return own if self.sector.bit_count() < self.size else (own[0], 0)

    def seed(self, dots: int, rank: int) -> None:
        """Use all seeds up to these dots and this rank."""
        dots, rank = self._filled((dots, rank))
        if (count := self.equations(dots, rank)) > MOST_EQUATIONS:
            raise self._too_large(f"{count} equations")
        self._use_symmetries(dots + 1)
        shells = {(d, r) for d in range(dots + 1) for r in range(rank + 1)} - self._seeded
        self._seeded |= shells
        seeds = (seed for own in shells for seed in shell(self.sector, self.size, *own))
        rules = range(self.writer.count)
        for some in batched(
            sorted(seeds, key=self.numbering.number), 1 + AT_ONCE // len(rules), strict=False
        ):
            for _ in some:  # one for each seed, since some callers count them
                checkpoint("integrating by parts")
            self._add([(seed, rule) for seed in some for rule in rules])

    def _add(self, equations: Sequence[Equation]) -> None:
        if isinstance(self._echelon, Echelon) and compiled.is_due():
            self._echelon, self._kept, equations = CompiledEchelon(), [], [*self._kept, *equations]
        terms = self.writer.written(equations)
        terms = terms.only(~terms.is_lower)
        starts, residues = terms.starts(len(equations)), self.writer.samples[terms.summands]
        first, places = terms.distinct()
        new = self._echelon.add_all(terms.numbers[first], starts, places, terms.multiples, residues)
        self._kept += (equations[position] for position in new)
        if self._echelon.size > MOST_NUMBERS:
            raise self._too_large(f"more than {len(self._kept)} equations")

    def _too_large(self, what: str) -> Unreachable:
        return Unreachable(
            f"one of the {len(self._sectors.shapes)} sectors needs {what}, which would not fit in memory"
        )

    def _use_symmetries(self, dots: int) -> None:
        for count in range(self._symmetric + 1, dots + 1):
            if comb(self.sector.bit_count() + count, count) > MOST_EQUATIONS:
                raise self._too_large(f"more than {MOST_EQUATIONS} equations")
            equations = []
            for seed in shell(self.sector, self.size, count, 0):
                checkpoint("integrating by parts")
                if self._sectors.image(seed) != seed:
                    equations.append((seed, SYMMETRY))
            if equations:
                self._add(equations)
            self._symmetric = count
