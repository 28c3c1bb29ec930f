"""The classical polylogarithms that an alphabet allows.

d Li_n(r) = Li_(n-1)(r)·dlog r and Li_1(r) = -log(1 - r), so both r and 1 - r must be products of
letters (C. Duhr, H. Gangl and J. R. Rhodes, arXiv:1110.0458). That takes three coprime products with a
linear relation. They are found as three points on a line, when each product is sent to the plane by its
values at three places modulo a prime.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, permutations
from math import prod
from random import Random

from flint import acb, fmpq_mat, fmpq_mpoly

from feyn.closed.branch import Branch, Signs
from feyn.closed.canonical.functions import Quotient
from feyn.closed.corners import size
from mob import checkpoint

LetterExponents = tuple[int, ...]

# Limits on the search. Degree 2 is always searched, and is enough for the usual one-loop results.
MOST_DEGREE, MOST_PRODUCTS = 4, 300
PRIME = 2**61 - 1


@dataclass(frozen=True, eq=False)
class Classical:
    """Li_n(argument) for any n > 1, or log(argument) if `inner` is None.

    `outer` are the powers of the letters in the argument, and `inner` those in 1 - argument. It is
    analytic while the `signs` hold; `foreign` counts those that no threshold of the integral explains.
    """

    argument: Quotient
    outer: LetterExponents
    inner: LetterExponents | None
    signs: Signs
    foreign: int
    has_roots: bool

    def value(self, weight: int, branch: Branch) -> acb:
        at = branch.value(self.argument)
        if self.inner is None:
            return at.log()
        return -(1 - at).log() if weight == 1 else at.polylog(weight)


class ClassicalFunctions:
    """The functions that are analytic at the branch's point, with the most natural first.

    Those are the ones whose cuts lie at the `thresholds`, since they hold in the largest region.
    """

    def __init__(self, letters: Sequence[fmpq_mpoly], branch: Branch, thresholds: Signs) -> None:
        self._letters, self._branch, self._thresholds = letters, branch, thresholds
        self._singular = Signs().union(*(branch.nonzero(Quotient.of(x)) for x in letters))
        every = (
            self._function(argument, outer, inner, signs)
            for argument, outer, inner in _arguments(letters)
            if (signs := branch.for_polylogarithm(argument)) is not None
        )
        self.polylogarithms = sorted(every, key=self._rank)
        self._logarithm = cache(self._new_logarithm)

    def logarithms(self, beside: Collection[Classical]) -> list[Classical]:
        """Of letters, their norms, letters over their conjugates, and the arguments of these."""
        letters, branch = list(map(Quotient.of, self._letters)), self._branch
        norms = map(branch.in_coordinates, sorted(self._singular, key=str))
        odd = (x / branch.flipped(x, {j}) for j in range(len(branch.signs)) for x in letters)
        others = (x for own in beside for x in (own.argument, 1 - own.argument))
        # The logarithms of the scales are plainer, but polylogarithms go with those of the letters.
        first = [*letters, *norms] if beside else [*norms, *letters]
        arguments = dict.fromkeys([*first, *odd, *sorted(others, key=str)])
        return [found for x in arguments if (found := self._logarithm(x)) and any(found.outer)]

    def _new_logarithm(self, argument: Quotient) -> Classical | None:
        powers = [0] * len(self._letters)
        for part, sign in ((argument.above, 1), (argument.below, -1)):
            for k, letter in enumerate(self._letters):
                while not part % letter:
                    part, powers[k] = part / letter, powers[k] + sign
            if not part.is_constant():
                return None
        # Where both signs will do, 1 - z is better than z - 1.
        sign = 1 if argument.above.coeffs()[-1] * argument.below.coeffs()[-1] > 0 else -1
        for own in (sign * argument, -sign * argument):
            if (signs := self._branch.for_logarithm(own)) is not None:
                return self._function(own, tuple(powers), None, signs)
        return None

    def _function(
        self,
        argument: Quotient,
        outer: LetterExponents,
        inner: LetterExponents | None,
        signs: Signs,
    ) -> Classical:
        foreign = len(signs - self._thresholds) + len(signs - self._thresholds - self._singular)
        return Classical(
            argument, outer, inner, signs, foreign, self._branch.in_ratios(argument) is None
        )

    def _rank(self, function: Classical) -> tuple[int, int, bool, str]:
        argument = function.argument
        is_large = abs(complex(self._branch.value(argument))) > 1 + 1e-9
        return function.foreign, size(argument) + size(1 - argument) // 2, is_large, str(argument)


def _arguments(
    letters: Sequence[fmpq_mpoly],
) -> Iterator[tuple[Quotient, LetterExponents, LetterExponents]]:
    """Each r, with the powers of the letters in r and in 1 - r."""
    context = letters[0].context()
    for triple in _related(letters):
        products = [prod(map(pow, letters, own), start=context.constant(1)) for own in triple]
        monomials = sorted({m for x in products for m in x.monoms()})
        rows, rank = fmpq_mat([[x[m] for x in products] for m in monomials]).rref()
        if rank != 2:
            continue
        terms = [products[0] * rows[0, 2], products[1] * rows[1, 2], -products[2]]
        for above, rest, below in permutations(range(3)):
            outer, inner = (
                tuple(a - b for a, b in zip(triple[i], triple[below], strict=True))
                for i in (above, rest)
            )
            yield Quotient.of(-terms[above], terms[below]), outer, inner


def _related(letters: Sequence[fmpq_mpoly]) -> Iterator[tuple[LetterExponents, ...]]:
    random, count = Random(0), letters[0].context().nvars()
    places = [[random.randrange(PRIME) for _ in range(count)] for _ in range(3)]
    values = [[x(*place) for x in letters] for place in places]
    residues = [[int(x.p) * pow(int(x.q), -1, PRIME) % PRIME for x in own] for own in values]
    points = {}
    for powers in _products([int(x.total_degree()) for x in letters]):
        w, x, y = (prod(map(pow, own, powers)) % PRIME for own in residues)
        points[powers] = x * pow(w, -1, PRIME) % PRIME, y * pow(w, -1, PRIME) % PRIME
    support = {powers: sum(1 << k for k, a in enumerate(powers) if a) for powers in points}
    every = list(points.items())
    for i, (first, (x, y)) in enumerate(every):
        checkpoint("seeking arguments for polylogarithms")
        lines: dict[int, list[LetterExponents]] = {}
        for second, (u, v) in every[:i]:
            if not support[first] & support[second]:
                lines.setdefault((v - y) * pow(u - x, -1, PRIME) % PRIME, []).append(second)
        for others in lines.values():
            yield from (
                (first, a, b) for a, b in combinations(others, 2) if not support[a] & support[b]
            )


def _products(degrees: Sequence[int]) -> list[LetterExponents]:
    found: list[LetterExponents] = []
    for most in range(2, MOST_DEGREE + 1):
        partial: list[tuple[LetterExponents, int]] = [((), most)]
        for degree in degrees:
            partial = [
                ((*own, k), left - k * degree)
                for own, left in partial
                for k in range(left // degree + 1)
            ]
        if found and len(partial) > MOST_PRODUCTS:
            break
        found = [own for own, _ in partial]
    return found
