"""The exact values of points as decimals, which is all that a spreadsheet reads."""

from collections.abc import Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from functools import lru_cache

import sympy as sp
from flint import fmpz

from feyn.errors import InputError
from feyn.model import values
from mob.algebra.names import unused

DIGITS = 17  # enough to tell any two doubles apart
_CONSTANTS = {"pi": sp.pi}


def decimal_points(points: Sequence[Mapping[str, object]]) -> list[dict[str, object]]:
    """The points in decimals. A symbol that is complex in any of them becomes re_… and im_… in all.

    >>> decimal_points([{"s": "-1/3", "m": "2"}, {"s": "1/8", "m": "1-1/10*I"}])[1]
    {'s': '0.125', 're_m': '1', 'im_m': '-0.1'}
    """
    parts = [{name: _parts(str(x)) for name, x in point.items()} for point in points]
    split = {name for point in parts for name, (_, im) in point.items() if im != "0"}
    symbols = {name for point in points for name in point}
    result = []
    for point in parts:
        cells: dict[str, object] = {}
        for name, (re, im) in point.items():
            if name in split:
                cells[unused(f"re_{name}", symbols)] = re
                cells[unused(f"im_{name}", symbols)] = im
            else:
                cells[name] = re
        result.append(cells)
    return result


@lru_cache(maxsize=10_000)  # a grid repeats its values
def _parts(text: str) -> tuple[str, str]:
    """The real and the imaginary part. A formula that is not understood stays as it is."""
    try:
        value = values.exact(text) if values.is_printed(text) else _formula(text)
    except InputError, ValueError, ZeroDivisionError:
        return text, "0"
    re, im = value.as_real_imag()
    return _decimal(re), _decimal(im)


def _formula(text: str) -> sp.Expr:
    """A value as it was typed for `feyn integrate`, such as 0.5 or pi/2."""
    value = values.expression(text, _CONSTANTS, roots=True)
    if value.free_symbols or not all(power.exp.is_Rational for power in value.atoms(sp.Pow)):
        raise ValueError(text)
    return value


def _decimal(value: sp.Expr) -> str:
    """A long numerator gets more digits, so that 4 + 1e-30 is not shown as 4."""
    if value.is_Rational:
        top, bottom = str(fmpz(value.p)), str(fmpz(value.q))  # Python refuses long integers
        digits = max(DIGITS, len(top.strip("-0")) + 3)
    else:
        top, bottom, digits = str(value.evalf(2 * DIGITS)), "1", DIGITS
    context = Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN)
    number = context.divide(Decimal(top), Decimal(bottom)).normalize(context)
    return f"{number:f}" if -7 < number.adjusted() < 15 else f"{number:e}".replace("e+", "e")
