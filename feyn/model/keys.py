"""The keys that say more about what is wanted of a diagram: `signature` and `derivative`."""

from collections.abc import Collection, Iterable, Mapping

import sympy as sp

from feyn.errors import InputError, shown, suggestion, within
from feyn.limits import MOST_DERIVATIVES
from feyn.model import values

SIGNATURES = ("minkowski", "euclidean")


def is_euclidean(signature: object) -> bool:
    name = str(signature).lower()
    if name not in SIGNATURES:
        raise InputError(
            f"there is no signature {shown(signature)}; {suggestion(name, SIGNATURES)}",
            ("signature",),
        )
    return name == "euclidean"


def derivative(
    given: object, scales: Collection[sp.Symbol], parameters: Collection[sp.Symbol]
) -> tuple[sp.Symbol, ...]:
    """The scales to differentiate in. One may be given without a list."""
    is_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    names = list(given) if is_list else [given]  # type: ignore[call-overload]
    if len(names) > MOST_DERIVATIVES:
        raise InputError(f"there are more than {MOST_DERIVATIVES} derivatives, which is the limit")
    symbols = []
    for i, name in enumerate(names):
        with within(i):
            symbols.append(symbol := values.name(name))
            if symbol in parameters or symbol == values.EPS:
                raise InputError(
                    f"{symbol} is in a power or the dimension; a derivative is taken in scales only"
                )
            if symbol not in scales:
                hint = suggestion(symbol.name, (x.name for x in scales))
                raise InputError(f"the diagram has no scale {symbol}; {hint}")
    return tuple(sorted(symbols, key=str))
