"""Move polygammas by whole numbers where that takes in a rational term: ψ(1 - eps) + 1/eps = ψ(-eps).

One at a half is doubled, where that makes it cancel.

References: DLMF 5.15.5 and 5.5.8.
"""

from collections.abc import Callable, Iterator

import sympy as sp

from mob.algebra.affine import Affine
from mob.series.basis import EPS
from mob.series.compact.weights import by_marks, collected, factors, length


def shortened(weight: sp.Expr, allowed: Callable[[Affine], bool]) -> sp.Expr:
    """The same weight, with polygammas moved to `allowed` forms for as long as it gets shorter."""
    while True:
        size = length(weight)
        shorter = next((x for x in _moved(weight, allowed) if length(x) < size), None)
        if shorter is None:
            return weight
        weight = collected(shorter)


def _moved(weight: sp.Expr, allowed: Callable[[Affine], bool]) -> Iterator[sp.Expr]:
    parts = by_marks(weight)
    calls = {x for mark in parts for x in sp.Mul.make_args(mark) if isinstance(x, sp.polygamma)}
    below = {f for part in parts.values() for f, k in part.powers.items() if k < 0}
    for call in sorted(calls, key=sp.default_sort_key):
        order, x = call.args
        if order == 0 and x.xreplace({sp.Symbol(EPS): sp.S.Zero}) == sp.S.Half:
            doubled = 2 * sp.polygamma(0, 2 * x) - sp.polygamma(0, x + sp.S.Half) - 2 * sp.log(2)
            yield weight.xreplace({call: doubled})
        for step, between in ((-1, x - 1), (1, x)):
            if (
                x.free_symbols
                and allowed(Affine.of(x + step))
                and below & factors(between).powers.keys()
            ):
                change = -step * (-1) ** order * sp.factorial(order) / between ** (order + 1)
                yield weight.xreplace({call: sp.polygamma(order, x + step) + change})
