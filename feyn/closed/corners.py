"""Paths from a corner of the space of coordinates to a point, along one coordinate at a time.

Along a leg the coordinate x runs from a zero of a letter, as y = ±(x - a), or from infinity, as
y = ±1/x. The earlier legs then lie in that boundary, where each letter is its leading term in y. The
constants of integration are values in the corner, which are multiple zeta values and their like
(F. Brown, arXiv:0804.1660; E. Panzer, arXiv:1403.3385).

An iterated integral along a leg is a multiple polylogarithm if its letters have zeros that can be
written in square roots and lie off the path. Other letters are only formal: a result must not be left
with them.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations
from math import prod

import sympy as sp
from flint import acb, acb_mat, fmpq, fmpq_mat, fmpq_mpoly

from feyn.closed.branch import Branch, Signs, factors
from feyn.closed.canonical.form import CanonicalForm
from feyn.closed.canonical.functions import Quotient
from feyn.closed.crossings import off_the_path, separate_zeros
from feyn.closed.polylogs.function import ball
from feyn.closed.polylogs.values import iterated_values
from feyn.closed.words import Letters, by_leg
from mob import checkpoint


@dataclass(frozen=True)
class PathLetter:
    """dlog of the `polynomial` in y, or `numerator`·dy over it. y takes the place `slot` of x."""

    leg: int
    slot: int
    local: Quotient  # y, in the coordinates
    polynomial: Quotient
    numerator: Quotient | None = None
    signs: Signs | None = None  # that keep its zeros off the path; None if it is only formal

    @cached_property
    def coefficients(self) -> list[Quotient]:
        return by_power(self.polynomial, self.slot)

    @property
    def is_origin(self) -> bool:
        return not self.coefficients[0]

    def zeros(self) -> Sequence[tuple[Quotient | sp.Expr, sp.Expr]]:
        """Each a with its weight c in Σ c·dy/(y - a); none if they cannot be written.

        Those of a letter that is not linear are numbers.
        """
        if len(self.coefficients) == 2:
            return [(-self.coefficients[0] / self.coefficients[1], sp.S.One)]
        if factors(*self.coefficients):
            return []
        above = None if self.numerator is None else _numbers(by_power(self.numerator, self.slot))
        return separate_zeros(_numbers(self.coefficients), above)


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

    def ball_residues(self, projector: fmpq_mat) -> dict[int, acb_mat]:
        return {letter: acb_mat(projector * residue) for letter, residue in self.residues.items()}

    def is_formal(self, word: Letters) -> bool:
        return any(self.letters[a].signs is None for a in word)

    def stays_formal(self, word: Letters) -> bool:
        """Whether it has a formal letter that is no dlog, and so is in no classical function."""
        return any(x.signs is None and x.numerator for x in map(self.letters.__getitem__, word))

    def is_beyond_classical(self, words: Iterable[Letters]) -> bool:
        """Whether they need the separate zeros of a long letter, and none is formal.

        Classical functions then replace few of them, and bring constants of their own.
        """
        used = [self.letters[a] for a in {a for word in words for a in word}]
        is_long = any(x.numerator and len(x.coefficients) > 3 for x in used)
        return is_long and all(x.signs is not None for x in used)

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
        def value(x: Quotient | sp.Expr) -> acb:
            return self.branch.value(x) if isinstance(x, Quotient) else ball(x, {})

        used = {a for word in words for a in word}
        forms = {a: [(value(x), value(c)) for x, c in self.letters[a].zeros()] for a in used}
        return iterated_values(words, forms, value(self.letters[min(used)].local))


def by_power(polynomial: Quotient, slot: int) -> list[Quotient]:
    """The coefficients of a polynomial in one generator."""
    found: list[Quotient] = []
    while polynomial:
        found.append(polynomial.at(slot, 0))
        polynomial = polynomial.derivative(slot) / len(found)
    return found


def _numbers(constants: Iterable[Quotient]) -> tuple[fmpq, ...]:
    return tuple(x.above.leading_coefficient() if x else fmpq(0) for x in constants)


def any_corner(form: CanonicalForm, branch: Branch) -> CornerPath:
    """One whose letters are all formal, which is enough where classical polylogarithms are."""
    return next(_corners(form, branch))


def best_corners(form: CanonicalForm, branch: Branch) -> list[CornerPath]:
    """Those with the fewest formal letters first, and then with the simplest.

    The zeros of a letter of a high degree enter the constants of a corner, unless a scale is gone there.
    Such constants are not recognised, so those corners are left out if there is another as good.
    """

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
    found = sorted(every, key=cost)
    if all(len(letter.coefficients) <= 3 for letter in found[0].letters):
        return found
    rivals = (x for x in found if cost(x)[0] == cost(found[0])[0])
    return [x for x in rivals if all(_loses_a_scale(a, form) for a in x.letters)] or found


def _loses_a_scale(letter: PathLetter, form: CanonicalForm) -> bool:
    """Whether some ratio is zero or infinite where its leg starts."""
    ratios, slot = form.chart.variables, letter.slot
    if letter.local.above.degrees()[slot]:
        return bool(factors(Quotient.of(letter.local.above)) & factors(*ratios))
    return any(x.above.degrees()[slot] != x.below.degrees()[slot] for x in ratios)


def size(function: Quotient) -> int:
    """About how much there is to read in it."""
    (a, above), (b, below) = function.above.factor(), function.below.factor()
    numbers = [a / b, *(c for x, _ in (*above, *below) for c in x.coeffs())]
    terms = sum(len(x) + int(x.total_degree()) + int(k) - 2 for x, k in (*above, *below))
    return 2 * terms + len(below) + sum(2 * int(abs(c.p * c.q).bit_length() - 1) for c in numbers)


def _corners(form: CanonicalForm, branch: Branch) -> Iterator[CornerPath]:
    letters = list(map(Quotient.of, form.letters))
    odd = [numerator / letters[k] for k, numerator in form.odd]
    matrices = [*form.residues, *form.odd.values()]
    for slots in permutations(range(1, len(branch.point))):
        for pieces in _paths(letters, dict(enumerate(odd, len(letters))), slots, branch):
            checkpoint("choosing a path")
            distinct = {letter for _, letter, _ in pieces}
            path = sorted(
                distinct, key=lambda x: (x.leg, not x.is_origin, size(x.polynomial), str(x))
            )
            multiples: list[dict[int, int]] = [{} for _ in letters]
            residues: dict[int, fmpq_mat] = {}
            for k, letter, factor in pieces:
                a = path.index(letter)
                if letter.numerator is None:
                    multiples[k][a] = int(factor)
                own = matrices[k] * factor
                residues[a] = residues[a] + own if a in residues else own
            yield CornerPath(branch, tuple(path), tuple(multiples), residues)


def _paths(
    letters: Sequence[Quotient], odd: Mapping[int, Quotient], slots: Sequence[int], branch: Branch
) -> Iterator[list[tuple[int, PathLetter, fmpq]]]:
    """For each path, the letters and the `odd` forms by their numbers, as multiples of its own."""
    if not slots:
        yield []
        return
    slot, leg = slots[0], len(slots) - 1
    generators = list(Quotient.generators(letters[0].context()))
    own_odd = {k: x for k, x in odd.items() if x.has(slot)}
    other_odd = {k: x for k, x in odd.items() if k not in own_odd}
    for local, coordinate in _starts(letters, slot, branch, only_numbers=bool(own_odd)):
        values = [*generators[:slot], coordinate, *generators[slot + 1 :]]
        moved = [x.compose(values) for x in letters]
        pieces = [
            (k, PathLetter(leg, slot, local, Quotient.of(factor)), fmpq(sign * power))
            for k, x in enumerate(moved)
            for part, sign in ((x.above, 1), (x.below, -1))
            for factor, power in part.factor()[1]
            if factor.degrees()[slot]
        ]
        for k, x in own_odd.items():
            slope = x.compose(values) * coordinate.derivative(slot)
            (below,) = factors(Quotient.of(slope.below))
            factor = (slope * below).above.factor()[0]
            pieces.append((k, PathLetter(leg, slot, local, below, slope * below / factor), factor))
        leading = [_leading(x.above, slot) / _leading(x.below, slot) for x in moved]
        for earlier in _paths(leading, other_odd, slots[1:], branch):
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
        own = off_the_path(_numbers(coefficients), y, branch) if letter.zeros() else None
    return None if own is None else signs | own
