"""The local solution at t = 0, where some rows have no shift.

Each unknown is a Taylor series, plus series t^λ·(log t)^k/k! whose λ is not whole. Given the earlier
unknowns, Frobenius' recurrence fixes all of it but one constant, and the value at a small t fixes that.
With a shift it is the term t^0. Without, it is that of t^(exponent - eps), where the recurrence divides
by zero and a further logarithm begins.
"""

from collections.abc import Mapping, Sequence
from math import factorial

from flint import acb, acb_poly, fmpq

from mob.ode.blocks.pivots import Misses
from mob.ode.blocks.series import NO_TERMS, SLOWEST, Truncated
from mob.ode.okubo.system import OkuboSystem
from mob.watch import checkpoint

# For each λ from 0 to 1, the series of each power of the logarithm.
LogTower = dict[fmpq, list[Truncated]]
WHOLE = fmpq(0)


def local_solution(
    system: OkuboSystem, eps: fmpq, t: acb, values: Sequence[acb], terms: int
) -> list[LogTower]:
    """That of each unknown, from its value at t, where so many terms are needed."""
    found: list[LogTower] = []
    slopes: list[LogTower] = []
    for (shift, exponent, links), value in zip(system.rows, values, strict=True):
        checkpoint("removing the auxiliary mass")
        drive = combined([(slopes[j], weight.ball()) for j, weight in links])
        power = exponent - eps
        if shift:
            ball = shift.ball()
            y = {kind: _shifted(ball, power, kind, own, terms) for kind, own in drive.items()}
            free = {WHOLE: [_binomial(ball, power, terms)]}
        else:
            y = {kind: _unshifted(power - kind, own) for kind, own in drive.items()}
            free = {power - power.floor(): [Truncated(int(power.floor()), acb_poly([1]))]}
        constant = ((value - _at(y, t)) / _at(free, t)).mid()
        found.append(combined([(y, acb(1)), (free, constant)]))
        slopes.append({kind: _derivative(kind, own) for kind, own in found[-1].items()})
    return found


def combined(parts: Sequence[tuple[LogTower, acb]]) -> LogTower:
    """Σ weight·tower"""
    total: LogTower = {}
    for tower, weight in parts:
        for kind, levels in tower.items():
            own = total.setdefault(kind, [])
            own += [NO_TERMS] * (len(levels) - len(own))
            for k, series in enumerate(levels):
                own[k] += series if weight == 1 else series.scaled(weight)
    return total


def growing(tower: LogTower) -> Misses:
    """The coefficients of the terms that grow like a power as t → 0, as in `blocks/growth`."""
    return {
        (kind, k, n): series[n].mid()
        for kind, levels in tower.items()
        for k, series in enumerate(levels)
        for n in range(series.low, int((-SLOWEST - kind).floor()) + 1)
    }


def _at(tower: Mapping[fmpq, Sequence[Truncated]], t: acb) -> acb:
    log = t.log()
    terms = (
        series(t) * (log * kind).exp() * log**k / factorial(k)
        for kind, levels in tower.items()
        for k, series in enumerate(levels)
    )
    return sum(terms, acb(0))


def _derivative(kind: fmpq, levels: Sequence[Truncated]) -> list[Truncated]:
    def alone(x: Truncated) -> Truncated:
        if not kind and not x.low:  # a Taylor series stays one
            return Truncated(0, x.polynomial.derivative())
        scaled = x.polynomial.derivative().left_shift(1) + x.polynomial * (kind + x.low)
        return Truncated(x.low - 1, scaled)

    above = (Truncated(x.low - 1, x.polynomial) for x in (*levels[1:], NO_TERMS))
    return [alone(x) + y for x, y in zip(levels, above, strict=True)]


def _binomial(shift: acb, power: fmpq, terms: int) -> Truncated:
    """(1 + t/shift)^power"""
    coefficients, scale = [acb(1)], 1 / shift
    for n in range(terms):
        coefficients.append(coefficients[-1] * scale * ((power - n) / (n + 1)))
    return Truncated(0, acb_poly(coefficients))


def _shifted(
    shift: acb, power: fmpq, kind: fmpq, drive: Sequence[Truncated], top: int
) -> list[Truncated]:
    """A solution of (t + shift)·y' = power·y + drive, with no term t^0."""
    low = min((g.low for g in drive if g), default=top)
    scale, factor = 1 / shift, acb(power)
    divisors = [acb(1 / (kind + n + 1)) for n in range(low, top)]
    above: list[acb] = []
    levels: list[Truncated] = []
    for g in reversed(drive):
        y = slope = acb(0)
        coefficients = []
        for k, known in enumerate(g.orders(low, top - 1)):
            slope = ((factor * y + known - slope) * scale).mid()
            y = (slope - above[k] if above else slope) * divisors[k]
            coefficients.append(y)
        above = coefficients
        levels.insert(0, Truncated(low + 1, acb_poly(coefficients)))
    return levels


def _unshifted(resonance: fmpq, drive: Sequence[Truncated]) -> list[Truncated]:
    """A solution of t·y' = power·y + drive, where the order `resonance` would be t^power."""
    order = int(resonance.p) if resonance.q == 1 else None

    def from_below(k: int) -> Truncated:
        """What the resonance of the next lower power of the logarithm leaves to this one."""
        if order is None or not k:
            return NO_TERMS
        return Truncated.of(order, [drive[k - 1][order]])

    levels = [from_below(len(drive))]
    for k in reversed(range(len(drive))):
        rest = drive[k] + levels[0].scaled(-1)
        pairs = enumerate(rest.polynomial.coeffs(), rest.low)
        own = [x / (n - resonance) if n != order else acb(0) for n, x in pairs]
        levels.insert(0, Truncated(rest.low, acb_poly(own)) + from_below(k))
    return levels if levels[-1] else levels[:-1]
