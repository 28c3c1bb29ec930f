"""A sum of products of integrals, from their series to one formula."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice, product
from operator import mul

import sympy as sp
from flint import fmpq

from mob.algebra.affine import Affine
from mob.errors import Unreachable
from mob.series.basis import EPS, REGULATOR, Series
from mob.series.branches import principal
from mob.series.compact.alignment import aligned
from mob.series.compact.binomial import binomial_sums
from mob.series.compact.finite_parts import finite_parts
from mob.series.compact.functions import as_functions
from mob.series.compact.pieces import pieces
from mob.series.compact.products import written
from mob.series.compact.summands import Summand, added, counted, index_name
from mob.series.hypergeometric import fresh
from mob.watch import checkpoint

# Limits on the pieces of one formula, by the number of indices. Each takes some milliseconds, and dozens
# of triple sums with polygammas are no easier to read than a limit.
MOST_PIECES = {0: 3000, 1: 3000, 2: 3000, 3: 40}
MOST_MULTIPLE_PIECES = 12
LONGEST = 3000  # a limit on the terms of one weight, each of which takes SymPy half a millisecond
ORIGINS = (0, 2, 4, 6)  # even, so that halves of a dimension stay whole
_NO_REGULATOR = "#none"

SeriesProduct = tuple[
    sp.Expr, Sequence[Sequence[Series]]
]  # a coefficient, and each integral's series


@dataclass(frozen=True, eq=False)
class Total:
    """Summands with no regulator. A weight may hold a symbol that stands for a total of its own."""

    summands: Sequence[Summand]
    parameters: frozenset[str]
    factors: Mapping[sp.Dummy, Total]
    origin: Mapping[str, int]  # the summands' parameters are counted from these values
    may_diverge: bool = False  # poles in the last regulator were left out, and not seen to cancel

    def formula(self, taken: Iterable[str] = (), named: bool = False) -> sp.Expr:
        """As SymPy holds it, with indices that avoid the names `taken`.

        With `named`, functions that SymPy lacks appear as F2, F4, FC and so on: for reading only.
        """
        used = set(taken)
        names = map(index_name, range(max((len(x.arguments) for x in self.summands), default=0)))
        symbols = {n: fresh(n[1:], used) for n in names}
        closed = []
        for summand in self.summands:
            checkpoint("writing formulas")
            closed += as_functions(summand, self.parameters, symbols, named)
        inner = {name: factor.formula(used, named) for name, factor in self.factors.items()}
        return written(added(closed)).xreplace(_moved(self.origin, -1)).xreplace(inner)


def total(products: Sequence[SeriesProduct], last: str | None = None) -> Total:
    """Σ coefficient·∏ integrals, in the limit δ → 0 and then, if it is named, `last` → 0.

    Bases may be negative, with the phase -π. Raises Unreachable if the formula would be too long.
    """
    every = [series for _, integrals in products for own in integrals for series in own]
    forms = [x for s in every for x in (*s.above, *s.below, *(e for _, e in s.powers))]
    parameters = frozenset(name for form in forms for name in form.names if name[0] != "#")
    origin = _origin(forms, parameters - {EPS, last or EPS})
    most = MOST_PIECES.get(max((len(s.indices) for s in every), default=0), MOST_MULTIPLE_PIECES)
    factors: dict[tuple[Series, ...], sp.Dummy] = {}
    cut = (
        (i, x)
        for i, (c, own) in enumerate(products)
        for x in _choices(c, own, last, origin, factors, most + 1)
    )
    if len(every) > most or len(found := list(islice(cut, most + 1))) > most:
        raise Unreachable("the series are too many to be written as one formula")
    # Most cancels among the series of one product, so those are added first.
    parts = defaultdict(list)
    for number, choice in found:
        for order, part in finite_parts(reduce(mul, choice), last or _NO_REGULATOR):
            parts[order, number].append(part)
    orders: dict[int, list[Summand]] = defaultdict(list)
    for (order, _), own in parts.items():
        orders[order] += added(own, LONGEST)
    finite = _summed(orders.pop(0, []), parameters)
    inner = {name: total([(sp.S.One, [series])]) for series, name in factors.items()}
    return Total(
        finite, parameters, inner, origin, any(_summed(x, parameters) for x in orders.values())
    )


def _origin(forms: Sequence[Affine], parameters: Iterable[str]) -> dict[str, int]:
    """Whole values near which the forms are small, as 4 is for a dimension.

    The normal form brings the constant of Γ(2 - d/2) to 1, and makes factors that then are hard to
    take in again. In d - 4 it has little to do.
    """
    origin: dict[str, int] = {}
    for name in sorted(parameters):
        starts = [
            (x.at({a: fmpq(k) for a, k in origin.items()}), x[name]) for x in forms if x[name]
        ]
        origin[name] = min((sum(abs(c + k * x) for c, x in starts), k) for k in ORIGINS)[1]
    return origin


def _moved(origin: Mapping[str, int], sign: int) -> dict[sp.Expr, sp.Expr]:
    return {sp.Symbol(name): sp.Symbol(name) + sign * k for name, k in origin.items() if k}


def _from(series: Series, origin: Mapping[str, int]) -> Series:
    values = {name: Affine.of(name) + k for name, k in origin.items()}
    above, below = (
        tuple(x.substitute(values) for x in side) for side in (series.above, series.below)
    )
    powers = tuple((base, exponent.substitute(values)) for base, exponent in series.powers)
    return replace(series, above=above, below=below, powers=powers)


def _summed(summands: Iterable[Summand], parameters: frozenset[str]) -> list[Summand]:
    left = added(part for x in added(summands, LONGEST) for part in binomial_sums(x, parameters))
    return added(part for x in left for part in aligned(x))


def _choices(
    coefficient: sp.Expr,
    integrals: Sequence[Sequence[Series]],
    last: str | None,
    origin: Mapping[str, int],
    factors: dict[tuple[Series, ...], sp.Dummy],
    enough: int,
) -> Iterator[tuple[Summand, ...]]:
    """The pieces of one product, each as its factors; no integral is cut into more than `enough`.

    Of several integrals with sums, all but one stay whole as `factors`. They cannot if a `last`
    regulator is to vanish, for the pole of one may meet the zero of another.
    """
    with_sums = [tuple(own) for own in integrals if any(series.indices for series in own)]
    apart = [] if last else with_sums[1:]
    for own in apart:
        coefficient *= factors.setdefault(own, sp.Dummy())
    plain = [own for own in integrals if tuple(own) not in with_sums]
    regulators = [REGULATOR, last or _NO_REGULATOR]
    cuts = (
        (piece for series in own for piece in pieces(principal(_from(series, origin)), regulators))
        for own in (*plain, *with_sums[: len(with_sums) - len(apart)])
    )
    front = _with_gammas(coefficient.xreplace(_moved(origin, 1)))
    return product([front], *(list(islice(cut, enough)) for cut in cuts))


def _with_gammas(coefficient: sp.Expr) -> Summand:
    """A coefficient as a summand, so that its Gammas may cancel."""
    gammas, rest = [], []
    for factor in sp.Mul.make_args(coefficient):
        base, k = factor.as_base_exp()
        if isinstance(base, sp.gamma) and k.is_Integer:
            gammas.append((Affine.of(base.args[0]), int(k)))
        else:
            rest.append(factor)
    return Summand(sp.Mul(*rest), counted(gammas), (), {})
