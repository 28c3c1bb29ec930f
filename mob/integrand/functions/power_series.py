"""A primitive function (see `primitives`) of a power series.

FLINT has most of them. Bessel functions follow from their differential equation, and pFq from
the rule that each derivative raises all its parameters by one.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import sympy as sp
from flint import acb, acb_poly, acb_series, arb, ctx

from mob.balls.sizes import magnitude
from mob.integrand.functions.pointwise import Orders, at
from mob.integrand.terms import outside

# By SymPy's name. Each takes the argument first, and then the orders.
BY_FLINT: dict[str, Callable[..., acb_series]] = {
    name: getattr(acb_series, name)
    for name in ("exp", "log", "sin", "cos", "atan", "erf", "erfc", "erfi", "elliptic_k")
} | {
    "Ei": acb_series.ei,
    "Si": acb_series.si,
    "Ci": acb_series.ci,
    "fresnels": acb_series.fresnel_s,
    "fresnelc": acb_series.fresnel_c,
    "airyai": acb_series.airy_ai,
    "airybi": acb_series.airy_bi,
    "airyaiprime": acb_series.airy_ai_prime,
    "airybiprime": acb_series.airy_bi_prime,
    "uppergamma": lambda z, a: acb_series.gamma_upper(a, z),
    "lowergamma": lambda z, a: acb_series.gamma_lower(a, z),
    "asinh": lambda z: z[0].asinh() + (z.derivative() * (1 + z * z).rsqrt()).integral(),
}
# In f' = a·f[order + 1] + order/z·f and z²·f'' + z·f' + (b·z² - order²)·f = 0, these are a and b.
_BESSEL = {sp.besselj: (-1, 1), sp.bessely: (-1, 1), sp.besseli: (1, -1), sp.besselk: (-1, -1)}


@contextmanager
def series_length(count: int) -> Iterator[None]:
    """Let series have `count` terms. FLINT's limit is global to the process, so it is put back."""
    before, ctx.cap = ctx.cap, count
    try:
        yield
    finally:
        ctx.cap = before


def composed(call: sp.Expr, orders: Orders, z: acb_series) -> acb_series:
    """The function of `call` at the series z, to as many terms. They are nan where it is singular."""
    if (name := call.func.__name__) in BY_FLINT:
        return BY_FLINT[name](z, *orders)
    if isinstance(call, sp.polylog) and call.args[0].is_Integer and call.args[0] > 0:
        return _polylogarithm(int(call.args[0]), z)
    if call.func in _BESSEL:
        # The recurrence divides by the centre.
        centre = z[0].mid() if abs(z[0]) > arb(2) ** -ctx.prec else acb(2) ** -ctx.prec
        reach = sum(map(abs, z.coeffs()[1:]), arb(0))
        return _horner(_bessel(call, orders[0], centre, reach, z.prec), z - centre)
    if isinstance(call, sp.hyper):
        return _horner(_hypergeometric(call, orders, z[0].mid(), z.prec), z - z[0].mid())
    raise outside(call)


def _horner(coefficients: Sequence[acb], z: acb_series) -> acb_series:
    total = acb_series([], prec=z.prec)
    for c in reversed(coefficients):
        total = total * z + c
    return total


def _bessel(call: sp.Expr, order: acb, z: acb, reach: arb, count: int) -> list[acb]:
    """Taylor coefficients at z, for use within `reach` of it."""
    a, b = _BESSEL[call.func]
    # Rounding errors grow like the other solution, whose radius is |z|; and their balls faster.
    lost = count * max(0, magnitude(reach / z) + 1) + 32
    with ctx.workprec(ctx.prec + int(min(lost, 20 * ctx.prec))):
        order = order.mid()
        value = at(call, [order], z)
        found = [acb(0), acb(0), value, a * at(call, [order + 1], z) + order / z * value]
        for n in range(count - 2):
            older, old, this, last = found[-4:]
            known = (n * n - order**2 + b * z * z) * this + b * (2 * z * old + older)
            found.append(-(known + (n + 1) * (2 * n + 1) * z * last) / (z * z * (n + 1) * (n + 2)))
    return found[2:]


def _hypergeometric(call: sp.hyper, orders: Orders, z: acb, count: int) -> list[acb]:
    """Taylor coefficients at z."""
    if len(call.ap) > max(len(call.bq), 2) and abs(z) > 0.9:
        raise outside(call, "its Taylor series is known only inside the unit circle")
    found, factor = [], acb(1)
    for k in range(count):
        raised = [order + k for order in orders]
        found.append(factor * at(call, raised, z))
        factor /= k + 1
        for i, order in enumerate(raised):
            factor = factor * order if i < len(call.ap) else factor / order
    return found


def _polylogarithm(weight: int, z: acb_series) -> acb_series:
    if abs(z[0]) < 0.5:  # where the recurrence in the weight would divide by a small z
        lowered = sp.hyper([1] * (weight + 1), [2] * weight, sp.Dummy(), evaluate=False)
        orders = [acb(int(x)) for x in (*lowered.ap, *lowered.bq)]
        return z * composed(lowered, orders, z)
    series = -(1 - z).log()
    for lower in range(2, weight + 1):
        series = z[0].polylog(lower) + (series * z.derivative() / z).integral()
    return series


def conjugated(polynomial: acb_poly) -> acb_poly:
    """The complex conjugate for a real variable; its product with the polynomial is |p|²."""
    return acb_poly([c.conjugate() for c in polynomial.coeffs()])
