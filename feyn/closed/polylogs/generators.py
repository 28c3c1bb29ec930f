"""The constants whose products span the values of polylogarithms at roots of unity.

With a primitive N-th root ξ, the values of all words in 0 and the N-th roots are polynomials in iπ and

    Li_{s1,…,sk}(ξ) = Σ_{n1 > … > nk} ξ^n1 / (n1^s1 ⋯ nk^sk),

where s1 … sk runs over the Lyndon words in the odd numbers for N = 2, and in all numbers for N = 3
and 4. Those in the numbers from 2 on do the same for the letters 0, 1 and exp(iπ/3). Only the real
part is needed if weight plus depth is even, and only the imaginary part if it is odd. Multiple zeta
values take the odd numbers from 3 on, until weight 12.

A word that also belongs to a smaller ring is given that ring's constant, so that a number has one
expression wherever it is found; and a classical polylogarithm stands in where one can.

References: P. Deligne, Publ. Math. IHÉS 112 (2010) 101; D. Broadhurst, arXiv:1409.7204;
J. Blümlein, D. Broadhurst and J. Vermaseren, arXiv:0907.2557.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import sympy as sp

from feyn.closed.polylogs.function import MPL

ROOTS = {
    1: sp.S.One,
    2: sp.S.NegativeOne,
    3: (-1 + sp.sqrt(3) * sp.I) / 2,
    4: sp.I,
    6: (1 + sp.sqrt(3) * sp.I) / 2,
}


@dataclass(frozen=True, order=True)
class Primitive:
    """The real number that stands for Li_indices at a root of unity of this order.

    Without indices it is π. A single index 1 is the logarithm of `root`, which may be any prime.
    """

    indices: tuple[int, ...]
    root: int

    @property
    def weight(self) -> int:
        return sum(self.indices) or 1

    @property
    def is_imaginary(self) -> bool:
        """Whether it comes with a factor i in the values of polylogarithms, as π does."""
        return not self.indices or (self.weight + len(self.indices)) % 2 == 1


PI = Primitive((), 1)


@cache
def primitives(root: int, weight: int) -> tuple[Primitive, ...]:
    """Those of this weight, without π, for roots of order 1, 2, 3 or 4; or 6, for exp(iπ/3) alone."""
    numbers = range({1: 3, 6: 2}.get(root, 1), weight + 1, 2 if root < 3 else 1)
    words = (word for word in _compositions(weight, numbers) if _is_lyndon(word))
    return tuple(_shared(word, root) for word in words)


def _compositions(total: int, parts: Sequence[int]) -> Iterator[tuple[int, ...]]:
    if total == 0:
        yield ()
    for part in parts:
        if part <= total:
            yield from ((part, *rest) for rest in _compositions(total - part, parts))


def _is_lyndon(word: tuple[int, ...]) -> bool:
    return all(word > word[k:] + word[:k] for k in range(1, len(word)))


def _shared(word: tuple[int, ...], root: int) -> Primitive:
    is_odd = all(s % 2 for s in word)
    if is_odd and len(word) == 1 and word != (1,):
        return Primitive(word, 1)
    if root == 4 and is_odd:
        return Primitive(word, 2)
    if root == 3 and 1 not in word:
        return Primitive(word, 6)
    if root == 1 and word == (
        7,
        5,
    ):  # the first cusp form ties it to ζ(9, 3), and frees one of depth 4
        return Primitive((6, 4, 1, 1), 1)
    return Primitive(word, root)


@cache
def formula(primitive: Primitive) -> sp.Expr:
    """In the functions of closed forms, so a real or imaginary part is a sum of two conjugates."""
    indices, root = primitive.indices, primitive.root
    if primitive == PI:
        return sp.pi
    if indices == (1,):
        return sp.log(root)
    if root < 3:
        return _polylogarithm(indices, ROOTS[root])
    value, conjugate = (_polylogarithm(indices, x) for x in (ROOTS[root], ROOTS[root].conjugate()))
    if primitive.is_imaginary:
        return sp.Mul(sp.I / 2, conjugate - value)
    return (value + conjugate) / 2


def _polylogarithm(indices: tuple[int, ...], x: sp.Expr) -> sp.Expr:
    """Li_indices(x), or a classical polylogarithm that does as well."""
    if len(indices) == 1:
        classical = sp.polylog(indices[0], x)
        if not classical.has(sp.Catalan):  # which SymPy makes of Li_2(i)
            return classical
    elif x != 1 and indices[0] <= 3 and set(indices[1:]) == {1}:
        return sp.polylog(sum(indices), sp.expand_complex(1 / (1 - x)))
    letters = [letter for s in indices for letter in (*[0] * (s - 1), x.conjugate())]
    return (-1) ** len(indices) * MPL(*letters, 1)
