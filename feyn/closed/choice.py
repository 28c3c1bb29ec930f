"""Of the many bases of functions of one weight, one in which a result needs few members.

The result depends on the Lyndon words of that weight through its gradient. Written in a basis, the
members with no share in the gradient are not needed. From the most natural basis, members are
exchanged one at a time as in the simplex method, for as long as that shortens the result.
"""

from collections.abc import Mapping, Sequence

from flint import acb, fmpq, fmpq_mat

from feyn.closed.classical import Classical
from feyn.closed.corners import CornerPath
from feyn.closed.words import Letters, is_nothing
from mob import checkpoint

Member = Classical | Letters  # a Lyndon word is one where no classical function will do
MemberShares = dict[Member, dict[Letters, fmpq]]


def fewest(
    gradient: Mapping[Letters, acb],
    offered: Mapping[Classical, Mapping[Letters, fmpq]],
    corner: CornerPath,
) -> MemberShares:
    """The members that are needed, and the share of each in each word of the gradient.

    Each function that is `offered` comes with its words of full length.
    """
    words = sorted({*gradient, *(word for own in offered.values() for word in own)})
    words.sort(key=lambda word: (corner.is_formal(word), word not in gradient))
    columns: dict[Member, Mapping[Letters, fmpq]] = {x: {x: fmpq(1)} for x in words}
    columns = {x: offered[x] for x in offered} | columns
    # Exchanges seldom rid a result of a root, so the functions without one are tried first too.
    starts = dict.fromkeys([tuple(offered), tuple(sorted(offered, key=lambda x: x.has_roots))])
    return min((_improved(gradient, columns, words, start) for start in starts), key=_total_cost)


def _improved(
    gradient: Mapping[Letters, acb],
    columns: Mapping[Member, Mapping[Letters, fmpq]],
    words: Sequence[Letters],
    start: Sequence[Classical],
) -> MemberShares:
    first: Sequence[Member] = start
    while True:
        checkpoint("choosing the polylogarithms")
        order = list(dict.fromkeys([*first, *columns]))
        rows = fmpq_mat([[columns[x].get(word, 0) for x in order] for word in words]).rref()[0]
        table = [{x: c for x, c in zip(order, row, strict=True) if c} for row in rows.tolist()]
        basis = {next(iter(row)): row for row in table}
        shares = {
            x: {word: row[word] for word in gradient if word in row} for x, row in basis.items()
        }
        needs = {
            x: sum((gradient[word] * c for word, c in own.items()), acb(0))
            for x, own in shares.items()
        }
        needs = {x: need for x, need in needs.items() if not is_nothing(need)}
        if not (exchange := _best_exchange(needs, basis, start)):
            return {x: shares[x] for x in needs}
        leaving, entering = exchange
        first = [entering if x is leaving else x for x in basis if isinstance(x, Classical)]


def _best_exchange(
    needs: Mapping[Member, acb],
    basis: Mapping[Member, Mapping[Member, fmpq]],
    offered: Sequence[Classical],
) -> tuple[Classical, Classical] | None:
    """A function that leaves the basis and one that enters, if fewer or better ones are then needed."""
    best, most = None, 0
    for entering in (x for x in offered if x not in basis):
        column = {
            x: row[entering]
            for x, row in basis.items()
            if entering in row and isinstance(x, Classical)
        }
        loss = _cost(entering) + sum(_cost(x) for x in column if x not in needs)
        ratios = {x: needs[x] / c for x, c in column.items() if x in needs}
        for leaving, ratio in ratios.items():
            gain = sum(_cost(x) for x, other in ratios.items() if other.overlaps(ratio)) - loss
            if gain > most:
                best, most = (leaving, entering), gain
    return best


def _cost(function: Classical) -> int:
    """Two further conditions are as bad as one more function."""
    return 2 + function.foreign


def _total_cost(basis: MemberShares) -> tuple[bool, int]:
    functions = [x for x in basis if isinstance(x, Classical)]
    return any(x.has_roots for x in functions), sum(map(_cost, functions))
