"""Coordinates in which the square roots of a system are rational.

A radicand Q of degree one or two in some coordinate x makes r² = Q a conic. The lines through one of its
points meet it once more, so their slope is a coordinate in which both x and r are rational. The point is
sought where another letter vanishes. A number in front of Q does not matter to the masters, and is chosen
so that as many letters as possible fall into two. The roots are removed one after the other.

M. Besier, D. van Straten and S. Weinzierl, arXiv:1809.10983.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from feyn.closed.canonical.coordinates import Alphabet, involved, shortened
from feyn.closed.canonical.functions import Quotient
from mob.algebra.multivariate.products import ring


@dataclass(frozen=True, eq=False)
class RootChart:
    """Coordinates X_1, …, X_n, which take the places of the variables as generators 1, …, n."""

    variables: tuple[Quotient, ...]  # each of the system's, in X
    radicands: tuple[fmpq_mpoly, ...]  # square-free polynomials in the system's variables
    roots: tuple[Quotient, ...]  # a square root of each, in X
    # Each X in eps, the variables and the roots, in this order. Either sign of a root is a branch.
    inverse: tuple[Quotient, ...]

    @staticmethod
    def plain(context: fmpq_mpoly_ctx) -> RootChart:
        variables = Quotient.generators(context)[1:]
        return RootChart(variables, (), (), variables)

    @property
    def coordinates(self) -> tuple[Quotient, ...]:
        return Quotient.generators(self.variables[0].context())[1:] if self.variables else ()

    def pulled_back(self, function: Quotient) -> Quotient:
        """A function of eps and the variables, in X."""
        if not self.radicands or not function:
            return function
        return function.compose([Quotient.generators(function.context())[0], *self.variables])


class _ConicLines(NamedTuple):
    """x and r = √Q in the slope, which takes the place of x; the slope is (r - offset)/run."""

    variable: int
    old: Quotient
    root: Quotient
    offset: Quotient
    run: Quotient


def chart_for(radicands: Sequence[fmpq_mpoly], letters: Sequence[fmpq_mpoly]) -> RootChart | None:
    """None if no substitution is found. The `letters` are to be short in it."""
    chart = RootChart.plain(radicands[0].context())
    alphabet = Alphabet.of([*chart.variables, *map(Quotient.of, letters)])
    found = _extended(chart, alphabet, list(radicands))
    return found and found[0]


def _extended(
    chart: RootChart, alphabet: Alphabet, radicands: list[fmpq_mpoly]
) -> tuple[RootChart, Alphabet] | None:
    """With these roots removed too. The first chart whose letters are all linear ends the search."""
    radicands = [x for x in radicands if not _split(chart.pulled_back(Quotient.of(x)))[1].is_one()]
    if not radicands:
        return chart, alphabet
    best = None
    for radicand in radicands:
        for wider, letters in _removals(chart, alphabet, radicand):
            letters, moves = shortened(letters, involved(*wider.radicands))
            for move in moves:
                wider = _moved(wider, move.variable, move.old, _in_roots(wider, move.new))
            found = _extended(wider, letters, radicands)
            if found and not found[1].cost[0]:
                return found
            if found and (best is None or found[1].cost < best[1].cost):
                best = found
        if best:
            break
    return best


def _removals(
    chart: RootChart, alphabet: Alphabet, radicand: fmpq_mpoly
) -> Iterator[tuple[RootChart, Alphabet]]:
    """The best way to remove one root, for each coordinate that allows any."""
    number, core, outside = _split(chart.pulled_back(Quotient.of(radicand)))
    for variable in (v for v, degree in enumerate(core.degrees()) if degree in (1, 2)):
        ways = [
            (alphabet.moved(variable, lines.old), factor, lines)
            for factor, lines in _pencils(core, variable, alphabet).items()
        ]
        if not ways:
            continue
        letters, factor, lines = min(ways, key=lambda way: _curvature(way[0], variable))
        # The radicand is multiplied by a whole number, which makes it factor·core·front².
        multiple, size = _split_number(fmpq(factor, number))
        front = outside / size
        wide = ring(chart.inverse[0].context().nvars() + 1)
        *earlier, root = Quotient.generators(wide)
        inverse = tuple(x.compose(earlier) for x in chart.inverse)
        wider = RootChart(
            chart.variables, (*chart.radicands, multiple * radicand), (*chart.roots, front), inverse
        )
        front, offset, run = (_in_roots(wider, x) for x in (front, lines.offset, lines.run))
        wider = _moved(wider, variable, lines.old, (root / front - offset) / run)
        roots = (*wider.roots[:-1], wider.roots[-1] * lines.root)
        yield RootChart(wider.variables, wider.radicands, roots, wider.inverse), letters


def _curvature(alphabet: Alphabet, variable: int) -> int:
    return sum(max(int(x.degrees()[variable]) - 1, 0) for x in alphabet.letters.values())


def _pencils(core: fmpq_mpoly, variable: int, alphabet: Alphabet) -> dict[int, _ConicLines]:
    """For some numbers, the lines through a point of r² = number·core. The plainest come first."""
    generators = Quotient.generators(core.context())
    x, zero = generators[variable], Quotient.of(core * 0)
    letters = sorted(
        (Quotient.of(*point) for point in alphabet.roots(variable)), key=lambda p: p.size
    )
    bend = Quotient.of(core.derivative(variable).derivative(variable) / 2)
    found: dict[int, _ConicLines] = {}
    branch = None
    for point in (None, *letters, zero, zero + 1, zero - 1):
        values = [
            *generators[:variable],
            zero if point is None else point,
            *generators[variable + 1 :],
        ]
        height, slope = (Quotient.of(p).compose(values) for p in (core, core.derivative(variable)))
        if not (square := bend if point is None else height):
            branch = branch or (point, height, slope)
            continue
        number, rest, root = _split(square)
        if rest.is_one() and number not in found:
            own = (number * bend, number * slope, number * height)
            found[number] = _lines(variable, x, point, number * root, *own)
    if branch and not found:
        point, height, slope = branch
        found[1] = _lines(variable, x, point, zero, bend, slope, height)
    return found


def _lines(
    variable: int,
    x: Quotient,
    point: Quotient | None,
    root: Quotient,
    a: Quotient,
    b: Quotient,
    c: Quotient,
) -> _ConicLines:
    """For r² = a·d² + b·d + c, where d = x - point; there r is `root`. Without a point, r/x → `root`."""
    if point is None:
        old = (x * x - c) / (b - 2 * root * x)
        return _ConicLines(variable, old, root * old + x, root * x, x**0)
    distance = (b - 2 * root * x) / (x * x - a)
    return _ConicLines(variable, point + distance, root + x * distance, root, x - point)


def _moved(chart: RootChart, variable: int, old: Quotient, new: Quotient) -> RootChart:
    """One coordinate is `old` in its successor, which is `new` in the variables and the roots."""
    values = list(Quotient.generators(old.context()))
    values[variable], inverse = old, list(chart.inverse)
    inverse[variable - 1] = _with_rational_denominator(new, chart.radicands)
    variables, roots = (
        tuple(x.compose(values) for x in own) for own in (chart.variables, chart.roots)
    )
    return RootChart(variables, chart.radicands, roots, tuple(inverse))


def _in_roots(chart: RootChart, function: Quotient) -> Quotient:
    """A function of X, in the variables and the roots."""
    return function.compose([Quotient.generators(chart.inverse[0].context())[0], *chart.inverse])


def _with_rational_denominator(function: Quotient, radicands: Sequence[fmpq_mpoly]) -> Quotient:
    """The same, with the roots only in the numerator and only to the first power."""
    context, above, below = function.context(), function.above, function.below
    roots = context.gens()[-len(radicands) :]

    def lowered(polynomial: fmpq_mpoly) -> fmpq_mpoly:
        for root, radicand in zip(roots, radicands, strict=True):
            while (parts := divmod(polynomial, root**2))[0]:
                polynomial = parts[0] * radicand.project_to_context(context) + parts[1]
        return polynomial

    above, below = lowered(above), lowered(below)
    for root in roots:
        if (odd := below - below % root) != 0:
            above, below = (lowered(x * (below - 2 * odd)) for x in (above, below))
    return Quotient.of(above, below)


def _split(function: Quotient) -> tuple[int, fmpq_mpoly, Quotient]:
    """As number·core·outside², with a number and a primitive polynomial that are free of squares."""
    content, factors = (function.above * function.below).factor()
    number, size = _split_number(content)
    one = function.below**0
    outside = prod((x ** (k // 2) for x, k in factors), start=one * size)
    return (
        number,
        prod((x for x, k in factors if k % 2), start=one),
        Quotient.of(outside, function.below),
    )


def _split_number(number: fmpq) -> tuple[int, fmpq]:
    """As whole·size²."""
    primes = abs(number.p * number.q).factor()
    whole = prod(int(p) for p, k in primes if k % 2) * (1 if number > 0 else -1)
    return whole, fmpq(prod(int(p) ** (k // 2) for p, k in primes), number.q)
