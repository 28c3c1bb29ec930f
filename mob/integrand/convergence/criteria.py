"""Whether an integral converges at a point. The formal rules give a number either way.

In one variable the integrand is expanded at both ends and on both sides of each singular point.
Each term is then judged by comparison with powers and logarithms, or by Dirichlet's test if it
oscillates. In several variables it is expanded along every ray on which its size, as a function of
the logarithms, bends (see `rays`). Those expansions would miss a ridge, which is a curve along
which the terms of a sum cancel, so the range is first cut along each (see `ridges`).
"""

from collections.abc import Callable
from functools import partial

import sympy as sp
from flint import arb, ctx, fmpq

from mob.balls.constants import height, is_complex
from mob.errors import Divergent, Outside, Unreachable
from mob.integrand.convergence.asymptotics.composition import behaviour
from mob.integrand.convergence.asymptotics.series import AsymptoticSeries
from mob.integrand.convergence.asymptotics.shapes import TermShape
from mob.integrand.convergence.cut_range import CutRange
from mob.integrand.convergence.rays import Ray, rays
from mob.integrand.convergence.ridges import halves, ridge
from mob.integrand.functions.primitives import WAVES, primitive
from mob.integrand.terms import Variables, is_mixed

BITS = 400  # a margin: a coefficient counts as zero only if about this many bits cancel
# Terms of each series, tried in turn until the answer shows. The last is a limit. Starting with it
# makes no difference to the time of the eight integrals in `benchmark.py tuning_integrand`.
DEPTHS = (3, 7, 16)
MOST_CUTS = 3  # a limit: each cut along a ridge doubles the integrands


class _Untold(Unreachable):
    """The expansions are too short to say."""


def require_convergence(cut_range: CutRange) -> None:
    """Raise Divergent, or Unreachable if it cannot be told."""
    untold = []
    with ctx.workprec(BITS + cut_range.spare):
        for end in (end for pair in cut_range.segments() for end in pair):
            try:
                _require(partial(cut_range.expansion, end), end.name(cut_range.x), waves=True)
            except _Untold as error:
                untold.append(error)
    if untold:
        raise untold[0]


def convergent_parts(integrand: sp.Expr, variables: Variables, cuts: int = 0) -> list[sp.Expr]:
    """Integrands without ridges whose integrals over (0, ∞) converge, and add up to this one's.

    Raises Divergent, or Unreachable if it cannot be told.
    """
    try:
        _require_on_rays(primitive(integrand, variables), variables)
    except _Untold:
        if ridge(integrand, variables) is None:
            raise
    if (found := ridge(integrand, variables)) is None:
        return [integrand]
    if cuts == MOST_CUTS:
        raise Unreachable(
            "the integrand is singular, or does not fall, along a curve of no simple form"
        )
    try:
        sides = halves(integrand, variables, found)
        return [part for side in sides for part in convergent_parts(side, variables, cuts + 1)]
    except Divergent:
        raise Divergent(f"the integral diverges along {found}") from None


def _require_on_rays(form: sp.Expr, variables: Variables) -> None:
    phases = [f.args[-1] for f in form.atoms(*WAVES) if f.has(*variables)]
    exponents = (f.args[0] for f in form.atoms(sp.exp) if f.has(*variables))
    phases += [sp.im(exponent) for exponent in exponents if is_complex(exponent)]
    # Two waves, or two terms of one phase, can cancel each other along a curve.
    one_wave = len(phases) == 1 and not is_mixed(phases[0], variables)
    with ctx.workprec(BITS + 4 * height(form)):
        for ray in rays(form, variables):
            expand, place = partial(_along, form, variables, ray), _ray_name(variables, ray)
            try:
                _require(expand, place, waves=one_wave)
            except Divergent:
                if phases:  # they may cancel across the ray
                    raise _untold(place) from None
                raise


def _along(form: sp.Expr, variables: Variables, ray: Ray, depth: int) -> AsymptoticSeries:
    # Generic constants keep terms from cancelling along one curve only.
    at = {
        x: AsymptoticSeries.term(arb(i + 2).sqrt() / 1.37, TermShape(power=u))
        for i, (x, u) in enumerate(zip(variables, ray, strict=True))
    }
    return behaviour(form, at, depth).scaled(1, TermShape(power=sum(ray, fmpq(-1))))


def _ray_name(variables: Variables, ray: Ray) -> str:
    return ", ".join(
        f"{x.name} → {'∞' if u > 0 else 0}" for x, u in zip(variables, ray, strict=True) if u
    )


def _require(expand: Callable[[int], AsymptoticSeries], place: str, waves: bool) -> None:
    """The integral of the expansion must converge at X = ∞; absolutely, unless `waves` may help."""
    for depth in DEPTHS:
        try:
            expansion = expand(depth)
        except Outside:
            raise
        except Unreachable:
            continue
        for shape, _ in expansion.runs:
            if not _integrable(shape, waves):
                raise Divergent(f"the integral diverges at {place}: {_manner(shape)}")
        if expansion.error is None or _integrable(expansion.error, waves=False):
            return
    raise _untold(place)


def _untold(place: str) -> _Untold:
    return _Untold(f"whether the integral converges at {place} cannot be told")


def _integrable(shape: TermShape, waves: bool) -> bool:
    if shape.rate:
        return bool(shape.rate < 0)
    if waves and shape.oscillates:
        r = shape.phase[0][0] if shape.phase else fmpq(0)
        return shape.times(TermShape(power=1 - r)).growth < 0
    return shape.times(TermShape(power=fmpq(1), logs=fmpq(1))).growth < 0


def _manner(shape: TermShape) -> str:
    if shape.rate:
        return "the integrand grows exponentially"
    if shape.oscillates:
        return "the integrand oscillates without dying away"
    excess = shape.power + 1
    return f"like a power {float(excess):.6g} of the cut-off" if excess else "logarithmically"
