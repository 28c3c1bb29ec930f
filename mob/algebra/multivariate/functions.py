"""The exact form of a program's functions of several variables.

Denominators are found first and for all functions together, since they share a few short factors.
What is left is polynomial interpolation. Every result has been tested at random points modulo a prime
that had no part in it. Accidents modulo a short prime cost a second round for the functions that they
hit, and nothing else.

T. Peraro, "Scattering amplitudes over finite fields and multivariate functional reconstruction",
arXiv:1608.01902.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from math import prod

import numpy as np
from flint import fmpq_mpoly

from mob.algebra.grids import MOST_PRIMES, MOST_UNLUCKY
from mob.algebra.multivariate.numerators import hull, numerators
from mob.algebra.multivariate.poles import Outline, outline, pole_factors
from mob.algebra.multivariate.probe import Probe, TooHighADegree
from mob.algebra.multivariate.products import Factored, homogenised, ring
from mob.algebra.multivariate.weights import Homogeneity, homogeneity
from mob.algebra.primes import short_primes
from mob.algebra.programs import Indices, Program
from mob.errors import Unreachable
from mob.watch import checkpoint

# Limits.
LOT_WORDS = 30_000_000  # values of functions that are held at once
MOST_GRID = 5_000_000  # places in the grid of one function
MOST_TERMS = 200_000_000  # that all numerators together might have

_RealFunction = tuple[
    fmpq_mpoly, dict[str, tuple[fmpq_mpoly, int]]
]  # a numerator, and the factors below


def reconstruct_products(program: Program, name: str) -> list[Factored]:
    """The program's functions. Refusals speak of them by `name`.

    >>> import sympy as sp
    >>> from mob.algebra.programs import Recorder
    >>> recorder = Recorder(1)
    >>> (x, y, z), two = recorder.variables, recorder.constant(2)
    >>> quotient = recorder.dot([x, recorder.inverse(recorder.dot([y, y, two, z]))])
    >>> reconstruct_products(recorder.program([quotient]), "it")[0].expression(sp.symbols("x y z"))
    x/(y**2 + 2*z)
    """
    if not len(program.outputs):
        return []
    probe, size = Probe.of(program), program.variables
    parts: dict[int, _RealFunction] = {}
    for attempt in range(MOST_UNLUCKY):
        probe = probe.part([k for k, row in enumerate(probe.rows.tolist()) if row not in parts])
        try:
            parts |= _round(probe, attempt, name)
        except ZeroDivisionError:
            continue
        except TooHighADegree:
            raise Unreachable(
                f"the degrees are too high for an exact form of {name}; give more numbers, or lower powers"
            ) from None
        if parts.keys() >= set(probe.rows.tolist()):
            nought: _RealFunction = ring(size).from_dict({}), {}
            rows = range(0, 2 * len(program.outputs), 2)
            return [_joined(parts[k], parts.get(k + 1, nought)) for k in rows]
    raise Unreachable(f"the numbers are too long for an exact form of {name}")


def _round(probe: Probe, attempt: int, name: str) -> dict[int, _RealFunction]:
    """The functions, by their rows, but for a few that were unlucky."""

    def primes() -> Iterator[int]:
        return islice(short_primes(), attempt, MOST_PRIMES * MOST_UNLUCKY, MOST_UNLUCKY)

    first = primes()
    scaling = homogeneity(probe, next(first))
    probe = replace(probe, dropped=scaling.dropped if scaling else None)
    factors = pole_factors(probe, first)
    whole = outline(probe, factors, next(first, 0) or next(primes()))
    found = dict.fromkeys(
        np.flatnonzero(whole.degrees[:, -1] < 0).tolist(), ring(probe.variables).from_dict({})
    )
    for lot in _lots(whole, name):
        own = numerators(probe.part(lot), whole.part(lot), primes())
        found |= {int(lot[k]): numerator for k, numerator in own.items()}
    restored = [homogenised(x, scaling.weights) if scaling else (x, 0) for x in factors]
    return {
        int(probe.rows[k]): _restored(numerator, restored, whole.powers[k].tolist(), scaling, k)
        for k, numerator in found.items()
    }


def _lots(whole: Outline, name: str) -> Iterator[Indices]:
    """The functions that do not vanish, the small ones first, as many at a time as there is room for."""
    sizes = (whole.degrees[:, :-2] + 1).prod(axis=1)
    order = np.argsort(sizes, kind="stable")
    order = order[whole.degrees[order].min(axis=1) >= 0]
    if sizes.max() > MOST_GRID or sizes.sum() > MOST_TERMS:
        raise Unreachable(f"{name} might have {sizes.sum():,} terms, which would not fit in memory")
    while len(order):
        count = len(order)
        while count > 1 and count * hull(whole.degrees[order[:count]]).sum() > LOT_WORDS:
            count = count * 3 // 4
        yield order[:count]
        order = order[count:]


def _restored(
    numerator: fmpq_mpoly,
    factors: list[tuple[fmpq_mpoly, int]],
    powers: list[int],
    scaling: Homogeneity | None,
    position: int,
) -> _RealFunction:
    """With the variable that was dropped. The `factors` have it already, and come with their degrees."""
    pairs = [(factor, power) for factor, power in zip(factors, powers, strict=True) if power]
    below = [(factor, power) for (factor, _), power in pairs]
    if scaling:
        numerator, degree = homogenised(numerator, scaling.weights)
        missing = scaling.degrees[position] - degree + sum(d * power for (_, d), power in pairs)
        variable = numerator.context().gen(scaling.dropped)
        numerator *= variable ** max(missing, 0)
        below.append((variable, max(-missing, 0)))
    return numerator, {str(factor): (factor, power) for factor, power in below}


def _joined(real: _RealFunction, imaginary: _RealFunction) -> Factored:
    """real + i·imaginary"""
    checkpoint("factorising the coefficients")
    wider = ring(real[0].context().nvars() + 1)
    below = real[1] | {
        key: item for key, item in imaginary[1].items() if item[1] > real[1].get(key, (0, 0))[1]
    }

    def widened(part: _RealFunction) -> fmpq_mpoly:
        lacks = ((x, power - part[1].get(key, (x, 0))[1]) for key, (x, power) in below.items())
        return prod((x**k for x, k in lacks if k), start=part[0]).project_to_context(wider)

    numerator = widened(real)
    if imaginary[0]:
        numerator += wider.gens()[-1] * widened(imaginary)
    return Factored.of(numerator, ((x.project_to_context(wider), k) for x, k in below.values()))
