"""A second opinion from mpmath's quadrature. It is never used for a result."""

from __future__ import annotations

import mpmath
import sympy as sp

from mob.errors import Unreachable
from mob.integrand.normal import Variables
from mob.watch import checkpoint

_WAVES = (sp.sin, sp.cos, sp.besselj, sp.bessely, sp.sinc, sp.Si, sp.Ci)


_MISSING = {
    "airyaiprime": lambda z: mpmath.airyai(z, derivative=1),
    "airybiprime": lambda z: mpmath.airybi(z, derivative=1),
}


def quadrature(integrand: sp.Expr, variables: Variables) -> tuple[mpmath.mpf, mpmath.mpf]:
    """The integral to about 12 digits, and an estimate of its error."""
    value, error = _estimate(integrand, variables)
    if not error < 1e-4 * min(max(abs(value), 1e-3), 1e3):
        raise Unreachable("quadrature does not settle")
    return value, error


def _estimate(integrand: sp.Expr, variables: Variables) -> tuple[mpmath.mpf, mpmath.mpf]:
    if integrand.has(sp.core.function.AppliedUndef) or len(variables) > 2:
        raise Unreachable("quadrature takes one or two variables, and no registered functions")
    names = sp.symbols(f"x:{len(variables)}")
    compiled = sp.lambdify(
        names, integrand.xreplace(dict(zip(variables, names, strict=True))), [_MISSING, "mpmath"]
    )

    def function(*xs: mpmath.mpf) -> mpmath.mpf:
        checkpoint("checking by quadrature")
        try:
            with mpmath.extradps(20):
                return compiled(*xs)
        except ZeroDivisionError:
            return mpmath.mpf(0)
        except (NameError, OverflowError, ValueError, mpmath.libmp.NoConvergence) as error:
            raise Unreachable(f"mpmath cannot evaluate the integrand: {error}") from None

    with mpmath.workdps(20 if len(variables) == 1 else 10):
        if len(variables) == 2:
            ends = [0, 1, mpmath.inf]
            value, error = mpmath.quad(function, ends, ends, error=True, maxdegree=4)
            return value, error + mpmath.eps * 100 * abs(value)
        # x = u^4 tames a power at zero, and x = u^-4 one at infinity.
        head = mpmath.quad(lambda u: 4 * u**3 * function(u**4), [0, 0.5, 0.8, 1], error=True)
        if not any(call.has(*variables) for call in integrand.atoms(*_WAVES)):
            tail = mpmath.quad(
                lambda u: 4 * u**-5 * function(u**-4), [0, 0.25, 0.5, 0.75, 1], error=True
            )
            return head[0] + tail[0], head[1] + tail[1] + mpmath.eps * 1000 * abs(head[0])
        return _oscillating(integrand, variables[0], function, head)


def _oscillating(
    integrand: sp.Expr, x: sp.Symbol, function: object, head: tuple[mpmath.mpf, mpmath.mpf]
) -> tuple[mpmath.mpf, mpmath.mpf]:
    """Sum the tail period by period and extrapolate, from two different starts."""
    parts = [
        call.args[-1].as_independent(x, as_Add=True)[1].as_coeff_exponent(x)
        for call in integrand.atoms(*_WAVES)
        if call.has(x)
    ]
    power = max(k for _, k in parts)
    rates = [abs(c) for c, k in parts if k == power and c.is_number]
    if power <= 0 or not rates:
        raise Unreachable("quadrature cannot follow these oscillations")
    rate = sp.gcd(rates) if all((r / rates[0]).is_Rational for r in rates) else max(rates)
    step, root = mpmath.pi / mpmath.mpf(rate.evalf(25)), 1 / mpmath.mpf(power.evalf(25))
    first, second = (
        mpmath.quadosc(
            function, [1, mpmath.inf], zeros=lambda n, start=start: (start + n * step) ** root
        )
        for start in (1, 1 + step / 3)
    )
    return head[0] + first, head[1] + 10 * abs(first - second) + mpmath.eps * 1000 * abs(first)
