"""The search for the vertices of a family's graph; see `realisation`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from flint import fmpq, fmpq_mat

from feyn.errors import InputError
from feyn.model.kinematics import Momentum
from mob import checkpoint

MOST_RELATIONS = 15  # independent ones in a block, of whose sums each is tried; a limit
MOST_CHOICES = 20_000  # of a vertex, after which the best graph so far is taken; a limit

NO_GRAPH = (
    "the propagators are not the lines of any graph, since no vertices conserve their loop momenta; "
    "give the power 0 to any that only complete the family"
)
TOO_LARGE = "the search for a graph of these propagators is too long; give the diagram by its edges"


@dataclass(frozen=True)
class Star:
    """A vertex: the lines that leave it (1) or enter it (-1), and the momentum that its leg brings."""

    signs: Mapping[int, int]
    leg: Momentum

    @cached_property
    def cost(self) -> int:
        """Few legs count most, and then that all but a few are single momenta."""
        size = complexity(self.leg)
        return 1000 + 30 * (size > 1) + size if size else 0

    def times(self, sign: int) -> Star:
        signs = {i: sign * x for i, x in self.signs.items()}
        return self if sign > 0 else Star(signs, tuple(-c for c in self.leg))


def complexity(shares: Momentum) -> int:
    return sum(1 if abs(c) == 1 else 2 for c in shares if c)


def stars_by_block(inner: Sequence[Momentum], outer: Sequence[Momentum]) -> Iterator[list[Star]]:
    """The vertices of each part that no one vertex splits, from the two parts of the lines' momenta."""
    relations = _relations(inner, range(len(inner)))
    blocks = [{i} for i in range(len(inner))]
    for relation in relations:
        touched = [block for block in blocks if block & relation.keys()]
        blocks = [block for block in blocks if block not in touched] + [set().union(*touched)]
    for block in sorted(blocks, key=lambda block: (-len(block), min(block))):
        own = [relation for relation in relations if block & relation.keys()]
        if not own:  # a line that is a loop by itself
            yield [Star(dict.fromkeys(block, 0), (sp.S.Zero,) * len(outer[0]))]
            continue
        stars = [_star(signs, outer) for signs in _cuts(inner, own)]
        yield _StarSearch(stars, len(block), len(own) + 1).best()


def _relations(inner: Sequence[Momentum], lines: Sequence[int]) -> list[dict[int, fmpq]]:
    """A basis of the sums of these lines in which the loop momenta cancel."""
    rows = [[fmpq(inner[i][k].p, inner[i][k].q) for i in lines] for k in range(len(inner[0]))]
    echelon, rank = fmpq_mat(rows or [[0] * len(lines)]).rref()
    pivots = {next(j for j, c in enumerate(row) if c): row for row in echelon.tolist()[:rank]}
    return [
        {lines[j]: fmpq(1)} | {lines[k]: -row[j] for k, row in pivots.items() if row[j]}
        for j in range(len(lines))
        if j not in pivots
    ]


def _cuts(
    inner: Sequence[Momentum], basis: Sequence[Mapping[int, fmpq]]
) -> Iterator[dict[int, int]]:
    """The least sets of lines that cancel with signs. In a graph, each is a sum of the basis modulo 2."""
    if len(basis) > MOST_RELATIONS:
        raise InputError(TOO_LARGE)
    sums: list[frozenset[int]] = [frozenset()]
    for relation in basis:
        sums += [lines.symmetric_difference(relation) for lines in sums]
    for lines in (x for x in sums if 0 < len(x) <= len(inner[0]) + 1):
        checkpoint("finding the graph")
        found = _relations(inner, sorted(lines))
        if (
            len(found) == 1
            and found[0].keys() == lines
            and all(c * c == 1 for c in found[0].values())
        ):
            yield {i: int(c.p) for i, c in found[0].items()}


def _star(signs: Mapping[int, int], outer: Sequence[Momentum]) -> Star:
    shares = zip(*([sign * c for c in outer[i]] for i, sign in signs.items()), strict=True)
    return Star(signs, tuple(sp.Add(*column) for column in shares))


class _StarSearch:
    """Follows a line that has only one end, and tries each vertex as its other, the cheapest first."""

    def __init__(self, stars: Sequence[Star], lines: int, vertices: int) -> None:
        both = (star.times(sign) for star in stars for sign in (1, -1))
        self._stars = sorted(both, key=lambda star: (star.cost, len(star.signs)))
        self._lines, self._vertices = lines, vertices
        self._found: list[Star] = []
        self._least, self._choices = float("inf"), 0

    def best(self) -> list[Star]:
        for star in self._stars[:1]:
            self._grow([], {min(star.signs): 1}, set(), 0)
        if not self._found:
            raise InputError(NO_GRAPH if self._choices < MOST_CHOICES else TOO_LARGE)
        return self._found

    def _grow(self, chosen: list[Star], loose: dict[int, int], closed: set[int], cost: int) -> None:
        """`loose` has the sign that each line with one end needs at its other."""
        if not loose and (len(closed), len(chosen)) == (self._lines, self._vertices):
            self._found, self._least = chosen, cost
        if not loose or len(chosen) == self._vertices:
            return
        line, sign = next(iter(loose.items()))
        for star in self._stars:
            if cost + star.cost >= self._least or self._choices >= MOST_CHOICES:
                return
            if star.signs.get(line) != sign or not closed.isdisjoint(star.signs):
                continue
            if all(loose.get(i, x) == x for i, x in star.signs.items()):
                self._choices += 1
                met = loose.keys() & star.signs.keys() if chosen else set()
                rest = loose | {i: -x for i, x in star.signs.items()}
                still = {i: x for i, x in rest.items() if i not in met}
                self._grow([*chosen, star], still, closed | met, cost + star.cost)
