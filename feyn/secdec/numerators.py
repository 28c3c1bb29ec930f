"""A numerator as input for pySecDec, which does its own tensor reduction.

It takes no open indices, so each is contracted with a vector n of its own. The products n·n' and
n·p stay parameters. With those of one structure set to 1, and the others to 0, the integral is the
coefficient of that structure; so one build serves for all, and no Gram determinant enters.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, count

import sympy as sp

from feyn.model import structures
from feyn.model.amplitude import DIMENSION_SYMBOL, NumeratorTerm, TensorPolynomial
from feyn.model.family import Family
from feyn.model.structures import METRIC
from feyn.model.values import EPS, Point


def dimension(family: Family) -> sp.Expr:
    """pySecDec needs a regulator, so a fixed dimension gets one."""
    return family.dimension.expression() - (0 if family.is_regulated else 2 * EPS)


def polynomial_at(numerator: TensorPolynomial, family: Family, point: Point) -> TensorPolynomial:
    """The numerator in eps, and with the point's values if it divides by a scale."""
    values = [
        term.coefficient.xreplace({DIMENSION_SYMBOL: dimension(family)}) for term in numerator.terms
    ]
    if not all(x.is_polynomial(*numerator.symbols) for x in values if numerator.symbols):
        values = [x.xreplace(point) for x in values]
    terms = zip(numerator.terms, values, strict=True)
    return replace(numerator, terms=tuple(replace(term, coefficient=x) for term, x in terms))


def selectors(rank: int, momenta: int) -> dict[tuple[tuple[int, ...], int], tuple[str, str]]:
    """For each factor that a structure may have, its product of vectors and the name of that."""
    pairs = {
        ((i, j), METRIC): (f"n{i}*n{j}", f"nn{i}x{j}") for i, j in combinations(range(rank), 2)
    }
    return pairs | {
        ((i,), a): (f"n{i}*p{a}", f"np{i}x{a}") for i in range(rank) for a in range(momenta)
    }


def selections(numerator: TensorPolynomial, family: Family) -> dict[str, dict[str, int]]:
    """For each structure, the values of the `selectors` that pick it. A scalar has one, named ''."""
    rank, momenta = len(numerator.indices), family.kinematics.momenta
    metric = -1 if numerator.is_euclidean else 1  # δ = -g
    return {
        structures.name(structure, numerator.indices, momenta): {
            name: (factor in structure) * (metric if factor[1] == METRIC else 1)
            for factor, (_, name) in selectors(rank, len(momenta)).items()
        }
        for structure in structures.structures(range(rank), len(momenta))
    }


def denominator(numerator: TensorPolynomial) -> sp.Expr:
    """The polynomial in eps that the coefficients divide by. It goes into pySecDec's prefactor."""
    return sp.lcm_list(
        [sp.denom(sp.together(x.coefficient)) for x in numerator.terms] or [sp.S.One]
    )


def written(
    numerator: TensorPolynomial, vectors: list[str], text: Callable[[sp.Expr], str]
) -> tuple[str, list[str]]:
    """The numerator times its `denominator`, and the Lorentz indices that it needs."""
    common = denominator(numerator)
    most = max(
        (len(x.vectors) + sum(p.degree for p in x.products) for x in numerator.terms), default=0
    )
    terms = (
        "*".join([f"({text(sp.cancel(term.coefficient * common))})", *_factors(term, vectors)])
        for term in numerator.terms
    )
    return " + ".join(terms), [f"mu{i}" for i in range(most)]


def _factors(term: NumeratorTerm, vectors: list[str]) -> Iterator[str]:
    indices = (f"mu{i}" for i in count())
    for product in term.products:
        for mu in (next(indices) for _ in range(product.degree)):
            entries = (
                f"({-c})*{p}({mu})*{q}({mu})"
                for p, row in zip(vectors, product.form, strict=True)
                for q, c in zip(vectors, row, strict=True)
                if c
            )
            yield f"({' + '.join(entries)})"
    for (i, momentum), mu in zip(term.vectors, indices, strict=False):
        parts = (f"({c})*{q}({mu})" for c, q in zip(momentum, vectors, strict=True))
        yield f"({' + '.join(parts)})*n{i}({mu})"
    yield from (f"nn{i}x{j}" for i, j in term.metrics)
