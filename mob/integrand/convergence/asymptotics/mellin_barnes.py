"""A function at small and at large argument, from the Mellin-Barnes integral of its transform.

The poles on one side give the powers. For a large argument the saddle point of Stirling's formula
gives the exponential, and the function's differential equation the series that multiplies it. So no
function needs a table of its own, and one that a user registers has its expansions too.

References: DLMF §2.5(i) for the poles, and §16.11 for the result in the case of pFq; R. B. Paris
and D. Kaminski, "Asymptotics and Mellin-Barnes Integrals" (2001).
"""

from collections.abc import Sequence
from functools import cache
from math import factorial, lcm

import sympy as sp
from flint import acb, acb_series, arb, fmpq

from mob.algebra.rationals import rational
from mob.balls.constants import constant
from mob.errors import Unreachable
from mob.integrand.convergence.asymptotics.series import AsymptoticSeries
from mob.integrand.convergence.asymptotics.shapes import fraction
from mob.integrand.functions.power_series import series_length
from mob.integrand.functions.transforms import Kernel, kernel
from mob.integrand.terms import outside

Form = tuple[fmpq, fmpq]  # c + v·s
HALF = fmpq(1, 2)


def exact(number: sp.Expr) -> fmpq:
    """A real exponent or order, rounded if it is irrational."""
    if not (ball := constant(number)).imag.contains(0):
        raise outside(number, "orders must be real")
    return rational(number) if number.is_Rational else fraction(ball.real)


def extreme(call: sp.Expr, z: AsymptoticSeries, depth: int) -> AsymptoticSeries:
    """A function with a transform, whose argument z tends to zero or to infinity."""
    transform = kernel(call)
    shape, c, _ = z.leading()
    # Off the real axis, a part of pFq that is negligible on it may take over.
    if (
        shape.growth > 0
        and not c.imag.contains(0)
        and (isinstance(call, sp.hyper) or not c.real > 0)
    ):
        raise outside(call, "its argument is large and complex")
    if shape.growth > 0 and c.real < 0:
        return _saddle(transform, z.scaled(-1), depth, negative=True)
    powers = _residues(transform, z, -shape.growth, depth)
    return powers + _saddle(transform, z, depth, negative=False) if shape.growth > 0 else powers


def _residues(transform: Kernel, z: AsymptoticSeries, side: int, depth: int) -> AsymptoticSeries:
    """The poles on the left (side 1, for small z) or on the right (side -1)."""
    above, below = (
        [(exact(c), exact(v)) for c, v in forms] for forms in (transform.above, transform.below)
    )
    tried = depth + 6
    poles = {-(c + k) / v for c, v in above if v * side > 0 for k in range(tried)}
    z = z.scaled(1 / constant(transform.scale))
    total, found = AsymptoticSeries([]), 0
    # z^-pole is carried from one pole to the next, since few different steps lie between them.
    power, reached = AsymptoticSeries.term(1), fmpq(0)
    steps = {fmpq(0): AsymptoticSeries.term(1)}
    log = cache(lambda: z.log(depth))
    for count, pole in enumerate(sorted(poles, key=lambda s: -side * s)[:tried], 1):
        order, series = _laurent(above, below, pole)
        if order <= 0:
            continue
        if (step := reached - pole) not in steps:
            steps[step] = z.power(step, depth)
        power, reached = power * steps[step], pole
        if found == depth or count > tried - 3:
            size = power.size and power.size._replace(logs=power.size.logs + order - 1)
            total += AsymptoticSeries([], size)
            break
        found += 1
        # The residue of M(s)·z^-s
        logs = AsymptoticSeries([])
        for j in reversed(range(order)):
            if logs.size is not None:
                logs *= log()
            logs += AsymptoticSeries.term(side * (-1) ** j * series[order - 1 - j] / factorial(j))
        total += logs * power
    return total.scaled(constant(transform.constant))


def _laurent(above: Sequence[Form], below: Sequence[Form], s: fmpq) -> tuple[int, acb_series]:
    """The order of the pole of the Gammas at s, and their Laurent coefficients from there on."""
    length = len(above)
    with series_length(length + 1):
        order, series = 0, acb_series([1], prec=length)
        for sign, forms in ((1, above), (-1, below)):
            for c, v in forms:
                x = c + v * s
                inverse = acb_series([x, v], prec=length + 1).rgamma()
                if x.q == 1 and x <= 0:
                    inverse, order = acb_series(inverse.coeffs()[1:], prec=length), order + sign
                series = series / inverse if sign > 0 else series * inverse
    return order, series


def _saddle(transform: Kernel, z: AsymptoticSeries, depth: int, negative: bool) -> AsymptoticSeries:
    """The exponential part for large z, or for large -z if the argument is `negative`."""
    forms = transform.gammas
    slope = exact(sum(sign * v for sign, _, v in forms))
    # If `turn` is negative there is no exponential part; if positive and z is too, two waves.
    turn = exact(sp.S(sum(sign * v for sign, _, v in forms if v < 0)))
    if negative:
        turn += 1
    if slope < 0 or (slope == 0 and (turn >= 0 or negative)):
        raise Unreachable("a function is singular on the range")
    if turn < 0:
        return AsymptoticSeries([])
    # Above the real axis, Γ(c + v·s) ~ √(2π)·(v·s)^(c + v·s - 1/2)·exp(-v·s).
    front, rate, power = constant(transform.constant), constant(transform.scale).log(), HALF
    for sign, c, v in forms:
        log = acb(constant(abs(v)).real.log(), -arb.pi() if v < 0 else 0)
        front *= ((2 * arb.pi()).log() / 2 + (constant(c) - 0.5) * log).exp() ** sign
        rate += sign * constant(v) * log
        power += sign * (exact(c) - HALF)
    log_s = (acb(0, arb.pi() if negative else 0) - rate) / slope
    front *= (log_s * power).exp() / (2 * arb.pi() * slope).sqrt()
    speed = -slope * log_s.exp()
    series = _corrections(transform, slope, speed, power, depth, negative)
    waves = [(front, speed, series)]
    if turn and not negative:
        waves.append((front.conjugate(), speed.conjugate(), [c.conjugate() for c in series]))
    root, total = z.power(1 / slope, depth), AsymptoticSeries([])
    inverse = root.power(fmpq(-1), depth)
    for weight, speed, series in waves:
        amplitude = inverse.taylor(lambda n, series=series: series[:n], depth)  # type: ignore[misc]
        total += (root.scaled(speed).exp(depth) * amplitude).scaled(weight)
    return total * root.power(power, depth) if power else total


def _corrections(
    transform: Kernel, slope: fmpq, speed: acb, power: fmpq, count: int, negative: bool
) -> list[acb]:
    """The c_k in exp(speed·w)·w^power·Σ c_k/w^k, where w = |z|^(1/slope) and c_0 = 1.

    M(s + p)/M(s) is a ratio N(s)/D(s) of polynomials, so N(-θ)·f = D(-θ)·z^p·f with θ = z·d/dz.
    """
    period = lcm(*(v.q for _, _, v in transform.gammas))
    sides: dict[int, list[Form]] = {1: [], -1: []}
    for sign, start, rise in transform.gammas:
        c, v = exact(start), exact(rise)
        steps = int((v * period).p)
        shifts = range(steps) if steps > 0 else range(steps, 0)
        sides[sign if steps > 0 else -sign] += [(c + j, v) for j in shifts]
    excess = len(sides[1]) - len(sides[-1])
    scale = (constant(transform.scale) * (-1 if negative else 1)) ** period

    def applied(factors: Sequence[Form], exponent: fmpq) -> list[acb]:
        """The factors, at s = -θ, on exp(speed·w)·w^exponent: a coefficient for each further w."""
        result = [acb(1)]
        for c, v in factors:
            b = v / slope
            same = [x * (c - b * (exponent + j)) for j, x in enumerate(result)]
            result = [x - y * speed * b for x, y in zip([*same, 0], [0, *result], strict=True)]
        return result

    def equation(k: int) -> list[acb]:
        """What the term c_k leaves, by falling powers of w. The highest power always cancels."""
        left = applied(sides[1], power - k)
        right = [*[acb(0)] * excess, *applied(sides[-1], power - k + excess)]
        return [x * scale - y for x, y in zip(left, right, strict=True)][-2::-1]

    found, rows = [acb(1)], [equation(0)]
    for k in range(1, count):
        rows.append(equation(k))
        earlier = (found[i] * rows[i][k - i] for i in range(max(0, k + 1 - len(rows[0])), k))
        found.append(-sum(earlier, acb(0)) / rows[k][0])
    return found
