"""The constants whose products span the values of polylogarithms at roots of unity.

With a primitive N-th root ξ, the values of all words in 0 and the N-th roots are polynomials in iπ and

    Li_{s1,…,sk}(ξ) = Σ_{n1 > … > nk} ξ^n1 / (n1^s1 ⋯ nk^sk) = ±MPL(0, …, 0, 1/ξ, …, 0, …, 0, 1/ξ, 1),

where s1 … sk runs over the Lyndon words in the odd numbers for N = 2, and in all numbers for N = 3
and 4. Those in the numbers from 2 on do the same for the letters 0, 1 and exp(iπ/3). All sixth roots
take the words of N = 3 with one more index, -1, which stands for the letter -1. Multiple zeta values
take the odd numbers from 3 on, until weight 12. Only the real part is needed if weight plus depth is
even, and only the imaginary part if it is odd.

A word that also belongs to a smaller ring is given that ring's constant, so that a number has one
expression wherever it is found; and a classical polylogarithm stands in where one can. That these
choices still span the values is found numerically, not proved. No fit relies on it to be right.

References: P. Deligne, Publ. Math. IHÉS 112 (2010) 101; D. Broadhurst, arXiv:1409.7204;
J. Blümlein, D. Broadhurst and J. Vermaseren, arXiv:0907.2557.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import sympy as sp
from flint import arb

from feyn.closed.polylogs.function import MPL, ball


class Roots(IntEnum):
    """The letters besides 0."""

    ONE = 1  # multiple zeta values
    SQUARE = 2  # alternating sums
    DELIGNE = 3  # 1 and exp(iπ/3)
    CUBE = 4
    FOURTH = 5
    SIXTH = 6


_SIXTH_ROOT = (1 + sp.sqrt(3) * sp.I) / 2
_ROOT = {
    Roots.ONE: sp.S.One,
    Roots.SQUARE: sp.S.NegativeOne,
    Roots.DELIGNE: _SIXTH_ROOT,
    Roots.CUBE: _SIXTH_ROOT - 1,
    Roots.FOURTH: sp.I,
    Roots.SIXTH: _SIXTH_ROOT - 1,
}


@dataclass(frozen=True, order=True)
class Primitive:
    """The real number that stands for Li_indices at a root of unity; without indices, π."""

    indices: tuple[int, ...]
    roots: Roots

    @property
    def weight(self) -> int:
        return sum(map(abs, self.indices)) or 1

    @property
    def is_imaginary(self) -> bool:
        """Whether it comes with a factor i in the values of polylogarithms, as π does."""
        return (self.weight + len(self.indices)) % 2 == 1


PI = Primitive((), Roots.ONE)


@cache
def primitives(roots: Roots, weight: int) -> tuple[Primitive, ...]:
    """Those of one weight, without π."""
    indices = {
        Roots.ONE: range(3, weight + 1, 2),
        Roots.SQUARE: range(1, weight + 1, 2),
        Roots.DELIGNE: range(2, weight + 1),
        Roots.SIXTH: (-1, *range(1, weight + 1)),
    }.get(roots, range(1, weight + 1))
    return tuple(_shared(word, roots) for word in _words(weight, indices) if _is_lyndon(word))


def _words(weight: int, indices: Sequence[int]) -> Iterator[tuple[int, ...]]:
    if weight == 0:
        yield ()
    for first in indices:
        if abs(first) <= weight:
            yield from ((first, *rest) for rest in _words(weight - abs(first), indices))


def _is_lyndon(word: tuple[int, ...]) -> bool:
    return all(word > word[k:] + word[:k] for k in range(1, len(word)))


def _shared(word: tuple[int, ...], roots: Roots) -> Primitive:
    is_odd = all(s % 2 for s in word)
    if roots == Roots.SIXTH and -1 not in word:
        return _shared(word, Roots.CUBE)
    if is_odd and len(word) == 1 and word[0] > 1:
        return Primitive(word, Roots.ONE)
    if is_odd and (roots == Roots.FOURTH or (roots == Roots.SIXTH and 1 not in word)):
        return Primitive(tuple(map(abs, word)), Roots.SQUARE)
    if roots == Roots.CUBE and 1 not in word:
        return Primitive(word, Roots.DELIGNE)
    if roots == Roots.ONE and word == (7, 5):
        # The first cusp form ties it to ζ(9, 3), and frees one of depth 4.
        return Primitive((6, 4, 1, 1), roots)
    return Primitive(word, roots)


@cache
def formula(primitive: Primitive) -> sp.Expr:
    """In the functions of closed forms, so a real or imaginary part is a sum of two conjugates."""
    if primitive == PI:
        return sp.pi
    value = _complex(primitive)
    conjugate = value.xreplace({sp.I: -sp.I})
    if primitive.is_imaginary:
        return sp.Mul(sp.I / 2, conjugate - value)
    return (value + conjugate) / 2


def value_of(primitive: Primitive) -> arb:
    """At the working precision."""
    if primitive == PI:
        return arb.pi()
    # Near the unit circle Arb's own polylogarithm takes ten times as long at a thousand digits.
    iterated = _complex(primitive).replace(sp.polylog, lambda n, z: -MPL(*[0] * (n - 1), 1, z))
    value = ball(iterated, {})
    return value.imag if primitive.is_imaginary else value.real


@cache
def _complex(primitive: Primitive) -> sp.Expr:
    """The number whose real or imaginary part it is."""
    indices, root = primitive.indices, _ROOT[primitive.roots]
    if indices == (1,):
        return sp.log(2 if primitive.roots == Roots.SQUARE else 3)
    if indices == (primitive.weight,) and root == 1:
        return sp.zeta(primitive.weight)
    if (argument := _classical_argument(indices, root)) is not None:
        return sp.polylog(primitive.weight, argument)
    letters = [x for s in indices for x in ([-1] if s < 0 else [*[0] * (s - 1), root.conjugate()])]
    return (-1) ** len(indices) * MPL(*letters, 1)


def _classical_argument(indices: tuple[int, ...], root: sp.Expr) -> sp.Expr | None:
    """That of a classical polylogarithm which does as well."""
    first, *others = indices
    if not others:
        return None if (first, root) == (2, sp.I) else root  # SymPy makes Catalan of Li_2(i)
    if set(others) == {1} and first <= 3:
        return sp.expand_complex(1 / (1 - root))
    if set(indices[:-1]) == {1}:
        return sp.Rational(-1, 3)
    if set(others) == {-1} and first <= 2:
        return _SIXTH_ROOT / 2
    return None
