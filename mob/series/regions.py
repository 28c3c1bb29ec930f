"""Regions: the sets of series that add up to the integral, each for its own order of the scales.

A region here is a domain of the scales, such as |t| < |s|, and not a part of the loop integration
as in the expansion by regions. Sizes of the scales give a weight, and `cones` gives its bases.
The number of cones grows quickly with the index, and a user wants few, so they are sampled and not
enumerated: first at the user's points, then at random. The sampling is our own, and can miss one.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain, combinations, islice
from math import log
from random import Random

import sympy as sp
from flint import fmpz_mat

from mob.algebra.lattice import Vector, dot
from mob.errors import Unreachable
from mob.series.basis import EPS, REGULATOR, Series, regulated, solve
from mob.series.branches import principal
from mob.series.compact.total import Total, total
from mob.series.cones import Basis, cone, generic, rays
from mob.series.growth import decay, growth
from mob.series.hypergeometric import argument, formula, period
from mob.series.mellin import Mellin

__all__ = ["Region", "regions"]

Sizes = Mapping[sp.Expr, int]  # log|base| in units of 1/UNIT
UNIT = 2**30  # weights are whole numbers, so that their signs are exact
# Random orders of the scales. In `benchmark.py tuning_search`, 300 find 69 regions of the
# pentagon, and 200 find fewer. Even 300 can miss a narrow one: the pentagon has at least 70.
TRIALS = 300
# Margins, for telling a sum that falls geometrically from one that does not: the order at which its
# terms are estimated, well inside Stirling's range, and the decay per order that counts as none.
FAR_ORDER = 1000
LEAST_DECAY = 1e-6


@dataclass(frozen=True)
class Region:
    """For each of several integrals, the bases whose series are added (rule E3).

    >>> import mob
    >>> s, z = mob.Affine.of("s"), sp.Symbol("z")
    >>> mellin = mob.Mellin.of(["s"], [-s, s + 1], [], [(z, s)])  # 1/(1 + z)
    >>> region = mob.regions([mellin], [{z: sp.Integer(10)}])[0][0]
    >>> region.small, region.count
    ((1/z,), 1)
    """

    integrals: tuple[Mellin, ...]
    bases: tuple[tuple[Basis, ...], ...]

    @cached_property
    def _series(self) -> tuple[tuple[Series, ...], ...]:
        return tuple(map(regulated, self.integrals, self.bases))

    @property
    def count(self) -> int:
        """The number of series."""
        return sum(map(len, self._series))

    @cached_property
    def small(self) -> tuple[sp.Expr, ...]:
        """The monomials that must be small. A 1 among them means that the series are formal."""
        every = [series for group in self._series for series in group]
        if any(diverges(series, 2) for series in every):
            return (*conditions(every), sp.S.One)
        return conditions(every)

    @cached_property
    def is_formal(self) -> bool:
        """Whether some sum at a fixed argument is only meant by analytic continuation."""
        return 1 in self.small or any(_diverges_at_one(x) for group in self._series for x in group)

    def formulas(
        self, taken: Iterable[str] = (), named: bool = False, signed: bool = False
    ) -> list[sp.Expr]:
        """A formula for each integral, whose own symbols avoid the names `taken`.

        If the bases are `signed`, any that is not known to be positive may be negative, with the
        phase -π. Its powers b^x are then written (1/b)^(-x), which principal branches get right.

        >>> import mob
        >>> s, z = mob.Affine.of("s"), sp.Symbol("z")
        >>> mellin = mob.Mellin.of(["s"], [-s, s + 1], [], [(z, s)])  # 1/(1 + z)
        >>> region = mob.regions([mellin], [{z: sp.Rational(1, 10)}])[0][0]
        >>> region.formulas()
        [hyper((1,), (), -z)]
        """
        names = set(taken)
        groups = (tuple(map(principal, group)) if signed else group for group in self._series)
        return [formula(group, names, named) for group in groups]

    def total(
        self, products: Iterable[tuple[sp.Expr, Iterable[int]]], last: str | None = None
    ) -> Total:
        """Σ coefficient·∏ integrals as one formula, where the integrals are given by their numbers.

        The limit of the regulator is taken, and after it that of the parameter `last`, if one is
        named. Bases are `signed`, as in `formulas`. Raises Unreachable if the formula would be too
        long, or if a limit cannot be taken term by term.

        >>> import mob
        >>> s, z = mob.Affine.of("s"), sp.Symbol("z", positive=True)
        >>> mellin = mob.Mellin.of(["s"], [-s, -s, s + 1, s + 1], [], [(z, s)])  # double poles
        >>> region = mob.regions([mellin], [{z: sp.Rational(1, 10)}])[0][0]
        >>> region.total([(sp.S.One, [0])]).formula()
        log(z)/(z - 1)
        """
        each = [(c, [self._series[i] for i in numbers]) for c, numbers in products]
        every = (series for _, groups in each for group in groups for series in group)
        if not all(_may_take_limits(series, last) for series in every):
            raise Unreachable("a sum at a fixed argument converges too slowly or not at all")
        return total(each, last)

    def steps(self, most: int = 12) -> Iterator[str]:
        """For each integral, its bases and why each is kept or dropped."""
        for mellin, kept in zip(self.integrals, self.bases, strict=True):
            yield from _verdicts(mellin, kept, most)


def regions(
    integrals: Sequence[Mellin], points: Iterable[Mapping[sp.Symbol, sp.Expr]] = (), most: int = 8
) -> tuple[list[Region], bool]:
    """Up to `most` regions, those of `points` first, and whether no other was found.

    The others are met by trying seeded random orders of the scales.

    >>> import mob
    >>> s, z = mob.Affine.of("s"), sp.Symbol("z")
    >>> mellin = mob.Mellin.of(["s"], [-s, s + 1], [], [(z, s)])  # 1/(1 + z)
    >>> found, complete = mob.regions([mellin], [{z: sp.Rational(1, 10)}])
    >>> [region.small for region in found], complete
    ([(z,), (1/z,)], True)
    """
    bases = sorted(
        {base for mellin in integrals for base, _ in mellin.powers if not base.is_number}, key=str
    )
    at_points = (sizes_at(bases, point) for point in points)
    found: list[tuple[Region, list[set[Vector]]]] = []
    for sizes in chain(at_points, _random_sizes(bases)):
        weights = [weight(mellin, sizes) for mellin in integrals]
        if any(
            all(dot(r, w) > 0 for w, group in zip(weights, walls, strict=True) for r in group)
            for _, walls in found
        ):
            continue
        if len(found) == most:
            return [region for region, _ in found], False
        cones = tuple(cone(m.poles, w) for m, w in zip(integrals, weights, strict=True))
        walls = [
            rays(m.poles, c) or {w} - {()}
            for m, c, w in zip(integrals, cones, weights, strict=True)
        ]
        found.append((Region(tuple(integrals), cones), walls))
    return [region for region, _ in found], True


def weight(mellin: Mellin, *sizes: Sizes) -> Vector:
    """The generic weight at which the bases have these sizes; later ones break ties.

    Factorial decay comes first. Plain numbers count with the last sizes.
    """
    rows = list(zip((base for base, _ in mellin.powers), mellin.exponents, strict=True))
    fixed = [
        -sum(_size(base) * row[i] for base, row in rows if base.is_number)
        for i in range(mellin.index)
    ]
    if mellin.index == 1:
        # Γ(2s) brings a 4^s with it.
        fixed[0] -= round(UNIT * sum(v * log(abs(v)) for (v,) in mellin.slopes if v))
    levels = [
        [-sum(size.get(base, 0) * row[i] for base, row in rows) for i in range(mellin.index)]
        for size in sizes
    ]
    levels[-1] = [x + y for x, y in zip(levels[-1], fixed, strict=True)]
    return generic([-x for x in mellin.imbalance], *levels)


def sizes_at(bases: Iterable[sp.Expr], point: Mapping[sp.Symbol, sp.Expr]) -> Sizes:
    return {base: _size(base.xreplace(point)) for base in bases if not base.is_number}


@lru_cache(maxsize=1024)
def _size(value: sp.Expr) -> int:
    """log|value|; very negative for zero, and 0 if it is not a number."""
    if not value.is_number or not value.is_finite:
        return 0
    return round(UNIT * float(sp.log(abs(value).evalf()))) if value != 0 else -(UNIT**2)


def _random_sizes(bases: Sequence[sp.Expr]) -> Iterator[Sizes]:
    """Far-apart sizes. A sum such as m² - s counts as a scale of its own."""
    random = Random(0)
    powers = {
        base: [
            (x, float(k) if sp.S(k).is_Rational else 1.0)
            for x, k in _unsigned(base).as_powers_dict().items()
        ]
        for base in bases
    }
    scales = list(dict.fromkeys(x for pairs in powers.values() for x, _ in pairs))
    # A few scales leave room for only a few regions.
    for _ in range(min(TRIALS, 3 * len(scales) ** 3 + 1)):
        draws = {x: random.randint(-(2**40), 2**40) for x in scales}
        yield {
            base: int(sum(draws[x] * k for x, k in pairs)) << 20 for base, pairs in powers.items()
        }


def _unsigned(monomial: sp.Expr) -> sp.Expr:
    return sp.S.One if monomial.is_number else monomial.as_coeff_Mul()[1]


def conditions(every: Iterable[Series]) -> tuple[sp.Expr, ...]:
    """The monomials of the scales in which these series run, less those that others imply."""
    arguments = {argument(s, n, period(s, n)) for s in every for n in s.indices}
    found = set(map(_unsigned, arguments)) - {sp.S.One}
    # Dividing every pair in SymPy is slow, so only those are tried whose sizes fit at some point.
    sizes = _generic_sizes(found)
    known = set(sizes.values())

    def is_product(x: sp.Expr) -> bool:
        divisors = (y for y, size in sizes.items() if sizes[x] - size in known and y != x)
        return any(_unsigned(x / y) in found for y in divisors)

    return tuple(sorted([x for x in found if not is_product(x)] or found, key=str))


def _generic_sizes(monomials: Iterable[sp.Expr]) -> dict[sp.Expr, int]:
    """The logarithms of the monomials, for unrelated scales. Only whole powers of those count."""
    random = Random(0)
    scales: dict[sp.Expr, int] = defaultdict(lambda: random.getrandbits(48))
    powers = {x: x.as_powers_dict().items() for x in monomials}
    odd = {base for pairs in powers.values() for base, k in pairs if not sp.S(k).is_Integer}
    return {
        x: sum(scales[base] * int(k) for base, k in pairs if not (base.is_number or base in odd))
        for x, pairs in powers.items()
    }


def diverges(series: Series, fewest: int) -> bool:
    """Whether a sum of at least `fewest` indices converges slowly at best, whatever the scales."""
    still = tuple(n for n in series.indices if argument(series, n).is_number)
    if len(series.indices) < fewest or not still:
        return False
    sizes = [_size(base) / UNIT for base, _ in series.powers]
    return (
        growth(replace(series, indices=still), [1.0] * len(still), sizes, FAR_ORDER) > -LEAST_DECAY
    )


def _may_take_limits(series: Series, last: str | None) -> bool:
    """Whether the regulators may vanish in each term: a sum at a fixed argument can have a pole too."""
    names = {name for form, _ in series.gammas for name in form.names} - set(series.indices)
    regulators = names & {REGULATOR, last}
    if not regulators or not diverges(series, 1):
        return True
    # It has none if it converges, or if other parameters can make it converge.
    if len(series.indices) > 1:
        return names != regulators
    power = decay(series).without(regulators)
    return bool(power.terms) or power.constant < -1


def _diverges_at_one(series: Series) -> bool:
    """Whether this is a pFq at 1 that diverges for eps near 0. At -1 it has a value all the same."""
    if len(series.indices) != 1 or not diverges(series, 1):
        return False
    (n,) = series.indices
    slopes = [abs(form[n]) for form, _ in series.gammas if form[n]]
    if slopes == [1, 1, 1] and decay(series).names == (EPS,):
        return False  # Gauss's theorem does it
    step, power = period(series, n), decay(series).without([REGULATOR, EPS])
    turns = step + sum(int(form[n] * step) for form, _ in series.gammas if form[n] < 0)
    is_positive = (argument(series, n, step) * (-1) ** (turns % 2)).is_positive
    return bool(is_positive) and not power.terms and power.constant >= -1


def _verdicts(mellin: Mellin, kept: Sequence[Basis], most: int) -> Iterator[str]:
    if not mellin.index:
        yield "no sum is left: rule E1 gives the value"
        return
    others = (b for b in combinations(range(len(mellin.above)), mellin.index) if b not in kept)
    solvable = (b for b in others if fmpz_mat([mellin.poles[a] for a in b]).det())
    dropped = list(islice(solvable, most + 1))
    live = {series.basis for series in regulated(mellin, tuple(kept))}
    for basis in (*kept, *dropped[:most]):
        series = solve(mellin, basis)
        poles = ", ".join(f"Γ({mellin.above[a]})".replace("#", "") for a in basis)
        powers = ", ".join(str(argument(series, n)) for n in series.indices)
        if basis not in kept:
            verdict = "dropped: a free index has negative weight, so it belongs to another region"
        elif basis in live:
            verdict = "kept: every free index has positive weight"
        else:
            verdict = "dropped: every term is zero"
        yield f"poles of {poles}; powers of {powers}; {verdict}"
    if len(dropped) > most:
        yield "all further bases are dropped for a negative weight"
