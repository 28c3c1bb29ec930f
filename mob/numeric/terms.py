"""The terms of a series, added up shell by shell.

A shell holds the terms of equal order Σ weight·index. Indices are taken one at a time, and partial
products that the remaining Gammas cannot tell apart are added before going on. Where Gammas couple
the indices only through their sum this is a convolution, and costs O(N²) at any index. The schedule
depends on the slopes alone, so it serves every eps. Gammas come from tables made by recurrence
(DLMF §5.5). The schedule is our own; it is the distributive law, applied one index at a time.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise
from math import lcm, prod
from operator import add, mul

from flint import arb, ctx, fmpq

from mob.algebra.affine import Affine
from mob.algebra.gaussian import Gaussian
from mob.algebra.lattice import Vector, Vectors
from mob.balls.sizes import Number
from mob.errors import Unreachable
from mob.series.basis import Series
from mob.watch import checkpoint

MOST_TERMS = 1_500_000  # in one layer of one schedule; more would pass a gigabyte


@dataclass(frozen=True)
class _Layer:
    sources: list[int]  # for each product: the state that it extends,
    values: list[int]  # and the value of the new index
    bounds: list[int] | None  # products between two bounds are added; None if all are apart
    closing: dict[int, list[int]]  # the argument, in each new state, of each form now complete


@dataclass(frozen=True)
class Terms:
    """The terms, or sums of terms, of a series, by rising order."""

    values: list[Number]
    orders: list[int]
    indices: list[list[int]]  # for each index its value in each term, if the terms were kept apart


@lru_cache(maxsize=64)
def _schedule(forms: Vectors, limit: int, kept: int) -> tuple[list[_Layer], list[Vector]]:
    """How to run over all indices with forms[0]·n ≤ limit, keeping the first `kept` forms apart."""
    last = [max(i for i, x in enumerate(form) if x) for form in forms]
    states: list[Vector] = [(0,) * len(forms)]
    layers = []
    for i, step in enumerate(zip(*forms, strict=True)):
        alive = [int(f < kept or last[f] >= i) for f in range(len(forms))]
        reached: dict[Vector, list[tuple[int, int]]] = {}
        if sum((limit - state[0]) // step[0] + 1 for state in states) > MOST_TERMS:
            raise Unreachable("the series need too many terms")
        for source, old in enumerate(states):
            if not source % 256:
                checkpoint("summing series")
            state = tuple(map(mul, old, alive))
            for value in range((limit - state[0]) // step[0] + 1):
                reached.setdefault(state, []).append((source, value))
                state = tuple(map(add, state, step))
        states = sorted(reached)
        moves = [move for state in states for move in reached[state]]
        bounds = list(accumulate((len(reached[state]) for state in states), initial=0))
        closing = {f: [s[f] for s in states] for f in range(kept, len(forms)) if last[f] == i}
        merged = bounds if len(moves) > len(states) else None
        layers.append(_Layer([m[0] for m in moves], [m[1] for m in moves], merged, closing))
    return layers, [state[:kept] for state in states]


def terms(
    series: Series,
    weights: Vector,
    limit: int,
    parameters: Mapping[str, fmpq],
    bases: Sequence[Gaussian],
    apart: bool = False,
) -> tuple[Number, Terms]:
    """A common factor, and the terms of order up to `limit`; each alone if they are kept `apart`."""
    size = len(series.indices)
    gammas = series.gammas
    exponents = [exponent for _, exponent in series.powers]
    factor = prod((b.power(e.at(parameters)) for b, e in zip(bases, exponents, strict=True)),
                  start=arb(series.factor))  # fmt: skip
    tables = []
    for n, weight in zip(series.indices, weights, strict=True):
        ratio = -prod((b.power(e[n]) for b, e in zip(bases, exponents, strict=True)), start=arb(1))
        steps = (ratio / k for k in range(1, limit // weight + 1))
        tables.append(list(accumulate(steps, mul, initial=arb(1))))

    coupling: dict[Vector, list[tuple[fmpq, int, int]]] = {}
    for form, sign in gammas:
        slope, grain = integer_slope(series, form)
        moving = [i for i, x in enumerate(slope) if x]
        offset = form.at(parameters)
        if not moving:
            factor *= _gamma(offset, sign)
        elif len(moving) == 1:
            i = moving[0]
            arguments = [slope[i] * k for k in range(len(tables[i]))]
            table = _gamma_table(offset, grain, sign, set(arguments))
            tables[i] = list(map(mul, tables[i], map(table.__getitem__, arguments)))
        else:
            coupling.setdefault(slope, []).append((offset, grain, sign))
    if not size:
        return factor, Terms([arb(1)], [0], [])

    units = tuple(tuple(int(i == j) for j in range(size)) for i in range(size)) if apart else ()
    forms = (weights, *units, *sorted(coupling))
    layers, states = _schedule(forms, limit, 1 + len(units))
    values = [arb(1)]
    for layer, column in zip(layers, tables, strict=True):
        checkpoint("summing series")
        old = map(values.__getitem__, layer.sources)
        values = list(map(mul, old, map(column.__getitem__, layer.values)))
        if layer.bounds:
            values = [sum(values[a + 1 : b], values[a]) for a, b in pairwise(layer.bounds)]
        for f, arguments in layer.closing.items():
            needed = set(arguments)
            table, *others = (_gamma_table(*gamma, needed) for gamma in coupling[forms[f]])
            for other in others:
                table = {k: value * other[k] for k, value in table.items()}
            values = list(map(mul, values, map(table.__getitem__, arguments)))
    orders, *indices = map(list, zip(*states, strict=True))
    return factor, Terms(values, orders, indices)


def integer_slope(series: Series, form: Affine) -> tuple[Vector, int]:
    """The slope of `form` as integers over a common denominator."""
    slope = series.slope(form)
    grain = lcm(*(int(x.q) for x in slope))
    return tuple(int((x * grain).p) for x in slope), grain


def _gamma_table(offset: fmpq, grain: int, sign: int, needed: set[int]) -> dict[int, arb]:
    """Γ(offset + k/grain)^sign for at least the k that are `needed`.

    The recurrence runs the way that only multiplies, so the zeros of 1/Γ come out exactly.
    """
    low, high = min(needed), max(needed)
    if high - low > 30 * len(needed):
        return {k: _gamma(offset + fmpq(k, grain), sign) for k in needed}
    table = {}
    start, stop = (low, high + 1) if sign > 0 else (high, low - 1)
    for first in range(start, stop, sign)[:grain]:
        argument = offset + fmpq(first, grain)
        value = _gamma(argument, sign)
        whole = int(argument.floor())
        below, above = arb(argument - whole), arb(argument - whole - 1)
        if sign < 0:
            whole -= 1
        for k in range(first, stop, sign * grain):
            table[k] = value
            # Adding an integer of the same sign loses no digits, however near a pole is.
            value = value * (below + whole if whole >= 0 else above + (whole + 1))
            whole += sign
    return table


def _gamma(argument: fmpq, sign: int) -> arb:
    """Γ(argument)^sign, to full relative precision next to a pole too."""
    if argument > 0:
        whole = int(argument.ceil()) - 1
        fraction = argument - whole
        value = _gamma_of_fraction(fraction.p, fraction.q, ctx.prec) * arb(fraction).rising(whole)
        return value if sign > 0 else 1 / value
    if argument.q == 1 and sign > 0:
        raise Unreachable("a Gamma function of the series is at a pole")
    nearest = (argument + fmpq(1, 2)).floor()
    inverse = arb(argument - nearest).sin_pi() * _gamma(1 - argument, 1) / arb.pi()
    if nearest % 2:
        inverse = -inverse
    return inverse if sign < 0 else 1 / inverse


@lru_cache(maxsize=4096)
def _gamma_of_fraction(numerator: int, denominator: int, bits: int) -> arb:
    return arb(fmpq(numerator, denominator)).gamma()
