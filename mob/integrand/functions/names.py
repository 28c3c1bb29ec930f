"""The names by which text may call a function."""

from collections.abc import Callable

import sympy as sp

from mob.integrand.functions.reductions import RULES
from mob.integrand.functions.transforms import REGISTERED

# SymPy multiplies these out for a whole argument, and not only for a whole order.
COMBINATORIAL = (sp.gamma, sp.factorial, sp.binomial, sp.zeta, sp.polygamma, sp.loggamma)
# Those without a rule. Some are allowed only of parameters; of a variable they are refused by name.
_OTHERS = (
    *(sp.exp, sp.log, sp.sqrt, sp.cbrt, sp.sin, sp.cos, sp.Ci, sp.besselj, sp.bessely, sp.E1),
    *(sp.tan, sp.cot, sp.sec, sp.csc, sp.asin, sp.acos, sp.acosh, sp.Abs, sp.floor, sp.sign),
    *(sp.hermite, sp.legendre, sp.chebyshevt, sp.chebyshevu, sp.gegenbauer),
    *COMBINATORIAL,
)
_SPELLINGS = {
    "ln": sp.log,
    "arctan": sp.atan,
    "arcsinh": sp.asinh,
    "arccot": sp.acot,
    "arcsin": sp.asin,
    "arccos": sp.acos,
    "arctanh": sp.atanh,
    "arccosh": sp.acosh,
    "abs": sp.Abs,
}


def by_name() -> dict[str, Callable[..., sp.Expr]]:
    """Every function that text may hold, with those that have been registered so far."""
    built_in = {function.__name__: function for function in (*RULES, *_OTHERS)}
    return built_in | _SPELLINGS | REGISTERED
