"""Cut a series into pieces, in each of which a Gamma is at a pole in all terms or in none.

The pole of Γ(δ + m - n) is there for m ≤ n only. So the lattice of the indices is cut along m = n,
into two cones that are again sums from 0 to ∞; and first terms are taken off a sum until its Gammas
keep their signs. On the slopes of one Gamma this is Euclid's algorithm, so it ends.
"""

from collections.abc import Collection, Iterator
from itertools import product

import sympy as sp

from mob.algebra.affine import Affine
from mob.algebra.rationals import to_sympy
from mob.series.basis import Series
from mob.series.compact.summands import Summand, counted
from mob.series.hypergeometric import argument, period
from mob.watch import checkpoint


def pieces(series: Series, regulators: Collection[str]) -> Iterator[Summand]:
    """The pieces that are not zero, where poles are those at which the `regulators` vanish."""
    pending = list(_residue_classes(series))
    while pending:
        checkpoint("cutting series")
        piece = pending.pop()
        if any(k < 0 and _is_always_pole(piece, form) for form, k in piece.gammas.items()):
            continue
        if cuts := _cuts(piece, regulators):
            pending += map(piece.substitute, cuts)
        else:
            yield piece


def _residue_classes(series: Series) -> Iterator[Summand]:
    """The series as summands, whose slopes must be whole."""
    steps = {n: period(series, n) for n in series.indices}
    arguments = {n: argument(series, n, k) * (-1) ** k for n, k in steps.items()}
    gammas = [*series.gammas, *((Affine.of(n) + 1, -1) for n in steps)]
    for residues in product(*map(range, steps.values())):
        first = {n: Affine.of(r) for n, r in zip(steps, residues, strict=True)}
        values = {n: Affine.of(n) * k + first[n] for n, k in steps.items()}
        yield Summand(
            to_sympy(series.factor) * sp.S.NegativeOne ** sum(residues),
            counted((form.substitute(values), k) for form, k in gammas),
            tuple((base, exponent.substitute(first)) for base, exponent in series.powers),
            arguments,
        )


def _is_always_pole(piece: Summand, form: Affine) -> bool:
    return form.without(piece.arguments).is_pole() and max(piece.slope(form), default=0) <= 0


def _cuts(piece: Summand, regulators: Collection[str]) -> list[dict[str, Affine]]:
    """Substitutions that share out the terms, unless no Gamma needs that."""
    whole = [
        form
        for form in piece.gammas
        if form.constant.q == 1 and all(n in regulators or n in piece.arguments for n in form.names)
    ]
    slopes = [dict(zip(piece.arguments, piece.slope(form), strict=True)) for form in whole]
    for slope in filter(None, slopes):
        up, down = max(slope, key=slope.__getitem__), min(slope, key=slope.__getitem__)
        if slope[down] < 0 < slope[up]:
            both = Affine.of(up) + Affine.of(down)
            # The diagonal goes to the side whose first term has that side's sign.
            rises = int(whole[slopes.index(slope)].constant > 0)
            return [{up: both + (1 - rises)}, {down: both + rises}]
    for form, slope in zip(whole, slopes, strict=True):
        for n, x in slope.items():
            if x and (x > 0) != (form.constant > 0):
                return [{n: Affine()}, {n: Affine.of(n) + 1}]
    return []
