"""Coordinates in which the square roots of a system are rational.

The roots are removed one after the other, each as one of the `conics` in one coordinate. Whether that
succeeds depends on their order and on the coordinate, so several are tried. A number in front of a
radicand does not matter to the masters, and is chosen so that as many letters as possible fall into two.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from feyn.closed.canonical.conics import pencils, square_free, square_free_number
from feyn.closed.canonical.coordinates import Alphabet, involved, shortening
from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.places import denominator_factors
from mob import checkpoint
from mob.algebra.multivariate.products import ring

# Limits on the search, which keep a refusal to a few seconds. Light-by-light scattering needs 4 removals.
MOST_REMOVALS = 16
MOST_COMPARED = 2  # charts without roots, if none has linear letters
# Limits; the box with four equal masses has three roots. With more, a single step may take hours.
MOST_ROOTS, MOST_TERMS = 3, 60  # the latter in a coordinate, as a function of the scales
LONG = 32  # terms in all letters; between two removals, longer ones are left out of account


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

    def holds_at(self, point: Sequence[fmpq]) -> bool:
        """Whether the roots and the inverse are right where eps and X have these values."""
        variables = [point[0], *(x(point) for x in self.variables)]
        roots = [root(point) for root in self.roots]
        squares = [radicand(*variables) for radicand in self.radicands]
        again = [x([*variables, *roots]) for x in self.inverse]
        return squares == [root**2 for root in roots] and again == list(point[1:])

    def pulled_back(self, function: Quotient) -> Quotient:
        """A function of eps and the variables, in X."""
        if not self.radicands or not function:
            return function
        return function.compose([Quotient.generators(function.context())[0], *self.variables])


def chart_for(radicands: Sequence[fmpq_mpoly], letters: Sequence[fmpq_mpoly]) -> RootChart | None:
    """None if no substitution is found. The `letters` are to be short in it."""
    plain = RootChart.plain(radicands[0].context())
    if len(plain.variables) == 1 and _branch_points(radicands) > 3:
        return None  # the roots live on a curve of genus 1 or more
    start = Alphabet.of([*plain.variables, *map(Quotient.of, letters)])
    found = []
    for chart, alphabet, left in islice(_tried(plain, start, radicands), MOST_REMOVALS):
        if not left:
            found.append(_shortened(chart, alphabet, alphabet))
            if found[-1][1].is_linear or len(found) == MOST_COMPARED:
                break
    return min(found, key=lambda x: x[1].cost)[0] if found else None


def _branch_points(radicands: Sequence[fmpq_mpoly]) -> int:
    """How many their roots have together, in one variable and with infinity."""
    factors = denominator_factors(1 / Quotient.of(x) for x in radicands)
    return sum(x.total_degree() for x in factors) + any(x.total_degree() % 2 for x in radicands)


def _tried(
    chart: RootChart, alphabet: Alphabet, radicands: Sequence[fmpq_mpoly]
) -> Iterator[tuple[RootChart, Alphabet, int]]:
    """All ways to remove roots, depth first, with the number that is left after each step."""
    images = [(x, chart.pulled_back(Quotient.of(x))) for x in radicands]
    images = [(x, image) for x, image in images if not square_free(image)[1].is_one()]
    yield chart, alphabet, len(images)
    checkpoint("removing the roots")
    if len(chart.radicands) >= MOST_ROOTS or any(len(x.above) > MOST_TERMS for x in chart.inverse):
        return
    if images and chart.radicands:
        few = Alphabet.of([*chart.variables, *chart.roots, *(image for _, image in images)])
        chart, alphabet = _shortened(chart, alphabet, few if alphabet.terms > LONG else alphabet)
    left = [x for x, _ in images]
    for radicand in left:
        for wider, letters in _removals(chart, alphabet, radicand):
            yield from _tried(wider, letters, left)


def _shortened(chart: RootChart, alphabet: Alphabet, guide: Alphabet) -> tuple[RootChart, Alphabet]:
    """In the coordinates that suit the `guide`. A variable that is under no root stays as it is."""
    for move in shortening(guide, involved(*chart.radicands)):
        chart = _moved(chart, move.variable, move.old, _in_roots(chart, move.new))
        alphabet = alphabet.moved(move.variable, move.old)
    return chart, alphabet


def _removals(
    chart: RootChart, alphabet: Alphabet, radicand: fmpq_mpoly
) -> Iterator[tuple[RootChart, Alphabet]]:
    """The best way to remove one root, for each coordinate that allows any."""
    number, core, outside = square_free(chart.pulled_back(Quotient.of(radicand)))
    for variable in (v for v, degree in enumerate(core.degrees()) if degree in (1, 2)):
        ways = [
            (alphabet.moved(variable, lines.old), factor, lines)
            for factor, lines in pencils(core, variable, alphabet).items()
        ]
        if not ways:
            continue
        letters, factor, lines = min(ways, key=lambda way: _curvature(way[0], variable))
        # The radicand is multiplied by a whole number, which makes it factor·core·front².
        multiple, size = square_free_number(fmpq(factor, number))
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
