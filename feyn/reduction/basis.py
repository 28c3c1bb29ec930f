"""Choose the masters of a sector so that no denominator mixes η and eps.

With other masters, the differential system has singular points that move with eps and belong to no
integral. They raise all degrees, and for small eps they lie near 0 or ∞ and make the path long.

Such a factor shows that the masters are nearly dependent where it vanishes. If an integral has the
coefficient c of some master, then taking it instead multiplies the masters' determinant by c. So
masters are exchanged as long as that removes more mixed factors than it brings. A factor is mixed if
it differs between two values of eps.

A. V. Smirnov and V. A. Smirnov, arXiv:2002.08042; J. Usovitsch, arXiv:2002.08173.
"""

from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np

from feyn.reduction.cut import Cut
from feyn.reduction.recording import on_the_cut
from feyn.reduction.topology import LinePowers
from mob.algebra.grids import MOST_POINTS, denominators, points
from mob.algebra.primes import imaginary_unit, short_primes
from mob.algebra.programs import ZERO, Program, Recorder, Residues, inverses, reduced

PRIME = next(islice(short_primes(), 1, None))
TWO_EPS = (57_721_566, 31_415_926)  # any two will do

# The values of a program's variables at points that are given by η and eps.
Plane = Callable[[list[int], list[int]], Sequence[Sequence[int]]]


def unmixed(
    cut: Cut,
    masters: list[LinePowers],
    candidates: Sequence[LinePowers],
    recorder: Recorder | None = None,
    plane: Plane = lambda etas, epss: (etas, epss),
) -> tuple[list[LinePowers], bool]:
    """The best masters among the `candidates`, simplest first, and whether no mixed factor is left.

    Identities with symbols for scales bring their `recorder`. Then η runs along a line in the scales.
    """
    wanted = list(dict.fromkeys([*masters, *candidates]))
    recorder = recorder or Recorder()
    rows = on_the_cut(recorder, cut, masters, wanted)
    program = recorder.program([row.get(j, ZERO) for row in rows for j in range(len(masters))])
    size = 16
    while size < MOST_POINTS:
        try:
            return _exchanged(_values(program, plane, len(masters), size), masters, wanted)
        except _TooFewPoints:
            size *= 2
        except ZeroDivisionError:
            break
    return masters, False


class _TooFewPoints(Exception):
    pass


def _values(program: Program, plane: Plane, count: int, size: int) -> Residues:
    """By integral, master, eps and η."""
    etas = points(size, PRIME, "t")
    axes = plane(etas * 2, np.repeat(TWO_EPS, size).tolist())
    values = program.run(PRIME, imaginary_unit(PRIME), *axes)
    return values.reshape(-1, count, 2, size)


def _exchanged(
    values: Residues, masters: list[LinePowers], wanted: list[LinePowers]
) -> tuple[list[LinePowers], bool]:
    masters = list(masters)
    while True:
        places = [(i, j) for i, j in np.ndindex(*values.shape[:2]) if values[i, j].any()]
        poles = {place: degree for place in places if (degree := _mixed_degree(values[place]))}
        gains = {
            place: degree - _mixed_degree(inverses(values[place], PRIME))
            for place, degree in poles.items()
        }
        # Of equal exchanges, take the simplest integral for the most complicated master.
        best = max(gains, key=lambda place: (gains[place], -place[0], place[1]), default=None)
        if best is None or gains[best] <= 0:
            return sorted(masters, key=wanted.index), not poles
        i, j = best
        masters[j] = wanted[i]
        column = reduced(values[:, j] * inverses(values[i, j], PRIME), PRIME)
        values = reduced(values + column[:, None] * (np.uint64(PRIME) - values[i]), PRIME)
        values[:, j] = column


def _mixed_degree(values: Residues) -> int:
    """The degree in η of the mixed factors in a function's denominator."""
    one, other = denominators(values, PRIME, "t")
    if not (one and other):
        raise _TooFewPoints
    return int(one[0].degree() - one[0].gcd(other[0]).degree())
