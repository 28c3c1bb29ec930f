"""The syntax of a numerator: sums and products in which vectors are told from scalars.

k.p, k*p and k^2 are scalar products. The dot binds most tightly, so k.p^2 is (k.p)², and stars pair
their vectors from the left. q[mu] is a component, of a sum too, and g[mu,nu] the metric.

While the text is read, a vector is an expression that is linear in the symbols of the momenta. Each
product and each factor with an index becomes a symbol of its own, so that the rest is plain algebra.
"""

from collections.abc import Collection
from typing import NamedTuple

import sympy as sp

from feyn.errors import suggestion
from feyn.model.values import EPS
from mob.algebra.parse import Bounded, Parser

METRIC = "g"
_IMAGINARY_UNIT = ("sqrt", "(", "-", "1", ")")  # since I is a plain symbol


class IndexedFactor(NamedTuple):
    """A momentum with one index; or, with no momentum and two, the metric."""

    momentum: sp.Symbol | None
    indices: tuple[str, ...]


class NumeratorParser(Parser):
    """`products` and `indexed` say what the new symbols stand for. Faults are ValueErrors."""

    most_characters, most_terms = 500_000, 20_000  # limits

    def __init__(self, text: str, momenta: Collection[sp.Symbol]) -> None:
        super().__init__(text, {"ε": EPS}, {})
        self._momenta = frozenset(momenta)
        self.products: dict[tuple[sp.Symbol, ...], sp.Dummy] = {}
        # Each mention has its own symbol, so that terms which cancel still show their indices.
        self.indexed: dict[sp.Dummy, IndexedFactor] = {}

    def whole(self) -> sp.Expr:
        value = super().whole()
        if vector := self._vector(value):
            name = next(iter(vector))
            raise ValueError(
                f"the vector {name} is left over; write {name}[mu], or a product with one of the "
                f"momenta ({self._known})"
            )
        return value

    def multiply(self, left: sp.Expr, right: sp.Expr, divide: bool) -> sp.Expr:
        if divide:
            self._require_constant(right)
            return left / right
        one, other = self._vector(left), self._vector(right)
        if not (one and other):
            return left * right
        return sp.Add(*(a * b * self._pair(p, q) for p, a in one.items() for q, b in other.items()))

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if not exponent.is_Integer:
            raise ValueError(f"it is no polynomial, since it has the power {exponent}")
        if not self._vector(base):
            scalar, times = base, exponent
        elif exponent == 1:
            return base
        elif exponent % 2:
            raise ValueError("a vector has an odd power; write k^2*k[mu] or k^2*k.p")
        else:
            scalar, times = self.multiply(base, base, divide=False), exponent // 2
        if times < 0:
            self._require_constant(scalar)
        return scalar**times

    def factor(self, depth: int) -> Bounded:
        name = self.peek()
        value = self._plain_factor(depth)
        if self.take("."):
            other_name = self.peek()
            other = self._plain_factor(depth)
            self._require_vector(value.expression, name)
            self._require_vector(other.expression, other_name)
            return self.times(value, other)
        if not self.take("["):
            return value
        indices = self._indices()
        if name == METRIC and len(indices) == 2:
            return Bounded(self._mention(None, indices), degree=1)
        if len(indices) != 1 or (name == METRIC and not self._vector(value.expression)):
            raise ValueError(f"a vector has one index, and the metric two: k[mu], {METRIC}[mu,nu]")
        vector = self._require_vector(value.expression, name)
        total = sp.Add(*(c * self._mention(q, indices) for q, c in vector.items()))
        return Bounded(total, value.terms, value.degree, value.bits)

    def _plain_factor(self, depth: int) -> Bounded:
        name = self.peek()
        if all(self.peek(i) == token for i, token in enumerate(_IMAGINARY_UNIT)):
            for token in _IMAGINARY_UNIT:
                self.take(token)
            return Bounded(sp.I)
        if self.peek(1) == "(" and (name == METRIC or sp.Symbol(name) in self._momenta):
            raise ValueError(f"write an index as {name}[…], and a product with *")
        if self.peek(1) == "(" and name.isidentifier():
            raise ValueError(f"it is no polynomial, with {name}(…) in it; write products with *")
        return super().factor(depth)

    def _indices(self) -> tuple[str, ...]:
        indices: list[str] = []
        while not indices or self.take(","):
            name = self.peek()
            if not name.isidentifier() or sp.Symbol(name) in self._momenta:
                raise ValueError(f"{name!r} cannot be an index; use a new name, such as mu")
            indices.append(self.take(name))
        if not self.take("]"):
            raise self.unexpected()
        return tuple(indices)

    def _mention(self, momentum: sp.Symbol | None, indices: tuple[str, ...]) -> sp.Dummy:
        symbol = sp.Dummy()
        self.indexed[symbol] = IndexedFactor(momentum, indices)
        return symbol

    def _pair(self, p: sp.Symbol, q: sp.Symbol) -> sp.Dummy:
        pair = tuple(sorted((p, q), key=str))
        return self.products.setdefault(pair, sp.Dummy(".".join(map(str, pair))))

    def _vector(self, value: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
        """The coefficient of each momentum; none for a scalar."""
        present = sorted(value.free_symbols & self._momenta, key=str)
        if present and (rest := value.xreplace(dict.fromkeys(present, sp.S.Zero))) != 0:
            for stray in sorted((x for x in rest.free_symbols if not x.is_Dummy), key=str):
                if sp.Add(*(x for x in sp.Add.make_args(rest) if x.is_Mul or x.is_Symbol)).has(
                    stray
                ):
                    self._require_vector(stray, stray.name)
            raise ValueError(
                f"the vector {present[0]} is added to a scalar; give it an index, or a product with "
                f"one of the momenta ({self._known})"
            )
        return {q: value.diff(q) for q in present}

    def _require_vector(self, value: sp.Expr, name: str) -> dict[sp.Symbol, sp.Expr]:
        if vector := self._vector(value):
            return vector
        if value.is_Symbol and name.isidentifier():
            hint = suggestion(name, (q.name for q in self._momenta))
            raise ValueError(f"{name} is not a momentum; {hint}")
        raise ValueError(f"a dot or an index needs a sum of the momenta ({self._known})")

    def _require_constant(self, divisor: sp.Expr) -> None:
        if self._vector(divisor) or not self.indexed.keys().isdisjoint(divisor.free_symbols):
            raise ValueError("it is no polynomial, since it divides by a vector")

    @property
    def _known(self) -> str:
        return ", ".join(sorted(map(str, self._momenta))) or "none"
