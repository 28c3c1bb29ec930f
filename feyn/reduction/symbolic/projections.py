"""The coefficient of each tensor structure, as a scalar polynomial under the same integral.

A vector is q = Σ (q·v_i)·p_i + q⊥, where the v_i are dual to the external momenta p_i. The integral
averages a product of q⊥ over the transverse directions, which leaves products of g⊥ = g - Σ v_i·p_i.
Their coefficients come from a small matrix that depends on the dimension alone, so the large Gram
matrix of all structures is never inverted.

W. L. van Neerven and J. A. M. Vermaseren, Phys. Lett. B 137 (1984) 241.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import chain, product
from math import prod

import networkx as nx
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from feyn.brackets.components import components
from feyn.model.amplitude import DIMENSION_SYMBOL, Amplitude, NumeratorTerm
from feyn.model.family import Numerator
from feyn.model.kinematics import Momentum
from feyn.model.structures import METRIC, Structure, name, structures
from feyn.model.values import Point
from feyn.reduction.symbolic.integrands import Setting, Upstairs, upstairs_at, value_at
from mob import Unreachable, checkpoint

_TRANSVERSE = sp.Symbol("#transverse")  # the number of dimensions beside the external momenta


def projections(amplitude: Amplitude, setting: Setting, point: Point) -> list[Upstairs]:
    """One for each of the sums of its `components`. They will be needed at the `point`."""
    numerator, momenta = amplitude.numerator, setting.kinematics.momenta
    terms = upstairs_at(numerator.terms, {DIMENSION_SYMBOL: setting.dimension})
    if not numerator.indices:
        return [terms]
    frame, numbers = _DualFrame(setting, point), components(amplitude).structures
    found: dict[int, Upstairs] = {}
    for structure in structures(range(len(numerator.indices)), len(momenta)):
        if (number := numbers[name(structure, numerator.indices, momenta)]) not in found:
            sign = (-1) ** (numerator.is_euclidean * sum(kind == METRIC for _, kind in structure))
            found[number] = tuple(
                NumeratorTerm(sign * c * scalar.coefficient, (*scalar.products, *products))
                for term, scalar in zip(numerator.terms, terms, strict=True)
                for c, products in frame.coefficient(term, structure)
            )
    return [found[number] for number in sorted(found)]


class _DualFrame:
    """Vectors are columns of coefficients of the loop momenta and the external ones."""

    def __init__(self, setting: Setting, point: Point) -> None:
        size = len(setting.gram)
        gram = sp.Matrix(size, size, lambda i, j: setting.gram[i][j])
        if value_at(sp.cancel(gram.det()), point) == 0:
            raise Unreachable(
                "a tensor integral cannot be reduced to masters where the Gram determinant of the "
                "external momenta vanishes; contract its indices, or take its value by feyn run"
            )
        self._loops, transverse = setting.loops, setting.dimension - size
        self._inverse = gram.inv().applyfunc(sp.cancel)
        self._duals = sp.zeros(setting.loops, size).col_join(self._inverse)
        self._along, self._across = cache(self._along_of), cache(self._across_of)
        # Most coefficients recur, and cancelling is what takes the time.
        self._lowest = cache(lambda c: sp.cancel(c.xreplace({_TRANSVERSE: transverse})))

    def coefficient(
        self, term: NumeratorTerm, structure: Structure
    ) -> Iterator[tuple[sp.Expr, tuple[Numerator, ...]]]:
        """That of a structure in the term's vectors and metrics, as a sum of products."""
        pairs = {own for own, kind in structure if kind == METRIC}
        if not pairs >= (metrics := {tuple(sorted(pair)) for pair in term.metrics}):
            return
        vectors = dict(term.vectors)
        singles = {own[0]: kind for own, kind in structure if kind != METRIC}
        sums: dict[frozenset[tuple[Numerator, int]], sp.Expr] = {}
        # Two external momenta may also come from a g⊥.
        for split in structures(singles, 1):
            checkpoint("projecting on tensor structures")
            further = [own for own, kind in split if kind == METRIC]
            factor = prod(-self._inverse[singles[a], singles[b]] for a, b in further)
            along = [
                self._along(vectors[x[0]], singles[x[0]]) for x, kind in split if kind != METRIC
            ]
            order = [a for pair in (*(pairs - metrics), *further) for a in pair]
            for pairing, weight in _weights(len(order)) if factor != 0 else ():
                across = (
                    self._across(vectors[order[a]], vectors[order[b]]) for (a, b), _ in pairing
                )
                for chosen in product(*across):
                    key = frozenset(Counter(chain(along, *(x for _, x in chosen))).items())
                    sums[key] = sums.get(key, 0) + prod(c for c, _ in chosen) * factor * weight
        for key, c in sums.items():
            products = tuple(Numerator(x.form, x.mass2, degree) for x, degree in key)
            yield self._lowest(c), products

    def _along_of(self, vector: Momentum, momentum: int) -> Numerator:
        return _scalar_product(sp.Matrix(vector) * self._duals[:, momentum].T)

    def _across_of(self, one: Momentum, other: Momentum) -> list[tuple[int, tuple[Numerator, ...]]]:
        """The terms of q⊥·r⊥ = q·r - Σ (q·p_i)·(r·v_i)."""
        q, units = sp.Matrix(one), sp.eye(len(one))[self._loops :, :]
        return [
            (1, (_scalar_product(q * sp.Matrix(other).T),)),
            *(
                (-1, (_scalar_product(q * units[i, :]), self._along(other, i)))
                for i in range(units.rows)
            ),
        ]


def _scalar_product(form: sp.Matrix) -> Numerator:
    rows = (-(form + form.T) / 2).tolist()
    return Numerator(tuple(map(tuple, rows)), sp.S.Zero, 1)


@cache
def _weights(count: int) -> list[tuple[Structure, sp.Expr]]:
    """The share of each pairing of so many vectors in the coefficient of g⊥^01·g⊥^23·…"""
    pairings = list(structures(range(count), 0))

    def contracted(one: Structure, other: Structure) -> sp.Expr:
        return _TRANSVERSE ** nx.number_connected_components(nx.Graph(x for x, _ in one + other))

    gram = DomainMatrix.from_Matrix(
        sp.Matrix([[contracted(a, b) for a in pairings] for b in pairings])
    )
    return list(zip(pairings, gram.to_field().inv().to_Matrix()[0, :], strict=True))
