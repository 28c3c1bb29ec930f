"""Paths from a corner of the space of coordinates to a point, along one coordinate at a time.

Along a leg the coordinate x runs from a zero of a letter, as y = ±(x - a), or from infinity, as
y = ±1/x. The earlier legs then lie in that boundary, where each letter is its leading term in y. The
constants of integration are values in the corner, which are multiple zeta values and their like
(F. Brown, arXiv:0804.1660; E. Panzer, arXiv:1403.3385).

An iterated integral along a leg is a multiple polylogarithm if its letters have zeros that can be
written down and lie off the path. Other letters are only formal: a result must not be left with them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations, product
from math import prod

import sympy as sp
from flint import acb, acb_mat, fmpq, fmpq_mat, fmpq_mpoly

from feyn.closed.branch import Branch, Signs, factors
from feyn.closed.canonical.form import CanonicalForm
from feyn.closed.canonical.functions import Quotient
from feyn.closed.polylogs.function import ball
from feyn.closed.polylogs.values import mpl_values
from feyn.closed.words import Letters, by_leg
from mob import checkpoint
from mob.algebra.rationals import to_sympy


@dataclass(frozen=True)
class PathLetter:
    """dlog of the `polynomial` in y, or dy over it if it `is_odd`. y takes the place `slot` of x."""

    leg: int
    slot: int
    local: Quotient  # y, in the coordinates
    polynomial: Quotient
    is_odd: bool = False
    signs: Signs | None = None  # that keep its zeros off the path; None if it is only formal

    @cached_property
    def coefficients(self) -> list[Quotient]:
        return by_power(self.polynomial, self.slot)

    @property
    def is_origin(self) -> bool:
        return not self.coefficients[0]

    def zeros(self) -> list[tuple[Quotient | sp.Expr, sp.Expr]]:
        """Each a with its weight c in Σ c·dy/(y - a). Those of a quadratic letter are numbers."""
        if len(self.coefficients) == 2:
            return [(-self.coefficients[0] / self.coefficients[1], sp.S.One)]
        c, b, a = (to_sympy(x.above.leading_coefficient()) for x in self.coefficients)
        roots = (sign * sp.sqrt(b * b - 4 * a * c) for sign in (1, -1))
        return [((root - b) / (2 * a), 1 / root if self.is_odd else sp.S.One) for root in roots]


@dataclass(frozen=True, eq=False)
class CornerPath:
    """The `letters` of a path, and for each letter of the system the multiples of them in its dlog."""

    branch: Branch
    letters: tuple[PathLetter, ...]
    multiples: tuple[Mapping[int, int], ...]
    residues: Mapping[int, fmpq_mat]

    @cached_property
    def legs(self) -> tuple[int, ...]:
        return tuple(letter.leg for letter in self.letters)

    def form(self, powers: Sequence[int]) -> dict[int, int]:
        """The dlog of a product of the system's letters."""
        pairs = list(zip(powers, self.multiples, strict=True))
        totals = (sum(k * own.get(a, 0) for k, own in pairs) for a in range(len(self.letters)))
        return {a: total for a, total in enumerate(totals) if total}

    def ball_residues(self) -> dict[int, acb_mat]:
        return {letter: acb_mat(residue) for letter, residue in self.residues.items()}

    def is_formal(self, word: Letters) -> bool:
        return any(self.letters[a].signs is None for a in word)

    def values(self, words: Iterable[Letters]) -> dict[Letters, acb]:
        """At the point. Formal words are left out: they count from the point, and so are zero there."""
        split = {word: by_leg(word, self.legs) for word in words if not self.is_formal(word)}
        known: dict[Letters, acb] = {}
        for leg in set(self.legs):
            if own := {x for parts in split.values() for x in parts if self.legs[x[0]] == leg}:
                known |= self._on_one_leg(own)
        return {
            word: prod(map(known.__getitem__, parts), start=acb(1)) for word, parts in split.items()
        }

    def _on_one_leg(self, words: set[Letters]) -> dict[Letters, acb]:
        places: list[acb] = []
        choices: dict[int, list[tuple[int, acb]]] = {}
        for a in sorted({a for word in words for a in word}):
            for zero, weight in self.letters[a].zeros():
                choices.setdefault(a, []).append((len(places), ball(weight, {})))
                places.append(
                    self.branch.value(zero) if isinstance(zero, Quotient) else ball(zero, {})
                )
        sums = {
            word: [
                (tuple(place for place, _ in choice), prod(weight for _, weight in choice))
                for choice in product(*map(choices.__getitem__, word))
            ]
            for word in words
        }
        end = self.branch.value(self.letters[next(iter(choices))].local)
        found = mpl_values({x for terms in sums.values() for x, _ in terms}, places, end)
        return {word: sum((c * found[x] for x, c in terms), acb(0)) for word, terms in sums.items()}


def by_power(polynomial: Quotient, slot: int) -> list[Quotient]:
    """The coefficients of a polynomial in one generator."""
    found: list[Quotient] = []
    while polynomial:
        found.append(polynomial.at(slot, 0))
        polynomial = polynomial.derivative(slot) / len(found)
    return found


def any_corner(form: CanonicalForm, branch: Branch) -> CornerPath:
    """One whose letters are all formal, which is enough where classical polylogarithms are."""
    return next(_corners(form, branch))


def best_corners(form: CanonicalForm, branch: Branch) -> list[CornerPath]:
    """Those with the fewest formal letters first, and then with the simplest."""

    def cost(corner: CornerPath) -> tuple[int, int, int]:
        formal = sum(letter.signs is None for letter in corner.letters)
        parts = [*{x.local for x in corner.letters}, *(x.polynomial for x in corner.letters)]
        return formal, len(corner.letters), sum(map(size, parts))

    signs: dict[tuple[Quotient, Quotient], Signs | None] = {}

    def settled(letter: PathLetter) -> PathLetter:
        if (key := (letter.local, letter.polynomial)) not in signs:
            signs[key] = _off_the_path(letter, branch)
        return replace(letter, signs=signs[key])

    every = (replace(x, letters=tuple(map(settled, x.letters))) for x in _corners(form, branch))
    return sorted(every, key=cost)


def size(function: Quotient) -> int:
    """About how much there is to read in it."""
    (a, above), (b, below) = function.above.factor(), function.below.factor()
    numbers = [a / b, *(c for x, _ in (*above, *below) for c in x.coeffs())]
    terms = sum(len(x) + int(x.total_degree()) + int(k) - 2 for x, k in (*above, *below))
    return 2 * terms + len(below) + sum(2 * int(abs(c.p * c.q).bit_length() - 1) for c in numbers)


def _corners(form: CanonicalForm, branch: Branch) -> Iterator[CornerPath]:
    letters = list(map(Quotient.of, form.letters))
    for slots in permutations(range(1, len(branch.point))):
        for pieces in _paths(letters, set(form.odd), slots, branch):
            checkpoint("choosing a path")
            distinct = {letter for _, letter, _ in pieces}
            path = sorted(
                distinct, key=lambda x: (x.leg, not x.is_origin, size(x.polynomial), str(x))
            )
            multiples: list[dict[int, int]] = [{} for _ in letters]
            residues: dict[int, fmpq_mat] = {}
            for k, letter, factor in pieces:
                a = path.index(letter)
                if not letter.is_odd:
                    multiples[k][a] = int(factor)
                own = (form.odd[k] if letter.is_odd else form.residues[k]) * factor
                residues[a] = residues[a] + own if a in residues else own
            yield CornerPath(branch, tuple(path), tuple(multiples), residues)


def _paths(
    letters: Sequence[Quotient], odd: set[int], slots: Sequence[int], branch: Branch
) -> Iterator[list[tuple[int, PathLetter, fmpq]]]:
    """For each path, the letters of the system by their numbers, as multiples of its own."""
    if not slots:
        yield []
        return
    slot, leg = slots[0], len(slots) - 1
    generators = list(Quotient.generators(letters[0].context()))
    own_odd = {k for k in odd if letters[k].has(slot)}
    for local, coordinate in _starts(letters, slot, branch, only_numbers=bool(own_odd)):
        moved = [
            x.compose([*generators[:slot], coordinate, *generators[slot + 1 :]]) for x in letters
        ]
        pieces = [
            (k, PathLetter(leg, slot, local, Quotient.of(factor)), fmpq(sign * power))
            for k, x in enumerate(moved)
            for part, sign in ((x.above, 1), (x.below, -1))
            for factor, power in part.factor()[1]
            if factor.degrees()[slot]
        ]
        for k in sorted(own_odd):
            slope = coordinate.derivative(slot) / moved[k]
            (quadratic,) = factors(slope)
            factor = (slope * quadratic).above.leading_coefficient()
            pieces.append((k, PathLetter(leg, slot, local, quadratic, is_odd=True), factor))
        leading = [_leading(x.above, slot) / _leading(x.below, slot) for x in moved]
        for earlier in _paths(leading, odd - own_odd, slots[1:], branch):
            yield pieces + earlier


def _leading(polynomial: fmpq_mpoly, slot: int) -> Quotient:
    return next(filter(None, by_power(Quotient.of(polynomial), slot)))


def _starts(
    letters: Sequence[Quotient], slot: int, branch: Branch, only_numbers: bool
) -> Iterator[tuple[Quotient, Quotient]]:
    """y as a function of x, with a positive real part at the point, and x as a function of y."""
    x = Quotient.generators(letters[0].context())[slot]
    linear = (by_power(f, slot) for f in factors(*letters) if f.above.degrees()[slot] == 1)
    zeros = sorted(
        {-b / a for b, a in linear}, key=lambda zero: (bool(zero) and size(zero) + 1, str(zero))
    )
    zeros = [zero for zero in zeros if not (only_numbers and factors(zero))]
    for zero in [*(zeros or [0 * x]), None]:
        local = 1 / x if zero is None else x - zero
        is_finite = not branch.vanishing(branch.nonzero(local))
        sign = -1 if is_finite and branch.value(local).real < 0 else 1
        yield sign * local, sign / x if zero is None else zero + sign * x


def _off_the_path(letter: PathLetter, branch: Branch) -> Signs | None:
    y, coefficients = letter.local, letter.coefficients
    if letter.is_origin:
        return branch.for_logarithm(y)
    signs = branch.nonzero(y) | branch.nonzero(coefficients[0]) | branch.nonzero(coefficients[-1])
    if branch.vanishing(signs):
        return None
    if len(coefficients) == 2:
        own = branch.for_polylogarithm(-y * coefficients[1] / coefficients[0])
    else:
        own = None if len(coefficients) > 3 or factors(*coefficients) else _off_both(letter, branch)
    return None if own is None else signs | own


def _off_both(letter: PathLetter, branch: Branch) -> Signs | None:
    """For the zeros a and b of a quadratic letter. y/a is real only where y·ā - ȳ·a vanishes."""
    y, other = letter.local, branch.conjugate(letter.local)
    last, middle, first = (x.above.leading_coefficient() for x in letter.coefficients)
    signs = branch.nonzero(first * y * y + middle * y + last)
    if middle**2 > 4 * first * last:
        crossing = y - other
    elif y == other or y * other == last / first:
        crossing = 0 * y
    else:
        crossing = (y + other) ** 2 * first * last - y * other * middle**2
    if crossing:
        signs |= branch.nonzero(crossing)
    if branch.vanishing(signs):
        return None
    if y == other and middle**2 > 4 * first * last:
        shares = ((ball(zero, {}) / branch.value(y)).real for zero, _ in letter.zeros())
        return signs if all(share < 0 or share > 1 for share in shares) else None
    return signs
