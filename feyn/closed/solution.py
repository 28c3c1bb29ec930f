"""The amplitudes as sums of words, order by order in eps, from the canonical form and its values at a point.

An amplitude is a row of rational functions times J. Those functions are expanded in eps and written in
a basis over the rationals, the `prefactors`. What multiplies each is then a sum of words with constant
weights. The values of J at the point fix its constants of integration.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import dropwhile
from math import inf
from operator import not_
from typing import TypeVar

from flint import acb, acb_mat, fmpq, fmpq_mat, fmpq_mpoly

from feyn.closed.branch import Branch, Signs, ball_at, factors
from feyn.closed.canonical.form import CanonicalForm
from feyn.closed.canonical.functions import Quotient
from feyn.closed.corners import Corner, by_power
from feyn.closed.numbers import BallSeries
from feyn.closed.words import Letters, add_to, is_nothing, lengthened, with_constant
from mob import checkpoint

Field = TypeVar("Field", Quotient, acb)
Place = tuple[int, int]  # the number of an amplitude, and that of a prefactor


def needed_orders(form: CanonicalForm, order: int) -> list[float]:
    """For each J the last power of eps that reaches the amplitudes; -∞ if none does."""
    columns = zip(*form.targets, strict=True)
    needs = [order - min(map(_valuation, column)) for column in columns]
    matrices = [x.tolist() for x in (*form.residues, *form.odd.values())]
    links = {
        (i, j) for rows in matrices for i, row in enumerate(rows) for j, x in enumerate(row) if x
    }
    while raised := [(i, j) for i, j in links if needs[j] < needs[i] - 1]:
        for i, j in raised:
            needs[j] = max(needs[j], needs[i] - 1)
    return needs


def order_of_masters(form: CanonicalForm, order: int) -> int:
    """The power of eps through which the masters' numbers are needed."""
    rows = zip(needed_orders(form, order), form.from_masters, strict=True)
    return int(max(need - _valuation(x) for need, row in rows for x in row))


def singular(form: CanonicalForm, branch: Branch) -> Signs:
    """The polynomials in the ratios at whose zeros the canonical form is of no use."""
    entries = (x for rows in (form.from_masters, form.targets) for row in rows for x in row if x)
    poles = factors(*{_by_eps(x)[1][0] for x in entries})
    return Signs().union(*map(branch.nonzero, {*map(Quotient.of, form.letters), *poles}))


def canonical_values(
    form: CanonicalForm, branch: Branch, masters: Sequence[BallSeries], order: int
) -> dict[int, acb_mat]:
    """J at the point, by power of eps from the first that is not zero. What is not needed is set to 0."""
    coordinates, count = branch.coordinates(), len(masters)
    found: dict[int, acb_mat] = {}
    for i, (need, row) in enumerate(
        zip(needed_orders(form, order), form.from_masters, strict=True)
    ):
        checkpoint("changing the basis")
        for entry, master in zip(row, masters, strict=True):
            if not entry or need == -inf:
                continue
            above, below = ([ball_at(x.above, coordinates) for x in own] for own in _by_eps(entry))
            series = _divided(above, below, int(_valuation(entry)), int(need) - min(master))
            for power, value in (
                (j + k, x * y) for j, x in series.items() for k, y in master.items()
            ):
                if power <= need:
                    found.setdefault(power, acb_mat(count, 1))[i, 0] += value
    powers = [power for power, column in found.items() if not is_nothing(column)]
    return (
        {k: found.get(k, acb_mat(count, 1)) for k in range(min(powers), max(found) + 1)}
        if powers
        else {}
    )


def thresholds(form: CanonicalForm, branch: Branch, leading: acb_mat) -> Signs:
    """Where the integrals have branch points: the letters that words end in, and the roots."""
    pairs = zip(form.letters, form.residues, strict=True)
    first = (
        Quotient.of(letter)
        for letter, residue in pairs
        if not is_nothing(acb_mat(residue) * leading)
    )
    return branch.of_roots(range(len(form.chart.roots))).union(*map(branch.nonzero, first))


class Amplitudes:
    """Their `prefactors`, in the coordinates. At each power of eps a word's weight has a row for each
    of the `places`."""

    def __init__(self, form: CanonicalForm, first: int, order: int) -> None:
        """`first` is the leading power of eps in J."""
        entries = {
            (target, power, i): x
            for target, row in enumerate(form.targets)
            for i, entry in enumerate(row)
            if entry
            for power, x in _divided(*_by_eps(entry), int(_valuation(entry)), order - first).items()
            if x
        }
        self.prefactors, shares = _basis(list(entries.values()))
        pairs = [
            (key, b, c) for key, own in zip(entries, shares, strict=True) for b, c in own.items()
        ]
        self.places: list[Place] = sorted({(target, b) for (target, _, _), b, _ in pairs})
        # For each power of eps, what takes J to the places.
        self._rows = {
            power: acb_mat(len(self.places), len(form.from_masters)) for _, power, _ in entries
        }
        for (target, power, i), b, share in pairs:
            self._rows[power][self.places.index((target, b)), i] = acb(share)
        self._order = order

    def words(
        self, corner: Corner, values: dict[int, acb_mat]
    ) -> dict[int, dict[Letters, acb_mat]]:
        """By power of eps."""
        residues = {a: acb_mat(residue) for a, residue in corner.residues.items()}
        total: dict[int, dict[Letters, acb_mat]] = {}
        layer: dict[Letters, acb_mat] = {}
        for own, value in values.items():
            layer = with_constant(lengthened(layer, residues, corner.legs), value, corner.values)
            for power, rows in self._rows.items():
                for word, column in layer.items() if own + power <= self._order else ():
                    add_to(total.setdefault(own + power, {}), word, rows * column)
        return total


def common_numerators(
    functions: Sequence[Quotient],
) -> tuple[fmpq_mpoly, list[tuple[int, ...]], fmpq_mat]:
    """Their common denominator, the monomials above it, and a row of coefficients for each function."""
    below = reduce(lambda a, b: a * (b / a.gcd(b)), (x.below for x in functions))
    below /= below.factor()[0]
    numerators = [x.above * (below / x.below) for x in functions]
    monomials = sorted({m for x in numerators for m in x.monoms()})
    return below, monomials, fmpq_mat([[x[m] for m in monomials] for x in numerators])


def _basis(functions: Sequence[Quotient]) -> tuple[list[Quotient], list[dict[int, fmpq]]]:
    """It is in echelon form, so that the constants in it are those of the result, and no longer."""
    if not functions:
        return [], []
    below, monomials, matrix = common_numerators(functions)
    echelon, rank = matrix.rref()
    rows = echelon.tolist()[:rank]
    pivots = [next(j for j, c in enumerate(row) if c) for row in rows]
    numerators = (below.context().from_dict(dict(zip(monomials, row, strict=True))) for row in rows)
    shares = [{b: row[j] for b, j in enumerate(pivots) if row[j]} for row in matrix.tolist()]
    return [Quotient.of(x, below) for x in numerators], shares


def _valuation(function: Quotient) -> float:
    if not function:
        return inf
    above, below = (min(m[0] for m in x.monoms()) for x in (function.above, function.below))
    return int(above - below)


def _by_eps(function: Quotient) -> tuple[list[Quotient], list[Quotient]]:
    """The coefficients of its numerator and denominator, each from the first that is not zero."""
    above, below = (by_power(Quotient.of(x), 0) for x in (function.above, function.below))
    return list(dropwhile(not_, above)), list(dropwhile(not_, below))


def _divided(
    above: Sequence[Field], below: Sequence[Field], first: int, last: int
) -> dict[int, Field]:
    """The terms of eps^first times the quotient of two power series, through eps^last."""
    terms: list[Field] = []
    for k in range(last - first + 1):
        rest = above[k] if k < len(above) else 0 * below[0]
        for x, y in zip(below[1:], reversed(terms), strict=False):
            rest = rest - x * y
        terms.append(rest / below[0])
    return dict(enumerate(terms, first))
