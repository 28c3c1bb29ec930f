"""Each function times its denominator is a polynomial: interpolate it, prime by prime.

A function is put aside as soon as its rational numbers stand out and it has passed a test at random
points modulo a prime that had no part in it. The grid shrinks to what the others need.
"""

from collections.abc import Iterator, Sequence
from math import prod

import numpy as np
from flint import fmpq_mpoly, nmod
from numpy.typing import NDArray

from mob.algebra.grids import TEST_POINTS, over_primes, remainder_basis
from mob.algebra.multivariate.newton import Corner, axis_points, corner, grid_points, interpolated
from mob.algebra.multivariate.poles import Outline
from mob.algebra.multivariate.probe import Probe, random_point
from mob.algebra.multivariate.products import ring
from mob.algebra.primes import integers
from mob.algebra.programs import Indices, Residues, product, reduced
from mob.watch import checkpoint, progress

BATCH_WORDS = 500_000  # that are interpolated at once; a margin, which keeps the arrays small
MOST_MISSES = 8  # in a row; a limit, after which the rest of a bundle waits for more primes


def hull(degrees: Indices) -> Corner:
    """The monomials that numerators of these degrees may have."""
    *each, but_first, total = degrees.max(axis=0).tolist()
    return corner(each, but_first, total)


class _Bundle:
    """Some functions of like degrees, and the residues of their coefficients so far."""

    def __init__(self, positions: Indices, outline: Outline) -> None:
        self.positions, self.outline = positions, outline.part(positions)
        self.used = hull(self.outline.degrees)
        self.images: list[NDArray[np.uint32]] = []

    def keep(self, wanted: Sequence[bool]) -> None:
        own = np.flatnonzero(wanted)
        self.positions, self.outline = self.positions[own], self.outline.part(own)
        self.images = [image[own] for image in self.images]

    def image(self, values: Residues, prime: int) -> Residues:
        """The coefficients, from the functions' values at the places that are used."""
        grid = np.zeros((len(values), *self.used.shape), np.uint64)
        grid[:, self.used] = values
        sizes = enumerate(self.used.shape)
        axes = np.meshgrid(
            *(axis_points(n, prime, j) for j, n in sizes), indexing="ij", sparse=True
        )
        for part in _denominators(self.outline, axes, prime):
            grid = reduced(grid * part, prime)
        return interpolated(grid, self.used, prime)

    def fits(self, image: Residues, point: Residues, values: Residues, prime: int) -> list[bool]:
        """Whether each polynomial holds at a further point. If not, its outline was unlucky."""
        for x in point[::-1, 0].tolist():
            powers = np.array([[pow(x, k, prime)] for k in range(image.shape[-1])], np.uint64)
            image = product(image, powers, prime)[..., 0]
        for part in _denominators(self.outline, list(point), prime):
            values = reduced(values * part[:, 0], prime)
        return list(image == values)

    def guesses(self, primes: Sequence[int]) -> Iterator[fmpq_mpoly | None]:
        """The numerators; None where more primes are needed."""
        modulus, basis = remainder_basis(primes)
        monomials = list(map(tuple, np.argwhere(self.used).tolist()))
        # One combination of the coefficients tells cheaply whether they are worth a try.
        weights = np.random.default_rng(0).integers(1, 16, len(monomials), np.uint64)
        sums = basis @ np.array([x @ weights for x in self.images]).astype(object) % modulus
        misses = 0
        for k, total in enumerate(sums):
            checkpoint("finding the rational numbers")
            numbers = None
            if misses < MOST_MISSES and integers([total], modulus):
                rows = np.array([image[k] for image in self.images])
                places = np.flatnonzero(rows.any(axis=0))
                joined = basis @ rows[:, places].astype(object) % modulus
                numbers = integers([1, *joined], modulus, [total])
            misses = 0 if numbers else misses + 1
            if numbers is None:
                yield None
                continue
            terms = zip(map(monomials.__getitem__, places.tolist()), numbers[1:], strict=True)
            yield ring(self.used.ndim).from_dict(dict(terms)) / numbers[0]


def _denominators(outline: Outline, axes: Sequence[Residues], prime: int) -> list[Residues]:
    """Arrays whose product is each function's denominator. One in fewer variables is smaller."""
    parts: dict[tuple[int, ...], Residues] = {}
    for factor, powers in zip(outline.factors, outline.powers.T, strict=True):
        if powers.any():
            value = _evaluated(factor, axes, prime)
            table = [np.ones_like(value)]
            for _ in range(powers.max()):
                table.append(reduced(table[-1] * value, prime))
            known = parts.get(value.shape, np.uint64(1))
            parts[value.shape] = reduced(known * np.array(table)[powers], prime)
    return list(parts.values())


def _evaluated(polynomial: fmpq_mpoly, axes: Sequence[Residues], prime: int) -> Residues:
    powers = [[np.ones_like(axis)] for axis in axes]
    for own, axis, degree in zip(powers, axes, polynomial.degrees(), strict=True):
        for _ in range(degree):
            own.append(reduced(own[-1] * axis, prime))
    total = np.zeros((1,) * axes[0].ndim, np.uint64)
    for monomial, c in polynomial.terms():
        term = np.full((1,) * total.ndim, int(c.p % prime), np.uint64)
        for own, k in zip(powers, monomial, strict=True):
            term = reduced(term * own[k], prime) if k else term
        total = total + term
    return reduced(total, prime)


def numerators(probe: Probe, outline: Outline, primes: Iterator[int]) -> dict[int, fmpq_mpoly]:
    """By their positions. Those are left out whose outlines were wrong, or that outlast the primes."""
    count = len(probe.rows)
    parts = -(-count * hull(outline.degrees).size // BATCH_WORDS)
    bundles = [_Bundle(own, outline) for own in np.array_split(np.arange(count), min(parts, count))]
    found: dict[int, fmpq_mpoly] = {}

    def attempt(prime: int, number: int) -> None:
        with progress(f"prime {number}, {len(found)} of {count} functions done"):
            _add_images(probe, bundles, prime, is_first=number == 1)

    for used, _, is_due in over_primes(primes, attempt, least=2):
        if is_due:
            found |= _confirmed(probe, bundles, used, next(primes, 0))
        if not (bundles := [bundle for bundle in bundles if len(bundle.positions)]):
            break
    return found


def _add_images(probe: Probe, bundles: list[_Bundle], prime: int, is_first: bool) -> None:
    used = np.zeros(tuple(np.max([bundle.used.shape for bundle in bundles], axis=0)), np.bool_)
    boxes = [tuple(map(slice, bundle.used.shape)) for bundle in bundles]
    for bundle, box in zip(bundles, boxes, strict=True):
        used[box] |= bundle.used
    columns = (np.cumsum(used) - 1).reshape(used.shape)
    extra = np.array([random_point(used.ndim, prime, "extra")], np.uint64).T
    positions = [bundle.positions for bundle in bundles]
    every = probe.part(np.concatenate(positions)).at(
        prime, np.hstack([grid_points(used, prime), extra])
    )
    parts = np.split(every, np.cumsum(list(map(len, positions)))[:-1])
    # All take the prime or none does, so nothing is added until no step can fail.
    results = []
    for bundle, box, values in zip(bundles, boxes, parts, strict=True):
        checkpoint("interpolating")
        image = bundle.image(values[:, columns[box][bundle.used]], prime)
        fits = bundle.fits(image, extra, values[:, -1], prime) if is_first else None
        results.append((image[:, bundle.used].astype(np.uint32), fits))
    for bundle, (residues, fits) in zip(bundles, results, strict=True):
        bundle.images.append(residues)
        if fits is not None:
            bundle.keep(fits)


def _confirmed(
    probe: Probe, bundles: list[_Bundle], used: list[int], prime: int
) -> dict[int, fmpq_mpoly]:
    """The numerators that hold modulo this further prime. They are taken out of the bundles."""
    guesses = {
        position: (guess, powers)
        for bundle in bundles
        for position, guess, powers in zip(
            bundle.positions.tolist(),
            bundle.guesses(used),
            bundle.outline.powers.tolist(),
            strict=True,
        )
        if guess is not None
    }
    if not guesses or not prime:
        return {}
    points = [random_point(probe.variables, prime, f"test {k}") for k in range(TEST_POINTS)]
    factors = bundles[0].outline.factors
    found = {}
    try:
        values = probe.part(list(guesses)).at(prime, np.array(points, np.uint64).T).tolist()
        poles = [[nmod(factor(*point), prime) for factor in factors] for point in points]
        for (position, (guess, powers)), row in zip(guesses.items(), values, strict=True):
            checkpoint("testing the functions")
            below = (prod(x**k for x, k in zip(at, powers, strict=True) if k) for at in poles)
            tests = zip(points, row, below, strict=True)
            if all(nmod(guess(*point), prime) == q * value for point, value, q in tests):
                found[position] = guess
    except ZeroDivisionError:
        return {}
    for bundle in bundles:
        bundle.keep([position not in found for position in bundle.positions.tolist()])
    return found
