"""SymPy's expressions as functions of balls.

The tree of an expression is walked once, and leaves nested Python functions that only call Arb.
SymPy's own `evalf` would cost more than a quick integral, and gives no bound on its error. A ball
does: where terms cancel it grows, and the caller can try again with more precision.

A caller adds functions by passing a larger table, and anything else by `special`.

Reference: F. Johansson, "Arb: efficient arbitrary-precision midpoint-radius interval arithmetic",
IEEE Transactions on Computers 66 (2017) 1281.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import add, itemgetter, mul

import sympy as sp
from flint import acb, arb

from mob.algebra.rationals import rational
from mob.errors import Unreachable

BallFunction = Callable[[Sequence[acb]], acb]  # of the values of the symbols
# For each class of SymPy's nodes, its value from the values of its arguments, in SymPy's order.
BallTable = Mapping[type, Callable[..., acb]]

ELEMENTARY: dict[type, Callable[..., acb]] = {
    sp.Add: lambda *terms: reduce(add, terms),
    sp.Mul: lambda *factors: reduce(mul, factors),
    sp.Pow: pow,
    type(sp.I): lambda: acb(0, 1),
    type(sp.pi): acb.pi,
    type(sp.E): lambda: acb(arb.const_e()),
    type(sp.EulerGamma): lambda: acb(arb.const_euler()),
    sp.exp: acb.exp,
    sp.log: acb.log,
    sp.sin: acb.sin,
    sp.cos: acb.cos,
}
WITH_GAMMA = ELEMENTARY | {sp.gamma: acb.gamma}


def compiled(
    expression: sp.Basic,
    symbols: Sequence[sp.Symbol],
    table: BallTable = WITH_GAMMA,
    special: Callable[[sp.Basic], BallFunction | None] = lambda _: None,
) -> BallFunction:
    """The expression as a function of `symbols`, at whatever the precision is when it is called.

    `special` is asked first about every part but those symbols, rationals and lists, and gives its
    function, or None to leave it to the table. Raises Unreachable for a part that neither knows.

    >>> x = sp.Symbol("x")
    >>> function = compiled(sp.gamma(x) / sp.sqrt(sp.pi), [x])
    >>> function([acb(2.5)]).real.str(10, radius=False)
    '0.7500000000'
    """
    # Of equal symbols the last counts, as an inner sum's index hides an outer one's.
    positions = {symbol: i for i, symbol in enumerate(symbols)}

    def walk(part: sp.Basic) -> BallFunction:
        if part in positions:
            return itemgetter(positions[part])
        if part.is_Rational:
            number = rational(part)
            return lambda _: acb(number)
        if isinstance(part, sp.Tuple):  # the parameters of pFq
            items = [walk(item) for item in part]
            return lambda values: [item(values) for item in items]
        if (function := special(part)) is not None:
            return function
        if part.func not in table:
            raise Unreachable(f"{part} has no value at this point")
        operation, arguments = table[part.func], [walk(argument) for argument in part.args]
        return lambda values: operation(*[argument(values) for argument in arguments])

    return walk(expression)
