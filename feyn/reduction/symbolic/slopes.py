"""The derivative of an integrand in a scale, with the same propagators and in the same dimension.

An integral depends on the external momenta only through their Gram matrix G. So they may be moved by
any dp = A·p with A·G = dG/2, and each propagator then changes by a quadratic form. That needs G to be
invertible, as far as the scale moves it (A. V. Kotikov, Phys. Lett. B 254 (1991) 158; E. Remiddi,
arXiv:hep-th/9711188).
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from feyn.model.amplitude import NumeratorTerm
from feyn.model.family import Line, Numerator
from feyn.reduction.symbolic.integrands import Setting, Summed
from feyn.reduction.topology import LinePowers
from mob import checkpoint

_FactorPowers = frozenset[tuple[Numerator, int]]  # factors of degree 1, and their powers


class Slope:
    """The derivative in one scale. ZeroDivisionError if no motion of the momenta gives it."""

    def __init__(self, setting: Setting, scale: sp.Symbol) -> None:
        self._setting, self._scale = setting, scale
        self._motion = sp.diag(sp.zeros(setting.loops), _motion(sp.Matrix(setting.gram), scale))
        self._change = cache(self._changed)

    def of(self, integrands: Iterable[Summed]) -> list[Summed]:
        sums: dict[LinePowers, dict[_FactorPowers, sp.Expr]] = {}
        for powers, upstairs in integrands:
            for term in upstairs:
                checkpoint("differentiating")
                for raised, product, coefficient in self._terms(powers, term):
                    own, key = sums.setdefault(raised, {}), frozenset((+product).items())
                    own[key] = own.get(key, 0) + coefficient
        return [
            Summed(powers, tuple(_term(c, product) for product, c in own.items() if c != 0))
            for powers, own in sums.items()
        ]

    def _terms(
        self, powers: LinePowers, term: NumeratorTerm
    ) -> Iterator[tuple[LinePowers, Counter[Numerator], sp.Expr]]:
        product = Counter(
            Numerator(x.form, x.mass2, 1) for x in term.products for _ in range(x.degree)
        )
        yield powers, product, term.coefficient.diff(self._scale)
        for factor, power in product.items():
            number, change = self._change(factor)
            yield powers, product - Counter([factor]) + change, term.coefficient * power * number
        for i, power in enumerate(powers):
            number, change = self._change(self._setting.propagators[i])
            if power and number != 0:
                raised = (*powers[:i], power + 1, *powers[i + 1 :])
                yield raised, product + change, -term.coefficient * power * number

    def _changed(self, factor: Line | Numerator) -> tuple[sp.Expr, Counter[Numerator]]:
        """Its derivative, as a coefficient and at most one factor."""
        form, mass2 = sp.Matrix(factor.form), factor.mass2.diff(self._scale)
        form = _moved(form, form.diff(self._scale), self._motion)
        if not any(form):
            return mass2, Counter()
        return sp.S.One, Counter([Numerator(tuple(map(tuple, form.tolist())), mass2, 1)])


def _moved(form: sp.Matrix, slope: sp.Matrix, motion: sp.Matrix) -> sp.Matrix:
    """The change of a quadratic form, in lowest terms."""
    size = form.rows
    whole = DomainMatrix.from_Matrix(sp.Matrix.hstack(form, slope, motion)).to_field()
    moved = whole[:, :size] * whole[:, 2 * size :]
    return (whole[:, size : 2 * size] + moved + moved.transpose()).to_Matrix()


def _term(coefficient: sp.Expr, product: _FactorPowers) -> NumeratorTerm:
    return NumeratorTerm(coefficient, tuple(Numerator(x.form, x.mass2, k) for x, k in product))


def _motion(gram: sp.Matrix, scale: sp.Symbol) -> sp.Matrix:
    """An A with A·G = dG/2."""
    size = gram.rows
    motion = sp.zeros(size)
    if gram.has(scale):
        both = DomainMatrix.from_Matrix(gram.row_join(gram.diff(scale) / 2)).to_field()
        rows, places = both.rref()
        if max(places) >= size:
            raise ZeroDivisionError
        for place, row in zip(places, rows.to_Matrix().tolist(), strict=False):
            motion[:, place] = row[size:]
    return motion
