"""Rule E3 where slopes hold parameters: which series to add at a sample, and how far that holds.

exp(-x - x^k) has one series for k > 1 and another for k < 1. The choice depends on the parameters
only through the signs of the slopes' minors and of the weight along each series. A chamber is the
set of parameters on which all those signs stay the same; its slopes are the coefficients of the
indices in the Gammas. Chambers are found by trying seeded points, called samples. That is our own
method, and rests on the choice of series in `mob.series.cones`.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import lcm
from random import Random

import sympy as sp

from mob.algebra.lattice import Vector
from mob.errors import Unreachable
from mob.integrand.formulas.derivation.symbolic_slopes import Sample, Solved
from mob.integrand.rewriting.bracket_terms import RATE
from mob.series.cones import Basis, cone, generic
from mob.watch import checkpoint

# Limits on the work. A chamber that no sample meets is not listed.
TRIALS = 40
MOST_MINORS = 500


@dataclass(frozen=True)
class Chamber:
    """The series of `bases` are the integral where `condition` holds and `small` are small enough."""

    solved: Solved
    bases: tuple[Basis, ...]
    condition: sp.Basic
    small: frozenset[sp.Expr]

    def holds(self, sample: Sample) -> bool:
        bounds = (x < 1 for x in self.small - {1})
        return bool(sp.And(self.condition, *bounds).xreplace(_rounded(sample)))


def samples(first: Sample, parameters: Sequence[sp.Symbol]) -> Iterator[Sample]:
    """`first`, and then seeded random values of the parameters, in every order of size."""
    yield first
    random = Random(0)
    for _ in range(TRIALS if parameters else 0):
        draws = (sp.Rational(int(10007 * 8 ** random.uniform(-1, 1)), 10007) for _ in parameters)
        yield {**first, **dict(zip(parameters, draws, strict=True))}


def chamber(solved: Solved, sample: Sample) -> Chamber:
    """The chamber that `sample` lies in."""
    if not (index := len(solved.variables)):
        return Chamber(solved, ((),), sp.true, frozenset())
    slopes = sp.Matrix([*map(solved.slope, solved.above)])
    imbalance = sp.Matrix(solved.slope(sp.Add(*solved.above) - sp.Add(*solved.below)))
    sizes = _sizes(solved)
    weight = generic(
        _whole(-imbalance.xreplace(sample)),
        [-int((sp.log(x.xreplace(_rounded(sample))) * 2**30).evalf(20)) for x in sizes],
    )
    bases = cone(tuple(map(_whole, slopes.xreplace(sample).tolist())), weight)
    signs, small = _signs_of_minors(slopes, sample), set()
    # With no series at all, the integral is zero on the side of the weight.
    rays = [-slopes[list(basis), :].inv()[:, i] for basis in bases for i in range(index)]
    for ray in rays or [sp.Matrix([sp.sign(w) for w in weight])]:
        if (decay := sp.factor(imbalance.dot(ray))) != 0:
            signs.add(_keeps_sign(decay, sample))
            continue
        steps = [
            sp.factor(k) for k in (ray if index > 1 else ray.xreplace(sample).applyfunc(sp.sign))
        ]
        z = sp.powsimp(sp.Mul(*(x**k for x, k in zip(sizes, steps, strict=True))))
        if z.has(RATE):
            continue
        if index == 1 and z != 1:
            signs.add(z < 1)
        else:
            small.add(sp.S.One if z.is_number else z)
    if (index > 1 and not bases) or (1 in small and solved.bounds):
        raise Unreachable("no series is known to converge, so only values can be had")
    return Chamber(solved, bases, sp.And(*signs), frozenset(small))


def _keeps_sign(expression: sp.Expr, sample: Sample) -> sp.Basic:
    """The inequality under which `expression` has the sign that it has at `sample`."""
    factors = (f.as_base_exp() for f in sp.Mul.make_args(sp.factor(expression)))
    open_part = sp.Mul(
        *(x for x, k in factors if not (k.is_even or x.is_positive or x.is_negative))
    )
    return sp.expand(open_part * sp.sign(open_part.xreplace(sample))) > 0


def _signs_of_minors(slopes: sp.Matrix, sample: Sample) -> set[sp.Basic]:
    rows = list(dict.fromkeys(map(tuple, slopes.tolist())))
    if sp.binomial(len(rows), slopes.cols) > MOST_MINORS:
        raise Unreachable("its exponents allow too many cases, so only values can be had")
    signs = set()
    for chosen in combinations(rows, slopes.cols):
        checkpoint("writing formulas")
        if (minor := sp.cancel(sp.Matrix(chosen).det())) != 0:
            signs.add(_keeps_sign(minor, sample))
    return signs


def _sizes(solved: Solved) -> list[sp.Expr]:
    """For each variable, the factor by which a term grows with it, factorials apart."""
    powers = [(abs(base), solved.slope(exponent)) for base, exponent in solved.powers]
    if len(solved.variables) == 1:  # Γ(v·s) brings |v|^(v·s) with it
        for sign, forms in ((1, solved.above), (-1, solved.below)):
            powers += [(abs(v), [sign * v]) for (v,) in map(solved.slope, forms) if v != 0]
    return [
        sp.powsimp(sp.Mul(*(base ** slope[i] for base, slope in powers)))
        for i in range(len(solved.variables))
    ]


def _rounded(sample: Sample) -> Sample:
    """SymPy would take a fraction's fractional power exactly, and for ever."""
    return {x: value.evalf(20) for x, value in sample.items()}


def _whole(vector: Iterable[sp.Expr]) -> Vector:
    exact = [x if x.is_Rational else sp.Rational(x.evalf(20)) for x in vector]
    return tuple(int(x * lcm(*(y.q for y in exact))) for x in exact)
