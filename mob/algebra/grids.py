"""The exact form of the thousands of rational functions that a recorded program gives.

This is `reconstruction` for a large sparse matrix. The functions come in groups, each with a
denominator Q(t, eps) of its own, and the program is replayed on a whole grid of points at once.

Q is read off one line of the grid in each direction, since it is mostly a product Q1(t)·Q2(eps);
where it is not, off every line in t. Times Q the functions are polynomials, which two products of
matrices interpolate. Primes are added until the rational numbers stand out, and each group is then
tested at random points modulo a further prime.

T. Peraro, arXiv:1608.01902; the use of lines for denominators is from S. Abreu et al., arXiv:1812.04586.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import islice, tee
from math import prod
from random import Random

import numpy as np
from flint import nmod_poly
from numpy.typing import NDArray

from mob.algebra.interpolation import Degrees, nodes, pade
from mob.algebra.primes import imaginary_unit, integers, short_primes
from mob.algebra.programs import AnyProgram, Residues, product, reduced
from mob.algebra.rational_functions import RationalFunctions
from mob.errors import Unreachable
from mob.watch import checkpoint, progress

# Limits, so that functions of no moderate size end in a refusal.
MOST_POINTS = 1100  # on a line
MOST_PRIMES = 4000
MOST_RESIDUES = 500_000_000  # that are held at once; 2 GB
MOST_UNLUCKY = 12  # primes in a row
TEST_POINTS = 2  # each passes by chance once in 2^28 times
TEST_PRIMES = 2**28 - 2**24  # below this, far from all that a reconstruction uses
FIRST_POINTS = 32  # on a line; as many as a compiled replay takes at once

ShortWords = NDArray[np.uint32]
Image = (
    list[ShortWords] | None
)  # the coefficients of some groups modulo one prime; None if that is unlucky


class _Unlucky(ZeroDivisionError):
    """A coefficient vanishes modulo this prime by accident."""


@dataclass(frozen=True)
class _Group:
    """The degrees of one group, with Q counted among the numerators."""

    rows: slice
    in_t: Degrees
    in_eps: Degrees
    is_mixed: bool  # Q is no product of a polynomial in t and one in eps

    @property
    def size(self) -> int:
        """The number of its coefficients."""
        count = self.rows.stop - self.rows.start + 1
        return int(count * (self.in_t.numerator + 1) * (self.in_eps.numerator + 1))


class Replays:
    """Does pieces of work that are independent, one after the other. A caller may have a better way."""

    @property
    def width(self) -> int:
        """How many primes to take at a time."""
        return 1

    def each[Item, Result](
        self, work: Callable[[Item], Result], items: Sequence[Item]
    ) -> list[Result]:
        return list(map(work, items))

    def images[Item](self, work: Callable[[Item], Image], items: Sequence[Item]) -> list[Image]:
        """The same for the images, which are worth keeping."""
        return self.each(work, items)


def reconstruct_groups(
    program: AnyProgram, counts: Sequence[int], name: str, replays: Replays | None = None
) -> list[RationalFunctions]:
    """The program's functions, in groups of `counts` each. Refusals speak of them by `name`.

    >>> from mob.algebra.programs import EPS, T, Recorder
    >>> recorder = Recorder()
    >>> below = recorder.dot([T, recorder.constant(2), recorder.constant(1), recorder.constant(1)])
    >>> program = recorder.program([recorder.dot([EPS, recorder.inverse(below)])])
    >>> reconstruct_groups(program, [1], "it")[0].parts[0].tolist()  # Q = 1 + 2t and N = eps
    [[1, 0, 2, 0], [0, 1, 0, 0]]
    """
    ends = np.cumsum([0, *counts]).tolist()
    primes, tests = islice(short_primes(), MOST_PRIMES), short_primes(TEST_PRIMES)
    replays = replays or Replays()
    shapes = _shapes(program, list(map(slice, ends, ends[1:])), primes, name, replays)
    # Even with the simplest numbers, a product of so many linear factors needs a prime for every 8.
    if sum(shape.size * (1 + shape.in_t.denominator // 8) for shape in shapes) > MOST_RESIDUES:
        raise Unreachable(f"{name} would not fit in memory")
    found: dict[int, RationalFunctions] = {}
    images: dict[int, list[ShortWords]] = {i: [] for i in range(len(shapes))}
    ready: dict[int, dict[int, ShortWords]] = {}  # by prime and group; nothing for an unlucky prime
    in_turn, ahead = tee(primes)

    def attempt(prime: int, number: int) -> list[ShortWords]:
        checkpoint(f"reconstructing {name}")
        if prime not in ready:
            items = [(x, list(images)) for x in islice(ahead, replays.width)]
            with progress(f"prime {number}, {len(found)} of {len(shapes)} parts done"):
                batch = replays.images(partial(_image, program, shapes), items)
            for (x, groups), image in zip(items, batch, strict=True):
                ready[x] = dict(zip(groups, image or (), strict=False))
        if not (own := ready.pop(prime)):
            raise _Unlucky
        return [own[i] for i in images]

    is_late = False
    for used, new, is_due in over_primes(in_turn, attempt):
        for known, image in zip(images.values(), new, strict=True):
            known.append(image)
        if len(used) * sum(image.size for image in new) > MOST_RESIDUES:
            break
        is_late |= is_due
        if is_late and not ready:  # the primes of one batch are lifted together
            is_late = False
            guesses = _guesses(images, used, replays)
            for i in _confirmed(program, guesses, shapes, next(tests)):
                found[i] = guesses[i]
                del images[i]
        if not images:
            return [found[i] for i in range(len(shapes))]
    raise Unreachable(f"the numbers are too long for an exact form of {name}")


def _guesses(
    images: dict[int, list[ShortWords]], primes: list[int], replays: Replays
) -> dict[int, RationalFunctions]:
    """The groups whose numbers stand out."""
    groups = sorted(images, key=lambda i: -images[i][0].size)
    # Most are quick, so each hand takes its share of them at once.
    shares = [groups[k :: replays.width] for k in range(min(replays.width, len(groups)))]
    lifted = replays.each(lambda share: {i: _lifted(images[i], primes) for i in share}, shares)
    return {i: x for share in lifted for i, x in share.items() if x}


def over_primes[Found](
    primes: Iterator[int], attempt: Callable[[int, int], Found], least: int = 1
) -> Iterator[tuple[list[int], Found, bool]]:
    """For each lucky prime: all those so far, what `attempt` gave, and whether a lifting is due.

    `attempt` takes the prime and its number, and raises ZeroDivisionError if it is unlucky. No lifting
    is due with fewer than the `least` primes.
    """
    used: list[int] = []
    unlucky, due = 0, least - 1
    for prime in primes:
        try:
            image = attempt(prime, len(used) + 1)
        except ZeroDivisionError:
            if (unlucky := unlucky + 1) > MOST_UNLUCKY:
                return
            continue
        unlucky = 0
        used.append(prime)
        if is_due := len(used) > due:
            due = len(used) * 9 // 8  # so at most an eighth of the primes are wasted
        yield used, image, is_due


def remainder_basis(primes: Sequence[int]) -> tuple[int, NDArray[np.object_]]:
    """Their product, and the weights that join residues by the Chinese remainder theorem."""
    modulus = prod(primes)
    return modulus, np.array([modulus // p * pow(modulus // p, -1, p) for p in primes], object)


@lru_cache(maxsize=16)
def _line(size: int, prime: int, variable: str) -> tuple[list[int], Residues, nmod_poly]:
    """Points, the matrix that takes a row of values there to coefficients, and the points' polynomial."""
    points, inverse, vanishing = nodes(size, prime, variable)
    matrix = np.array(list(map(int, inverse.entries())), np.uint64).reshape(size, size)
    return points, matrix.T.copy(), vanishing


def points(size: int, prime: int, variable: str) -> list[int]:
    """Where values on a line are taken, in "t" or in "eps". A longer line begins with the same points."""
    return _line(size, prime, variable)[0]


def through(values: Residues, prime: int, variable: str) -> Residues:
    """For each row of values on a line, the coefficients of the polynomial through them."""
    return product(values, _line(values.shape[-1], prime, variable)[1], prime)


def denominators(
    values: Residues, prime: int, variable: str, known: Sequence[Degrees] | None = None
) -> list[tuple[nmod_poly, Degrees] | None]:
    """For each row of values on a line, the monic denominator and the degrees; None if it is too short."""
    vanishing = _line(values.shape[1], prime, variable)[2]
    rows = through(values, prime, variable).tolist()
    return [
        pade(nmod_poly(row, prime), vanishing, known[i] if known else None)
        for i, row in enumerate(rows)
    ]


def _mixtures(values: Residues, groups: Sequence[slice], prime: int) -> Residues:
    """For each group a random combination of its functions and of 1, which has their common denominator."""
    weights = np.random.default_rng(prime).integers(1, prime, (len(values), 1), np.uint64)
    terms = reduced(weights * values, prime)
    return reduced(np.array([terms[rows].sum(axis=0, initial=1) for rows in groups]), prime)


def _shapes(
    program: AnyProgram, groups: list[slice], primes: Iterator[int], name: str, replays: Replays
) -> list[_Group]:
    for prime in islice(primes, MOST_UNLUCKY):
        one, other, t = (Random(k).randrange(prime) for k in range(3))
        work = partial(_along, program, groups, prime, name)
        in_t, again, in_eps = replays.each(work, [("t", one), ("t", other), ("eps", t)])
        if in_t and again and in_eps:
            return [
                _Group(rows, a[1], b[1], a[0] != c[0])
                for rows, a, b, c in zip(groups, in_t, in_eps, again, strict=True)
            ]
    raise Unreachable(f"{name} divides by zero")


def _along(
    program: AnyProgram, groups: list[slice], prime: int, name: str, line: tuple[str, int]
) -> list[tuple[list[int], Degrees]] | None:
    """Each group's denominator and degrees in a variable, at a value of the other; None if unlucky."""
    (variable, other), size = line, FIRST_POINTS
    values = np.zeros((len(program.outputs), 0), np.uint64)
    while size <= MOST_POINTS:
        new = points(size, prime, variable)[values.shape[1] :]
        axes = (new, [other] * len(new))[:: 1 if variable == "t" else -1]
        try:
            values = np.hstack([values, program.run(prime, imaginary_unit(prime), *axes)])
            fits = denominators(_mixtures(values, groups, prime), prime, variable)
        except ZeroDivisionError:
            return None
        if all(fits):
            return [(list(map(int, fit[0].coeffs())), fit[1]) for fit in fits if fit]
        size += max(size // 2 - size // 2 % FIRST_POINTS, FIRST_POINTS)
    raise Unreachable(f"{name} is of too high a degree")


def _length(degrees: Degrees) -> int:
    """The points that a quotient of these degrees needs."""
    return degrees.numerator + degrees.denominator + 1


def _image(program: AnyProgram, shapes: Sequence[_Group], item: tuple[int, list[int]]) -> Image:
    """That of some groups, modulo a prime."""
    prime, groups = item
    try:
        return [x.astype(np.uint32) for x in _images(program, [shapes[i] for i in groups], prime)]
    except ZeroDivisionError:
        return None


def _images(program: AnyProgram, shapes: Sequence[_Group], prime: int) -> list[Residues]:
    """The coefficients of each group, by part (real, imaginary), power of eps, power of t, and function."""
    unit = imaginary_unit(prime)
    plain = _polynomials(program, shapes, prime, unit)
    if program.is_real:
        return [image[None] for image in plain]
    half, half_over_i = (np.uint64(pow(x, -1, prime)) for x in (2, 2 * unit))
    pairs = zip(plain, _polynomials(program, shapes, prime, prime - unit), strict=True)
    return [
        reduced(np.array([(a + b) * half, (a + np.uint64(prime) - b) * half_over_i]), prime)
        for a, b in pairs
    ]


def _polynomials(
    program: AnyProgram, shapes: Sequence[_Group], prime: int, unit: int
) -> list[Residues]:
    """Q and the numerators of each group, scaled so that the last coefficient of Q is 1."""
    width = max(_length(s.in_t) if s.is_mixed else s.in_t.numerator + 1 for s in shapes)
    height = max(s.in_eps.numerator + 1 for s in shapes)
    ts = points(max(_length(s.in_t) for s in shapes), prime, "t")
    epss = points(max(_length(s.in_eps) for s in shapes), prime, "eps")
    grid = [(t, eps) for eps in epss[:height] for t in ts[:width]]
    beyond = [(t, epss[0]) for t in ts[width:]] + [(ts[0], eps) for eps in epss[height:]]
    values = program.run(prime, unit, *zip(*grid, *beyond, strict=True))
    mixtures = _mixtures(values, [s.rows for s in shapes], prime)
    inside, more_t, more_eps = np.split(mixtures, [len(grid), len(grid) + len(ts) - width], axis=1)
    inside = inside.reshape(len(shapes), height, width)
    in_t = _fitted(np.hstack([inside[:, 0], more_t]), prime, "t", [s.in_t for s in shapes])
    in_eps = _fitted(
        np.hstack([inside[:, :, 0], more_eps]), prime, "eps", [s.in_eps for s in shapes]
    )
    images = []
    for shape, own, first, across in zip(shapes, inside, in_t, in_eps, strict=True):
        rows, columns = shape.in_eps.numerator + 1, shape.in_t.numerator + 1
        lines = _fitted(own[:rows], prime, "t", [shape.in_t] * rows) if shape.is_mixed else [first]
        # The lines in t are known up to a factor each, which the line in eps fixes.
        table = [
            [int(q(t) * scale) for t in ts[:columns]] for q in lines for scale in [1 / q(ts[0])]
        ]
        scales = np.array([[int(across(eps))] for eps in epss[:rows]], np.uint64)
        q = reduced(np.array(table, np.uint64) * scales, prime)
        functions = values[shape.rows, : len(grid)].reshape(-1, height, width)[:, :rows, :columns]
        images.append(
            _interpolated(np.vstack([q[None], reduced(functions * q, prime)]), shape, prime)
        )
    return images


def _fitted(values: Residues, prime: int, variable: str, known: list[Degrees]) -> list[nmod_poly]:
    fits = denominators(values, prime, variable, known)
    if not all(fits):
        raise _Unlucky
    return [fit[0] for fit in fits if fit]


def _interpolated(values: Residues, shape: _Group, prime: int) -> Residues:
    rows = values.shape[1]
    in_t = through(values, prime, "t")
    both = product(_line(rows, prime, "eps")[1].T, in_t, prime)
    last = both[0, :, shape.in_t.denominator]
    if not last.any():
        raise _Unlucky
    scale = np.uint64(pow(int(last[np.flatnonzero(last)[-1]]), -1, prime))
    return reduced(both * scale, prime).transpose(1, 2, 0)


def _lifted(images: list[ShortWords], primes: list[int]) -> RationalFunctions | None:
    """The functions with these residues; None if more primes are needed."""
    checkpoint("finding the rational numbers")
    modulus, basis = remainder_basis(primes)

    def joined(rows: Sequence[ShortWords | Residues]) -> list[int]:
        # A few columns at a time, since Python's numbers are ten times as large as the residues.
        parts = np.array_split(np.array(rows), 1 + len(rows[0]) // 4096, axis=1)
        return [x for part in parts for x in basis @ part.astype(object) % modulus]

    # Down from the leading 1 of Q, denominators grow a little at a time and show early.
    of_q = joined([image[..., 0].transpose(2, 1, 0).ravel()[::-1] for image in images])
    # The sum of all functions tells cheaply whether they are worth a try.
    if (
        integers(
            joined([image.sum(axis=-1, dtype=np.uint64).ravel() for image in images]), modulus, of_q
        )
        is None
    ):
        return None
    places = np.flatnonzero(images[0] | images[-1])
    numbers = integers(joined([image.ravel()[places] for image in images]), modulus, of_q)
    if numbers is None:
        return None
    table = np.zeros(images[0].size, object)
    table[places] = numbers
    real, *imaginary = table.reshape(*images[0].shape[:2], -1).tolist()
    return RationalFunctions.from_rows(
        images[0].shape[-1] - 1, real, imaginary[0] if imaginary else []
    )


def _confirmed(
    program: AnyProgram, guesses: dict[int, RationalFunctions], shapes: list[_Group], prime: int
) -> list[int]:
    """The groups whose guesses hold modulo a prime that had no part in them."""
    if not guesses:
        return []
    random, unit = Random(prime), imaginary_unit(prime)
    eps, *ts = (random.randrange(prime) for _ in range(TEST_POINTS + 1))
    try:
        values = program.run(prime, unit, ts, [eps] * len(ts))
        return [
            i
            for i, guess in guesses.items()
            if [list(map(int, row)) for row in map(guess.modulo(prime, unit, eps), ts)]
            == values[shapes[i].rows].T.tolist()
        ]
    except ZeroDivisionError:
        return []
