"""Rational functions of one variable from their values modulo a prime.

The polynomial through the values is turned into a quotient by Euclid's algorithm (Cauchy
interpolation). Many functions share one denominator, so it is found once, from a random combination of
them. Times that denominator they are all polynomials, and one product of matrices interpolates them.

J. von zur Gathen and J. Gerhard, "Modern Computer Algebra", chapter 5.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from operator import mul
from random import Random

from flint import nmod, nmod_mat, nmod_poly

from mob.errors import Unreachable

SPARE_POINTS = 2  # beyond those that a fit needs; each agrees by chance once in 2^62 times


class DegreeTooHigh(Unreachable):
    """No rational function of the degree allowed has these values."""


@dataclass(frozen=True)
class Degrees:
    numerator: int
    denominator: int


@lru_cache(maxsize=8)
def nodes(size: int, prime: int, variable: str) -> tuple[list[int], nmod_mat, nmod_poly]:
    """Points, the matrix that takes values there to coefficients, and the points' polynomial."""
    points = [_node(variable, i) for i in range(size)]
    x = nmod_poly([0, 1], prime)
    vanishing = nmod_poly([1], prime)
    for point in points:
        vanishing *= x - point
    basis = [vanishing // (x - point) for point in points]
    columns = [(p * (1 / p(point))).coeffs() for p, point in zip(basis, points, strict=True)]
    return points, nmod_mat(columns, prime).transpose(), vanishing


@cache
def _node(variable: str, position: int) -> int:
    # Each variable has points of its own, or a denominator t - eps would vanish at the first.
    return Random(f"{variable} {position}").getrandbits(60)


class Interpolator:
    """Writes vectors of rational functions over one monic denominator, modulo primes.

    The first call finds the degrees, adding points until two more than the fit needs agree with
    it. Later calls need fewer points, and fewer still while the denominator stays the same.
    """

    def __init__(self, variable: str, most: int) -> None:
        self._variable, self._most = variable, most
        self._degrees: Degrees | None = None
        self._last: tuple[tuple[int, int], nmod_poly] | None = None
        self.length = 0  # of the polynomials

    def __call__(
        self, function: Callable[[int], Sequence[nmod]], prime: int, unit: int
    ) -> list[nmod]:
        """The coefficients, power by power, of the denominator and the numerators.

        `unit` is the residue that stands for i. A denominator is tried again only under the same one.
        """
        rows: list[list[nmod]] = []
        values: list[nmod] = []

        def mixed(size: int) -> tuple[nmod_poly, nmod_poly]:
            """The polynomial through a random combination of the functions, and the points' own."""
            for i in range(len(rows), size):
                rows.append([nmod(1, prime), *function(_node(self._variable, i))])
                values.append(sum(map(mul, rows[-1], _mixer(len(rows[-1]), prime))))
            _, inverse, vanishing = nodes(size, prime, self._variable)
            through = inverse * nmod_mat(size, 1, values[:size], prime)
            return nmod_poly(through.entries(), prime), vanishing

        denominator = self._denominator(mixed, (prime, unit))
        self._last = (prime, unit), denominator
        points, inverse, _ = nodes(self.length, prime, self._variable)
        scale = nmod_mat(self.length, self.length, prime)
        for i, point in enumerate(points):
            scale[i, i] = denominator(point)
        return (inverse * scale * nmod_mat(rows[: self.length], prime)).entries()

    def _denominator(
        self, mixed: Callable[[int], tuple[nmod_poly, nmod_poly]], field: tuple[int, int]
    ) -> nmod_poly:
        known = self._degrees
        if self._last and self._last[0] == field:
            through, vanishing = mixed(self.length + 1)
            if (through * self._last[1] % vanishing).degree() < self.length:
                return self._last[1]
        size = known.numerator + known.denominator + 1 if known else 4
        while not (fit := pade(*mixed(size), known)):
            if known or size > self._most:
                raise DegreeTooHigh("the function is of too high a degree")
            size += max(1, size // 5)  # so at most a fifth of the values are wasted
        self._degrees = fit[1]
        self.length = max(fit[1].numerator, fit[1].denominator) + 1
        return fit[0]


@lru_cache(maxsize=4)
def _mixer(size: int, prime: int) -> list[nmod]:
    random = Random(0)
    return [nmod(random.getrandbits(60), prime) for _ in range(size)]


def pade(
    values: nmod_poly, vanishing: nmod_poly, known: Degrees | None
) -> tuple[nmod_poly, Degrees] | None:
    """The denominator and degrees of the quotient that is `values` modulo `vanishing`, if there is one.

    Euclid's algorithm stops at the `known` degrees, or where the degree drops by more than chance allows.
    """
    prime = values.modulus()
    previous, current = vanishing, values
    before, cofactor = nmod_poly([], prime), nmod_poly([1], prime)
    while not current.is_zero():
        found = Degrees(current.degree(), cofactor.degree())
        drop = previous.degree() - current.degree()
        if found == known or (known is None and drop > SPARE_POINTS):
            return cofactor * (1 / cofactor.leading_coefficient()), found
        quotient, remainder = divmod(previous, current)
        previous, current = current, remainder
        before, cofactor = cofactor, before - quotient * cofactor
    return None
