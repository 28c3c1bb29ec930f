"""The irreducible factors of all denominators, and how often each function has each.

A factor in one variable is the same on parallel lines, which gives it. What remains is found on lines
through one point: scaled to 1 there, the lines agree, and the coefficient of z^k is a polynomial in
the direction (A. Cuyt and W. Lee, Theor. Comput. Sci. 412 (2011) 1445). Only the product of the
different factors is needed, whose degree is low. FLINT splits it.

One further line then shows the denominator of every function (S. Abreu et al., arXiv:1812.04586), and
a line along each axis the degrees of its numerator.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain
from math import prod

import numpy as np
from flint import fmpq_mpoly, nmod_mpoly_ctx, nmod_poly

from mob.algebra.monomials import Monomial
from mob.algebra.multivariate.newton import corner, grid_points, interpolated
from mob.algebra.multivariate.probe import FIRST_POINTS, Probe, Slice, random_point
from mob.algebra.multivariate.products import ring, small_roots
from mob.algebra.primes import combine, integers
from mob.algebra.programs import Indices
from mob.watch import checkpoint

ModularTerms = dict[Monomial, int]


@dataclass(frozen=True, eq=False)
class Outline:
    """A row for each function, which is a polynomial over a product of the `factors`."""

    factors: Sequence[fmpq_mpoly]
    powers: Indices  # of each factor
    degrees: Indices  # of the numerator: in each variable, in all but the first, and in all

    def part(self, positions: Sequence[int] | Indices) -> Outline:
        return Outline(self.factors, self.powers[positions], self.degrees[positions])


def pole_factors(probe: Probe, primes: Iterator[int]) -> list[fmpq_mpoly]:
    """Each once. ZeroDivisionError if a prime is unlucky."""
    size = probe.variables
    parts = [x for axis in range(size) for x in _axis_factors(probe, axis, primes)]
    if size > 1:
        parts.append(_exact(partial(_mixed, probe, parts[:]), size, primes))
    return [factor for part in parts for factor, _ in part.factor()[1]]


def _axis_factors(probe: Probe, axis: int, primes: Iterator[int]) -> list[fmpq_mpoly]:
    """Polynomials whose product has the factors that hold only this variable.

    Most have small rational roots, which one prime shows. Their product would need a prime for every few.
    """
    radical, size = cache(partial(_along_axis, probe, axis)), probe.variables
    first = next(primes)
    roots = [(a, b) for a, b, _ in small_roots(radical(first))]

    def rest(prime: int) -> ModularTerms:
        known = prod((nmod_poly([-a, b], prime) for a, b in roots), start=nmod_poly([1], prime))
        found, remainder = divmod(radical(prime), known)
        if remainder:
            raise ZeroDivisionError
        terms = ((k, int(c)) for k, c in enumerate(found.coeffs()) if c)
        return {tuple(k * (j == axis) for j in range(size)): c for k, c in terms}

    x = ring(size).gen(axis)
    return [*(b * x - a for a, b in roots), _exact(rest, size, chain([first], primes))]


def _exact(image: Callable[[int], ModularTerms], size: int, primes: Iterator[int]) -> fmpq_mpoly:
    """The polynomial that has these images, up to a number."""
    residues: list[int] = []
    monomials: list[Monomial] = []
    modulus = 1
    for prime in primes:
        checkpoint("finding the denominators")
        terms = image(prime)
        monomials = monomials or sorted(terms, reverse=True)
        if len(terms) == len(monomials) == 1:
            return ring(size).from_dict({monomials[0]: 1})
        if max(terms) != monomials[0] or not terms.keys() <= set(monomials):
            break
        scale = pow(terms[monomials[0]], -1, prime)
        new = [terms.get(monomial, 0) * scale for monomial in monomials]
        residues, modulus = combine(residues or new, modulus, new, prime), modulus * prime
        if numbers := integers([x % modulus for x in residues], modulus):
            return ring(size).from_dict(dict(zip(monomials, numbers, strict=True)))
    raise ZeroDivisionError


def _radical(polynomial: nmod_poly) -> nmod_poly:
    return polynomial // polynomial.gcd(polynomial.derivative())


def _axis_line(probe: Probe, axis: int, prime: int, name: str, size: int = FIRST_POINTS) -> Slice:
    base = random_point(probe.variables, prime, name)
    base[axis] = 0
    return probe.along(prime, base, [int(j == axis) for j in range(probe.variables)], size)


def _along_axis(probe: Probe, axis: int, prime: int) -> nmod_poly:
    line = _axis_line(probe, axis, prime, "one")
    other = _axis_line(probe, axis, prime, "other", line.needed) if probe.variables > 1 else line
    return _radical(line.denominator.gcd(other.denominator))


def _mixed(probe: Probe, known: Sequence[fmpq_mpoly], prime: int) -> ModularTerms:
    """The product of the other factors."""
    size, needed = probe.variables, FIRST_POINTS
    base = random_point(size, prime, "centre")

    def rest(direction: Sequence[int], start: int) -> list[int]:
        nonlocal needed
        line = probe.along(prime, base, direction, start)
        found, needed = _radical(line.denominator), line.needed
        found //= found.gcd(prod(on_line(x, base, direction, prime) for x in known))
        return list(map(int, (found * (1 / found(0))).coeffs()))

    degrees = [len(rest(unit, FIRST_POINTS)) - 1 for unit in np.eye(size, dtype=int).tolist()]
    if not any(degrees):
        return {(0,) * size: 1}
    # The variable of the highest degree is the parameter of the lines.
    first, *others = sorted((j for j in range(size) if degrees[j]), key=lambda j: -degrees[j])
    if not others:
        raise ZeroDivisionError
    total = len(rest([x * bool(d) for x, d in zip(base[::-1], degrees, strict=True)], needed)) - 1
    used = corner([degrees[j] for j in others], total, total)
    directions = np.zeros((used.sum(), size), np.uint64)
    directions[:, first], directions[:, others] = 1, grid_points(used, prime).T
    rows = [rest(direction, needed) for direction in directions.tolist()]
    if any(len(row) != total + 1 for row in rows):
        raise ZeroDivisionError
    values = np.zeros((total + 1, *used.shape), np.uint64)
    values[:, used] = np.array(rows).T
    table = interpolated(values, used, prime)
    places = np.argwhere(table)
    exponents = np.zeros((len(places), size), int)
    exponents[:, first], exponents[:, others] = places[:, 0] - places[:, 1:].sum(1), places[:, 1:]
    if exponents.min() < 0:
        raise ZeroDivisionError
    terms = zip(map(tuple, exponents.tolist()), table[table > 0].tolist(), strict=True)
    return _shifted(dict(terms), base, prime)


def _shifted(terms: ModularTerms, base: Sequence[int], prime: int) -> ModularTerms:
    """From powers of x - base to powers of x."""
    context = nmod_mpoly_ctx.get(("x", len(base)), modulus=prime)
    moved = context.from_dict(terms).compose(
        *(x - a for x, a in zip(context.gens(), base, strict=True))
    )
    return {tuple(map(int, monomial)): int(c) for monomial, c in moved.terms()}


def on_line(
    polynomial: fmpq_mpoly, base: Sequence[int], direction: Sequence[int], prime: int
) -> nmod_poly:
    """Its coefficients must be whole."""
    lines = [nmod_poly([a, b], prime) for a, b in zip(base, direction, strict=True)]
    terms = (
        prod((x ** int(k) for x, k in zip(lines, monomial, strict=True)), start=int(c % prime))
        for monomial, c in ((m, c.p) for m, c in polynomial.terms())
    )
    return sum(terms, nmod_poly([], prime))


def outline(probe: Probe, factors: Sequence[fmpq_mpoly], prime: int) -> Outline:
    """The functions that vanish have negative degrees. ZeroDivisionError if a factor is missing."""
    size = probe.variables
    base, slopes = (np.array(random_point(size, prime, name)) for name in ("base", "slopes"))
    kinds = np.array([*np.eye(size, dtype=int), np.arange(size) > 0, np.ones(size, int)])
    excess = {}
    for kind in dict.fromkeys(map(tuple, kinds.tolist())):
        line = probe.along(prime, base.tolist(), (slopes * kind).tolist())
        numerators = line.numerators()
        degrees = ((numerators > 0) * np.arange(1, line.degree + 2)).max(axis=1) - 1
        excess[kind] = degrees - line.denominator.degree()
        if all(kind):
            own = [on_line(x, base.tolist(), slopes.tolist(), prime) for x in factors]
            powers = _powers(numerators.tolist(), line.denominator, own)
            vanishes = degrees < 0
    below = np.array([(np.array(x.monoms(), int) @ kinds.T).max(axis=0) for x in factors], int)
    above = np.array([excess[tuple(kind)] for kind in kinds.tolist()]).T
    above += powers @ below.reshape(len(factors), len(kinds))
    above[vanishes] = -1
    return Outline(factors, powers, above)


def _powers(numerators: list[list[int]], common: nmod_poly, factors: list[nmod_poly]) -> Indices:
    if any(factor.degree() < 1 for factor in factors):
        raise ZeroDivisionError
    rows = []
    for numerator in numerators:
        checkpoint("finding the denominators")
        left, row = common // common.gcd(nmod_poly(numerator, common.modulus())), []
        for factor in factors:
            row.append(0)
            while not (parts := divmod(left, factor))[1]:
                left, row[-1] = parts[0], row[-1] + 1
        if left.degree() > 0:
            raise ZeroDivisionError
        rows.append(row)
    return np.array(rows, np.intp).reshape(len(rows), len(factors))
