"""The amplitudes as sums of words, order by order in eps, from the canonical form and its values at a point.

An amplitude is a row of rational functions times J. Those functions are expanded in eps and written in
a basis over the rationals, the `prefactors`. What multiplies each is then a sum of words with constant
weights. The values of J at the point fix its constants of integration.
"""

from collections.abc import Mapping, Sequence
from functools import reduce

from flint import acb, acb_mat, fmpq, fmpq_mat, fmpq_mpoly

from feyn.closed.branch import Branch, Signs, factors
from feyn.closed.canonical.form import CanonicalForm
from feyn.closed.canonical.functions import Quotient
from feyn.closed.corners import CornerPath
from feyn.closed.in_eps import by_eps, series_of
from feyn.closed.words import Letters, add_to, is_nothing, lengthened, with_constant

Columns = dict[int, acb_mat]  # a column for each power of eps, with none left out
LastPowers = Mapping[int, int]  # of eps, by the number of each integral that is needed
RowLabel = tuple[int, int]  # the number of an amplitude, and that of a prefactor


def singular(form: CanonicalForm, branch: Branch) -> Signs:
    """The polynomials in the ratios at whose zeros the canonical form is of no use."""
    entries = (x for rows in (form.from_masters, form.targets) for row in rows for x in row if x)
    poles = factors(*{by_eps(x)[1][0] for x in entries})
    return Signs().union(*map(branch.nonzero, {*map(Quotient.of, form.letters), *poles}))


def thresholds(form: CanonicalForm, branch: Branch, leading: acb_mat) -> Signs:
    """Where the integrals have branch points: the letters that words end in, and the roots."""
    pairs = zip(form.letters, form.residues, strict=True)
    first = (
        Quotient.of(letter)
        for letter, residue in pairs
        if not is_nothing(acb_mat(residue) * leading)
    )
    return branch.of_roots(range(len(form.chart.roots))).union(*map(branch.nonzero, first))


def in_words(
    corner: CornerPath, values: Columns, needs: LastPowers
) -> dict[int, dict[Letters, acb_mat]]:
    """Each order of J, from its values at the point. The empty word has the constants."""
    layers: dict[int, dict[Letters, acb_mat]] = {}
    for power, value in values.items():
        wanted = needed_rows(needs, power, value.nrows())
        longer = lengthened(layers.get(power - 1, {}), corner.ball_residues(wanted), corner.legs)
        layers[power] = with_constant(longer, acb_mat(wanted) * value, corner.values)
    return layers


def needed_rows(needs: LastPowers, power: int, size: int) -> fmpq_mat:
    """The projector on the J that are needed at this power. The others would bring most of the words."""
    kept = [i in needs and needs[i] >= power for i in range(size)]
    return fmpq_mat([[int(i == j and own) for j in range(size)] for i, own in enumerate(kept)])


class Amplitudes:
    """Their `prefactors`, in the coordinates. At each power of eps a word's weight has a row for each
    of the `places`."""

    def __init__(self, form: CanonicalForm, first: int, order: int, needs: LastPowers) -> None:
        """`first` is the leading power of eps in J."""
        entries = {
            (target, power, i): x
            for target, row in enumerate(form.targets)
            for i, entry in enumerate(row)
            if entry
            for power, x in series_of(entry, order - first).items()
            if x
        }
        self.prefactors, shares = _basis(list(entries.values()))
        pairs = [
            (key, b, c) for key, own in zip(entries, shares, strict=True) for b, c in own.items()
        ]
        self.places: list[RowLabel] = sorted({(target, b) for (target, _, _), b, _ in pairs})
        # For each power of eps, what takes J to the places.
        self._rows = {
            power: acb_mat(len(self.places), len(form.from_masters)) for _, power, _ in entries
        }
        for (target, power, i), b, share in pairs:
            self._rows[power][self.places.index((target, b)), i] = acb(share)
        self._order, self._needs = order, needs

    def words(self, corner: CornerPath, values: Columns) -> dict[int, dict[Letters, acb_mat]]:
        """By power of eps."""
        total: dict[int, dict[Letters, acb_mat]] = {}
        for own, layer in in_words(corner, values, self._needs).items():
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
