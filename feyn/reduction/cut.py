"""The equations of one sector, on its maximal cut: with the integrals of lower sectors left out.

An equation is an identity applied to one integral, its seed. Seeds are added only while an integral
that was asked for is not reduced, a few dots and numerators at a time. An integral that stays
although the seeds around it are all used is a master. A false master does no harm to the truth of a
reduction, only to its size.

On the cut the equations are short, and most turn out to be redundant or of no use. Only the rest
are ever written in full (P. Maierhöfer, J. Usovitsch and P. Uwer, "Kira", arXiv:1705.05610; F. Lange,
J. Usovitsch and Z. Wu, "Kira 3", arXiv:2505.20197).
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations_with_replacement
from math import comb
from operator import mul
from random import Random

from flint import fmpq

from feyn.reduction.identities import NONE, IdentitySource, IdentityTerm, RuleTerm
from feyn.reduction.sectors import SectorBits, Sectors, SeedShell, members, sector_of, shell_of
from feyn.reduction.topology import LinePowers
from mob import Unreachable, checkpoint
from mob.algebra.elimination import Echelon, Row
from mob.algebra.gaussian import ONE
from mob.algebra.primes import PRIME

Equation = tuple[LinePowers, int]  # a seed, and the number of an identity
SYMMETRY = -1  # in place of that number: the seed equals its image

# Limits for one sector. A number in the elimination takes about 100 bytes.
MOST_EQUATIONS = 1_500_000
MOST_NUMBERS = 20_000_000

_BITS = 10  # for each power, in the number that stands for an integral
_SEED = IdentityTerm(NONE, NONE, ONE, fmpq(0))


def shell(sector: SectorBits, size: int, dots: int, rank: int) -> Iterator[LinePowers]:
    """The integrals of a sector with so many dots, and numerators of so high a degree."""
    corner = [sector >> i & 1 for i in range(size)]
    others = [i for i in range(size) if not corner[i]]
    for raised in combinations_with_replacement(members(sector), dots):
        for lowered in combinations_with_replacement(others, rank):
            yield tuple(a + raised.count(i) - lowered.count(i) for i, a in enumerate(corner))


class Cut:
    """One sector. Its integrals are numbered: by dots and rank together, then by rank."""

    def __init__(
        self, sector: SectorBits, size: int, identities: IdentitySource, sectors: Sectors
    ) -> None:
        self.sector, self.size = sector, size
        self._all_identities, self._sectors = identities, sectors
        level, rank = 1 << _BITS * (size + 1), 1 << _BITS * size
        # What the number gains as a power rises by 1.
        self._weights = [
            level + (1 << _BITS * i) if sector >> i & 1 else -(level + rank + (1 << _BITS * i))
            for i in range(size)
        ]
        self._corner = sum(self._weights[i] for i in members(sector))
        self._echelon = Echelon()
        self._kept: list[Equation] = []
        self._seeded: set[SeedShell] = set()
        self._symmetric = -1  # the dots up to which symmetries are used

    @cached_property
    def identities(self) -> Sequence[Sequence[RuleTerm]]:
        return self._all_identities.of(self.sector)

    def number(self, powers: LinePowers) -> int:
        return sum(map(mul, powers, self._weights)) - self._corner

    def integral(self, number: int) -> LinePowers:
        counts = (number >> _BITS * i & (1 << _BITS) - 1 for i in range(self.size))
        return tuple(1 + n if self.sector >> i & 1 else -n for i, n in enumerate(counts))

    def dotted(self, most: int) -> list[LinePowers]:
        """Its integrals without numerators, with up to so many dots."""
        return [x for dots in range(most + 1) for x in shell(self.sector, self.size, dots, 0)]

    def terms(self, equation: Equation) -> Iterator[tuple[LinePowers, int, RuleTerm]]:
        """The whole equation: integrals, each with a whole number times the coefficient of a summand."""
        seed, identity = equation
        if identity == SYMMETRY:
            yield from ((seed, 1, _SEED), (self._sectors.image(seed), -1, _SEED))
            return
        for summand in self.identities[identity]:
            if summand.raised == NONE:
                yield seed, 1, summand
            elif factor := seed[summand.raised]:
                powers = list(seed)
                powers[summand.raised] += 1
                if summand.lowered != NONE:
                    powers[summand.lowered] -= 1
                yield tuple(powers), factor, summand

    def reduced(self, powers: LinePowers) -> Row:
        """An integral in those that the equations so far leave, by their numbers."""
        return self._echelon.reduce({self.number(powers): 1})

    def masters(self, integrals: Iterable[LinePowers]) -> list[LinePowers]:
        """Reduce these integrals, with as many seeds as that takes. The simplest master comes first."""
        mixture = self._mixture(integrals)
        self._use_symmetries(max((shell_of(self.integral(k))[0] for k in mixture), default=0))
        while True:
            mixture = self._echelon.reduce(mixture)
            left = [self.integral(number) for number in sorted(mixture)]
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
        return seeds * self._all_identities.count

    def rough_count(self) -> int:
        """The masters with one dot at most, as the first seeds leave them."""
        self.seed(1, 1)
        return self.rank(self.dotted(1))

    def needs(self, integrals: Iterable[LinePowers]) -> tuple[list[Equation], set[LinePowers]]:
        """The equations that reduce these integrals, and the lower integrals that those leave."""
        multipliers = self._echelon.multipliers(self._mixture(integrals))
        total: dict[LinePowers, int] = {}
        samples: dict[int, int] = {}
        for position, multiplier in multipliers.items():
            for powers, factor, summand in self.terms(self._kept[position]):
                if id(summand) not in samples:
                    samples[id(summand)] = summand.sample
                total[powers] = total.get(powers, 0) + multiplier * factor * samples[id(summand)]
        lower = {x for x, c in total.items() if c % PRIME and sector_of(x) != self.sector}
        return [self._kept[position] for position in sorted(multipliers)], lower

    def _mixture(self, integrals: Iterable[LinePowers]) -> Row:
        """A random combination, which needs whatever one of them needs."""
        random = Random(self.sector)
        return {number: random.randrange(PRIME) for number in sorted(map(self.number, integrals))}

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
        for number, seed in sorted((self.number(seed), seed) for seed in seeds):
            checkpoint("integrating by parts")
            self._apply(number, seed)
            if self._echelon.size > MOST_NUMBERS:
                raise self._too_large(f"more than {len(self._kept)} equations")

    def _too_large(self, what: str) -> Unreachable:
        return Unreachable(
            f"one of the {len(self._sectors.shapes)} sectors needs {what}, which would not fit in memory"
        )

    @cached_property
    def _rules(self) -> list[list[tuple[int, int, int, int]]]:
        """For each summand: the line raised, the line that must have a dot, the shift, the coefficient."""
        weights = [*self._weights, 0]
        return [
            [
                (
                    x.raised,
                    x.lowered if x.lowered not in (NONE, x.raised) else NONE,
                    weights[x.raised] - weights[x.lowered],
                    x.sample,
                )
                for x in identity
            ]
            for identity in self.identities
        ]

    def _apply(self, number: int, seed: LinePowers) -> None:
        factors, pinched = [*seed, 1], [*(a == 1 for a in seed), False]
        for identity, rule in enumerate(self._rules):
            row: Row = {}
            for raised, lowered, shift, coefficient in rule:
                if factors[raised] and not pinched[lowered]:
                    key = number + shift
                    row[key] = row.get(key, 0) + factors[raised] * coefficient
            if self._echelon.add(row):
                self._kept.append((seed, identity))

    def _use_symmetries(self, dots: int) -> None:
        for count in range(self._symmetric + 1, dots + 1):
            if comb(self.sector.bit_count() + count, count) > MOST_EQUATIONS:
                raise self._too_large(f"more than {MOST_EQUATIONS} equations")
            for seed in shell(self.sector, self.size, count, 0):
                checkpoint("integrating by parts")
                image, row = self._sectors.image(seed), {self.number(seed): 1}
                if sector_of(image) == self.sector:
                    row[self.number(image)] = -1
                if image != seed and self._echelon.add(row):
                    self._kept.append((seed, SYMMETRY))
            self._symmetric = count
