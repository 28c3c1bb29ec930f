"""Coordinates in which the letters are short.

A Möbius map of one coordinate, whose coefficients may hold the others, takes any three of its singular
points to 0, ∞ and 1. Such maps are tried for as long as they shorten the letters. Between coordinates
with equally short letters, those win in which the original variables look simplest. This is all that
is needed to arrive at s/m² = -(1 - x)²/x, or at z·z̄ and (1 - z)·(1 - z̄) for a triangle.
"""

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush
from itertools import count, permutations
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from feyn.closed.canonical.functions import Quotient
from mob import checkpoint

PATIENCE = 2  # sets of coordinates that are looked at in vain before the search ends; a margin
MOST_TERMS = 30_000  # of all letters that a search looks at; a limit, which is about a second

ProjectivePoint = tuple[fmpq_mpoly, fmpq_mpoly]  # a numerator and a denominator, which may be 0
_LetterPowers = tuple[fmpq, dict[str, int]]  # a number times powers of letters


class CoordinateMove(NamedTuple):
    """One coordinate gives way to another."""

    variable: int
    old: Quotient  # in the new one
    new: Quotient  # in the old one


@dataclass(frozen=True, eq=False)
class Alphabet:
    """Some `functions` as products of `letters`. The first are the original variables."""

    letters: dict[str, fmpq_mpoly]
    functions: list[_LetterPowers]

    @staticmethod
    def of(functions: Sequence[Quotient]) -> Alphabet:
        letters: dict[str, fmpq_mpoly] = {}
        return Alphabet(letters, [_factorised(x.above, x.below, letters) for x in functions])

    def moved(self, variable: int, value: Quotient) -> Alphabet:
        """With this value for one coordinate."""
        letters: dict[str, fmpq_mpoly] = {}
        x, below = value.context().gen(variable), _factorised(value.below, None, letters)
        images: dict[str, _LetterPowers] = {}
        for key, letter in self.letters.items():
            if degree := int(letter.degrees()[variable]):
                image = letter // x**degree
                for k in reversed(range(degree)):
                    image = image * value.above + letter // x**k % x * value.below ** (degree - k)
                images[key] = _product(
                    1, [(_factorised(image, None, letters), 1), (below, -degree)]
                )
            else:
                letters[key], images[key] = letter, (fmpq(1), {key: 1})
        functions = [
            _product(number, [(images[key], k) for key, k in powers.items()])
            for number, powers in self.functions
        ]
        return Alphabet({key: letters[key] for _, own in functions for key in own}, functions)

    def roots(self, variable: int) -> list[ProjectivePoint]:
        """Those of the letters that are linear in one coordinate."""
        linear = [p for p in self.letters.values() if p.degrees()[variable] == 1]
        return [(-p.subs({variable: 0}), p.derivative(variable)) for p in linear]

    @property
    def terms(self) -> int:
        return sum(map(len, self.letters.values()))

    @property
    def has_numbers(self) -> bool:
        """Whether a letter in several coordinates has a coefficient besides ±1, as good ones seldom do."""
        return any(
            abs(c) > 1 for x in self.letters.values() if len(involved(x)) > 1 for c in x.coeffs()
        )

    @property
    def is_linear(self) -> bool:
        """Whether each letter is so in each coordinate."""
        return not self.cost[0]

    @cached_property
    def cost(self) -> tuple[int, ...]:
        """What is to be small, the most important first."""
        letters = self.letters.values()
        variables = self.functions[: next(iter(letters)).context().nvars() - 1]
        powers = [(self.letters[key], k) for _, own in variables for key, k in own.items()]
        digits = sum(number.height_bits() for number, _ in variables)
        return (
            sum(int(k) - 1 for x in letters for k in x.degrees() if k),
            # Any other letter stands for its roots, however it looks.
            sum(_length(x) for x in letters if max(x.degrees()) == 1),
            sum(_length(x) for x, _ in powers) + 2 * digits,
            # A root's sign is rather changed by x → 1/x than by x → -x or 1 - x.
            sum(abs(k) > 1 for _, own in variables for k in self._orders(own)),
            sum(_length(x) * abs(k) + (k < 0) for x, k in powers),
            sum(min(x.coeffs()) > 0 for x, _ in powers if len(x) > 1),
            sum(_length(x) + (min(x.coeffs()) > 0) for x in letters),
        )

    def _orders(self, powers: dict[str, int]) -> Iterator[int]:
        """Those of a product where a coordinate is 0 or infinite."""
        factors = [(self.letters[key], k) for key, k in powers.items()]
        yield from (k for x, k in factors if len(x) == 1)
        yield from map(
            sum, zip(*([int(d) * k for d in x.degrees()] for x, k in factors), strict=True)
        )


def _length(letter: fmpq_mpoly) -> int:
    return sum(int(sum(monomial)) + 3 * c.height_bits() - 2 for monomial, c in letter.terms())


def _factorised(
    above: fmpq_mpoly, below: fmpq_mpoly | None, letters: dict[str, fmpq_mpoly]
) -> _LetterPowers:
    """The factors are added to the `letters`."""
    if below is not None:
        return _product(
            1, [(_factorised(x, None, letters), k) for x, k in ((above, 1), (below, -1))]
        )
    number, factors = above.factor()
    named = [(x.repr(), x, int(k)) for x, k in factors]
    letters.update((key, x) for key, x, _ in named)
    return number, {key: k for key, _, k in named}


def _product(number: int | fmpq, factors: list[tuple[_LetterPowers, int]]) -> _LetterPowers:
    total: Counter[str] = Counter()
    for (own, powers), times in factors:
        number *= own**times
        for key, k in powers.items():
            total[key] += k * times
    return fmpq(number), {key: k for key, k in total.items() if k}


def shortening(alphabet: Alphabet, movable: Set[int]) -> list[CoordinateMove]:
    """The way to the best that a search finds. Only the `movable` coordinates take part."""
    numbers, best, idle, terms = count(), (alphabet, list[CoordinateMove]()), 0, 0
    waiting, seen = [(alphabet.cost, next(numbers), best)], {str(alphabet.functions)}
    while waiting and idle < PATIENCE and terms < MOST_TERMS:
        _, _, (current, way) = heappop(waiting)
        idle += 1
        # All maps of several coordinates would be too many to try at every step.
        is_thorough = len(movable) == 1 or (idle == PATIENCE and best[0].has_numbers)
        if is_thorough:
            current, way = best
        for move in _moves(current, movable, is_thorough):
            checkpoint("choosing coordinates")
            found = current.moved(move.variable, move.old)
            if (key := str(found.functions)) not in seen:
                seen.add(key)
                heappush(waiting, (found.cost, next(numbers), (found, [*way, move])))
                if found.cost < best[0].cost:
                    best, idle = (found, [*way, move]), 0
            if (terms := terms + found.terms) > MOST_TERMS:
                break
        if len(movable) == 1:  # then all maps were tried
            break
    return best[1]


def _moves(alphabet: Alphabet, movable: Set[int], is_thorough: bool) -> Iterator[CoordinateMove]:
    """For all triples of singular points, or for those that differ from 0, ∞, 1 in one."""
    context = next(iter(alphabet.letters.values())).context()
    zero, one = context.constant(0), context.constant(1)
    frame = [(zero, one), (one, zero), (one, one)]
    for variable in sorted(movable):
        points = [*frame, (-one, one)]
        own = (x for x in alphabet.roots(variable) if involved(*x) <= movable)
        points += [x for x in own if all(_bracket(x, y) for y in points)]
        if is_thorough:
            triples = list[tuple[ProjectivePoint, ...]](permutations(points, 3))
        else:
            triples = list(permutations(frame))
            triples += [(*frame[:k], x, *frame[k + 1 :]) for x in points[3:] for k in range(3)]
        x = context.gen(variable)
        for a, b, c in triples[1:]:
            near, far = _bracket(c, a), _bracket(c, b)
            yield CoordinateMove(
                variable,
                Quotient.of(*(x * near * q - far * p for p, q in zip(a, b, strict=True))),
                Quotient.of(_bracket((x, one), a) * far, _bracket((x, one), b) * near),
            )


def involved(*polynomials: fmpq_mpoly) -> set[int]:
    """The generators that occur in them."""
    return {v for x in polynomials for v, degree in enumerate(x.degrees()) if degree > 0}


def _bracket(p: ProjectivePoint, q: ProjectivePoint) -> fmpq_mpoly:
    return p[0] * q[1] - p[1] * q[0]
