"""Which sectors vanish, and which are equal.

A sector is the set of lines with positive powers, kept as the bits of a number. Its integrals
without numerators depend only on G = U + F, with the parameters of the other lines set to zero
(R. N. Lee and A. A. Pomeransky, arXiv:1308.6676). They are scaleless if a rescaling of the parameters
only multiplies G (R. N. Lee, arXiv:1310.1145), and equal to those of another sector if a renaming of
the parameters makes the two G equal (A. Pak, arXiv:1111.0868). That finds every symmetry of the
momenta, and also those which only this kinematic point has.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from itertools import islice
from operator import or_

from flint import fmpq_mpoly_ctx, fmpz_mat

from feyn.brackets.symanzik import eliminate
from feyn.model.family import form_of
from feyn.reduction.topology import LinePowers, Propagator, Space
from mob import Unreachable, checkpoint
from mob.algebra.gaussian import NOUGHT, ONE, Gaussian
from mob.algebra.monomials import Monomial
from mob.algebra.primes import PRIME, SAMPLE_T, UNIT

SectorBits = int
SeedShell = tuple[int, int]  # the dots and the rank of an integral
Renaming = tuple[int, ...]  # for each parameter, the one that takes its place

MOST_SYMMETRIES = 720  # a limit; leaving one out only leaves more masters
MOST_SECTORS = 3000  # a limit, ten times what the triple box has


def sector_of(powers: LinePowers) -> SectorBits:
    return sum(1 << i for i, power in enumerate(powers) if power > 0)


def shell_of(powers: LinePowers) -> SeedShell:
    return sum(a - 1 for a in powers if a > 0), -sum(a for a in powers if a < 0)


def members(sector: SectorBits) -> list[int]:
    return [i for i in range(sector.bit_length()) if sector >> i & 1]


def simplicity(sector: SectorBits) -> tuple[int, int]:
    """The order of sectors. An integral is reduced to those of its own sector and of earlier ones."""
    return sector.bit_count(), sector


@lru_cache(maxsize=256)
def polynomial(space: Space, lines: tuple[Propagator, ...]) -> dict[Monomial, Gaussian]:
    """G = U + F. The terms of U are those of degree `space.loops`."""
    if not lines:
        return {}
    forms = [form_of(x.momentum, x.velocity) for x in lines]
    variables = fmpq_mpoly_ctx.get(("x", len(lines))).gens()
    u, rest = eliminate(forms, variables, space.loops)
    parts = [(u, ONE), *((u * x, line.mass2) for x, line in zip(variables, lines, strict=True))]
    parts += [
        (-x, c) for pair in zip(rest, space.gram, strict=False) for x, c in zip(*pair, strict=True)
    ]
    total: dict[Monomial, Gaussian] = {}
    for part, factor in parts:
        for exponents, c in part.terms() if factor else ():
            monomial = tuple(map(int, exponents))
            total[monomial] = total.get(monomial, NOUGHT) + factor.times(c)
    return {monomial: c for monomial, c in total.items() if c}


@dataclass(frozen=True, eq=False)
class Shape:
    """The G of one sector, with coefficients modulo a long prime and a random auxiliary mass."""

    terms: dict[Monomial, int]

    @staticmethod
    def of(space: Space, lines: tuple[Propagator, ...], heavy: SectorBits = 0) -> Shape:
        """The `heavy` lines carry the auxiliary mass."""
        exact = polynomial(space, lines)
        terms = {monomial: c.residue(PRIME, UNIT) for monomial, c in exact.items()}
        for monomial in (m for m in exact if sum(m) == space.loops):
            for i in members(heavy):
                raised = (*monomial[:i], monomial[i] + 1, *monomial[i + 1 :])
                terms[raised] = (terms.get(raised, 0) + terms[monomial] * SAMPLE_T) % PRIME
        return Shape(terms)

    def without(self, position: int) -> Shape:
        """With one line shrunk to a point."""
        return Shape(
            {m[:position] + m[position + 1 :]: c for m, c in self.terms.items() if not m[position]}
        )

    @property
    def is_scaleless(self) -> bool:
        rows = [(*monomial, 1) for monomial in self.terms]
        return not rows or fmpz_mat(rows).rank() < len(rows[0])

    @cached_property
    def _colours(self) -> list[list[int]]:
        """For each pair of parameters a number that no renaming changes."""
        cubes = [[e**3 for e in monomial] for monomial in self.terms]
        weighted = [
            [weight * e for e in row]
            for row, c in zip(cubes, self.terms.values(), strict=True)
            for weight in [(c * (sum(row) + 1) + sum(row) * SAMPLE_T) % PRIME >> 12]
        ]
        product = fmpz_mat(weighted).transpose() * fmpz_mat(cubes)
        return [list(map(int, row)) for row in product.tolist()]

    @cached_property
    def _marks(self) -> list[int]:
        return [hash((row[i], *sorted(row))) for i, row in enumerate(self._colours)]

    @property
    def signature(self) -> int:
        """Equal shapes have equal signatures, and others hardly ever."""
        return hash(tuple(sorted(self._marks)))

    def renamings(self, other: Shape, start: Renaming = ()) -> Iterator[Renaming]:
        """Every way in which this G is the other one."""
        i = len(start)
        if i == len(self._marks):
            order = sorted(range(i), key=start.__getitem__)
            if other.terms == {tuple(m[j] for j in order): c for m, c in self.terms.items()}:
                yield start
            return
        for j, mark in enumerate(other._marks):
            pairs = zip(start, self._colours[i], strict=False)
            is_free = mark == self._marks[i] and j not in start
            if is_free and all(other._colours[j][k] == colour for k, colour in pairs):
                yield from self.renamings(other, (*start, j))


class Catalogue:
    """Shapes up to renaming. The first of each kind stands for all."""

    def __init__(self) -> None:
        self._kinds: dict[int, list[Shape]] = {}

    def find(self, shape: Shape) -> tuple[Shape, list[Renaming]]:
        """The first shape of this kind, and the ways onto it."""
        known = self._kinds.setdefault(shape.signature, [])
        for other in (*known, shape):
            if ways := list(islice(shape.renamings(other), MOST_SYMMETRIES)):
                break
        if other not in known:
            known.append(other)
        return other, ways


def least_powers(powers: Sequence[int], ways: Sequence[Renaming]) -> LinePowers:
    """The powers after the renaming that puts dots first, so that equal integrals get equal ones."""
    return max(tuple(a for _, a in sorted(zip(way, powers, strict=True))) for way in ways)


class Sectors:
    """The sectors that do not vanish, at or below the `tops`."""

    def __init__(
        self, space: Space, lines: tuple[Propagator, ...], heavy: SectorBits, tops: set[SectorBits]
    ) -> None:
        self.shapes: dict[SectorBits, Shape] = {}
        # Numerators are left out from the start: with them G would be far larger.
        used = members(reduce(or_, tops, 0))
        own = sum(1 << k for k, line in enumerate(used) if heavy >> line & 1)
        whole, seen = Shape.of(space, tuple(lines[i] for i in used), own), set(tops)
        waiting = [(top, _restricted(whole, top, used)) for top in sorted(tops)]
        while waiting:
            checkpoint("looking for scaleless sectors")
            sector, shape = waiting.pop()
            if shape.is_scaleless:
                continue
            self.shapes[sector] = shape
            if len(self.shapes) > MOST_SECTORS:
                raise Unreachable(
                    f"the diagram has more than {MOST_SECTORS} sectors, and its reduction would not "
                    "fit in memory"
                )
            for position, line in enumerate(members(sector)):
                if (lower := sector ^ 1 << line) not in seen:
                    seen.add(lower)
                    waiting.append((lower, shape.without(position)))

    @property
    def kinds(self) -> int:
        """How many are different."""
        return len({shape.signature for shape in self.shapes.values()})

    @cached_property
    def _images(self) -> dict[SectorBits, tuple[SectorBits, list[Renaming]]]:
        catalogue, owners = Catalogue(), {shape: sector for sector, shape in self.shapes.items()}
        images = {}
        for sector in sorted(self.shapes, key=simplicity):
            checkpoint("looking for symmetries")
            first, ways = catalogue.find(self.shapes[sector])
            images[sector] = owners[first], ways
        return images

    @property
    def firsts(self) -> list[SectorBits]:
        """The simplest sector of each kind, in their order."""
        return [sector for sector, (first, _) in self._images.items() if sector == first]

    def image(self, powers: LinePowers) -> LinePowers:
        """The simplest integral that symmetries make equal to one without numerators."""
        sector, ways = self._images[sector_of(powers)]
        moved = iter(least_powers([a for a in powers if a], ways))
        return tuple(next(moved) if sector >> i & 1 else 0 for i in range(len(powers)))


def _restricted(shape: Shape, sector: SectorBits, lines: list[int]) -> Shape:
    for position, line in reversed(list(enumerate(lines))):
        if not sector >> line & 1:
            shape = shape.without(position)
    return shape
