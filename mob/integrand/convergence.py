"""Whether an integral converges at a point. The formal rules give a number either way.

The integrand is expanded at both ends and at each zero of a denominator. In several variables it
is expanded along every ray on which its size, as a function of the logarithms, bends.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from math import lcm

import sympy as sp
from flint import acb, arb, fmpq_poly

from mob.affine import rational
from mob.errors import Divergent, Outside, Unreachable
from mob.integrand.asymptotics import ONE, Expansion, Shape
from mob.integrand.behaviour import behaviour
from mob.integrand.constants import constant, rounded
from mob.integrand.normal import Variables, by_monomial, outside
from mob.integrand.transforms import is_known
from mob.numeric.numbers import precision

BITS = 400
MOST_DEGREE = 400
Exponents = tuple[sp.Rational, ...]


def require_convergence(integrand: sp.Expr, variables: Variables) -> bool:
    """Raise Divergent, or Unreachable if it cannot be told. True if a denominator has a zero."""
    with precision(BITS):
        zeros = [
            zero
            for part in _denominators(integrand, variables)
            for zero in _zeros(*part, variables)
        ]
        for ray in _rays(integrand, variables):
            # Generic constants keep terms from cancelling along one curve only.
            scales = (
                [acb(1)]
                if len(ray) == 1
                else [acb(arb(i + 2).sqrt() / 1.37) for i in range(len(ray))]
            )
            at = {
                x: Expansion([(Shape(power=u), c)])
                for x, u, c in zip(variables, ray, scales, strict=True)
            }
            _require(integrand, at, sum(ray, Fraction(-1)), _ray_name(variables, ray))
        for zero in zeros:
            near = Expansion([(ONE, acb(zero)), (Shape(power=Fraction(-1)), acb(1))])
            _require(
                integrand,
                {variables[0]: near},
                Fraction(-2),
                f"{variables[0].name} = {float(zero):.12g}",
            )
    return bool(zeros)


def _require(
    integrand: sp.Expr, at: dict[sp.Symbol, Expansion], measure: Fraction, place: str
) -> None:
    """The integral of integrand·X^measure must converge at X = ∞."""
    for depth in (3, 7, 16):
        try:
            expansion = behaviour(integrand, at, depth) * Expansion(
                [(Shape(power=measure), acb(1))]
            )
        except Outside:
            raise
        except Unreachable:
            continue
        if bad := next(
            (shape for shape, _ in expansion.terms if not _integrable(shape, waves=True)), None
        ):
            if len(at) > 1 and integrand.has(sp.sin, sp.cos, sp.besselj, sp.bessely):
                break  # the waves may cancel across the ray
            raise Divergent(f"the integral diverges at {place}: {_manner(bad)}")
        if not expansion.error or _integrable(expansion.error, waves=False):
            return
    raise Unreachable(f"whether the integral converges at {place} cannot be told")


def _integrable(shape: Shape, waves: bool) -> bool:
    if rate := next((re for _, re, _ in shape.phase if re), 0):
        return rate < 0
    if waves and shape.phase:
        return (shape.power, shape.logs) < (shape.phase[0][0] - 1, 0)
    return (shape.power, shape.logs) < (Fraction(-1), Fraction(-1))


def _manner(shape: Shape) -> str:
    if any(re for _, re, _ in shape.phase):
        return "the integrand grows exponentially"
    if shape.phase:
        return "the integrand oscillates without dying away"
    excess = shape.power + 1
    return f"like a power {float(excess):.6g} of the cut-off" if excess else "logarithmically"


def _ray_name(variables: Variables, ray: tuple[Fraction, ...]) -> str:
    return ", ".join(
        f"{x.name} → {'∞' if u > 0 else 0}" for x, u in zip(variables, ray, strict=True) if u
    )


def _rays(integrand: sp.Expr, variables: Variables) -> list[tuple[Fraction, ...]]:
    size = len(variables)
    if size == 1:
        return [(Fraction(-1),), (Fraction(1),)]
    walls = {tuple(sp.eye(size).row(i)) for i in range(size)}
    _pieces(integrand, variables, walls)
    rays = set()
    for chosen in combinations(sorted(wall for wall in walls if any(wall)), size - 1):
        if len(null := sp.Matrix(chosen).nullspace()) == 1:
            ray = tuple(Fraction(x.p, x.q) for x in null[0] / max(map(abs, null[0])))
            rays |= {ray, tuple(-u for u in ray)}
    return sorted(rays)


def _pieces(expression: sp.Expr, variables: Variables, walls: set[Exponents]) -> set[Exponents]:
    """The monomials that the expression can be of the size of. Adds where it changes to `walls`."""
    zero = (sp.S.Zero,) * len(variables)
    if not expression.has(*variables):
        return {zero}
    if expression.is_Symbol:
        return {tuple(sp.Integer(x == expression) for x in variables)}
    if expression.is_Pow:
        k = rounded(expression.exp, 200)
        return {tuple(k * u for u in piece) for piece in _pieces(expression.base, variables, walls)}
    if expression.is_Function:
        walls |= _pieces(expression.args[-1], variables, walls)
        return {zero}
    groups = [_pieces(part, variables, walls) for part in expression.args]
    if expression.is_Add:
        pieces = set().union(*groups)
        walls |= {
            tuple(a - b for a, b in zip(p, q, strict=True))
            for p, q in combinations(sorted(pieces), 2)
        }
        return pieces
    pieces = {zero}
    for group in groups:
        pieces = {tuple(a + b for a, b in zip(p, q, strict=True)) for p in pieces for q in group}
    return pieces


def _denominators(
    integrand: sp.Expr, variables: Variables
) -> Iterator[tuple[sp.Expr, sp.Expr | None]]:
    """What must not vanish unnoticed, each with the factor that stops being real if it does."""
    for part in sp.preorder_traversal(integrand):
        if not isinstance(part, sp.Expr) or not part.has(*variables):
            continue
        if isinstance(part, sp.log):
            yield part.args[0], part
        elif part.is_Pow and not (part.exp.is_Integer and part.exp > 0):
            if isinstance(part.base, sp.log) and part.exp.is_Integer:
                yield part.base.args[0] - 1, None
            elif is_known(part.base) or isinstance(part.base, sp.log):
                raise outside(part)
            else:
                yield part.base, None if part.exp.is_Integer else part


def _zeros(expression: sp.Expr, branch: sp.Expr | None, variables: Variables) -> list[arb]:
    """The zeros on the half-line."""
    if not expression.is_Add:
        return [
            z
            for f in expression.args
            if expression.is_Mul and f.has(*variables)
            for z in _zeros(f.as_base_exp()[0], branch, variables)
        ]
    terms = by_monomial(expression, variables)
    if len({constant(c).real > 0 for c in terms.values()}) == 1 and all(
        m.is_positive for m in terms
    ):
        return []
    zeros = _roots(expression, terms, variables)
    if zeros and branch is not None:
        raise outside(
            branch, f"it is not real, or not smooth, at {variables[0].name} = {float(zeros[0]):.6g}"
        )
    return zeros


def _roots(total: sp.Expr, terms: dict[sp.Expr, sp.Expr], variables: Variables) -> list[arb]:
    """The positive roots of a sum of powers of x, or of exp(-x^k)."""
    x = variables[0]
    decaying = total.has(sp.exp) and all(m == 1 or isinstance(m, sp.exp) for m in terms)
    parts = [(m.args[0] if m != 1 else sp.S.Zero) if decaying else m for m in terms]
    pairs = [part.as_coeff_exponent(x) for part in parts]
    inner = {k for c, k in pairs if c != 0} if decaying else {sp.S.One}
    powers = [-c if decaying else k for c, k in pairs]
    unit = next((k for k in powers if k != 0), sp.S.One)
    ratios = [sp.cancel(k / unit) for k in powers]
    if (
        len(variables) > 1
        or any(c.has(x) for c, _ in pairs)
        or len(inner) > 1
        or not all(k.is_Rational for k in ratios)
    ):
        raise outside(total, "its terms have mixed signs, and its zeros cannot be found")
    grain = lcm(*(k.q for k in ratios))
    degrees = [int((k - min(ratios)) * grain) for k in ratios]
    if max(degrees) > MOST_DEGREE:
        raise outside(total, "its terms have mixed signs, and its degree is too high")
    coefficients = dict(
        zip(degrees, (rational(rounded(c, BITS)) for c in terms.values()), strict=True)
    )
    exact = all(c.is_Rational for c in terms.values())
    zeros = []
    for root, _ in fmpq_poly(
        [coefficients.get(k, 0) for k in range(max(degrees) + 1)]
    ).complex_roots():
        if not exact and root.real > 0 and 0 < abs(root.imag) < 1e-30:
            raise outside(total, "it has a multiple zero, or nearly so")
        if root.imag.is_zero() and root.real > 0:
            log = (root.real * arb(1, 1e-100)).log() * grain / constant(unit).real
            if not decaying:
                zeros.append(log.exp())
            elif log < 0:
                zeros.append((-log) ** (1 / constant(next(iter(inner))).real))
    return zeros
