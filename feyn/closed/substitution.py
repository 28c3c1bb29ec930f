"""Write a polynomial in Lyndon words with classical polylogarithms, as far as they reach.

Li_n(r) is a sum of Lyndon words of length n with rational weights, plus products of shorter ones. So,
from the highest weight down, linear algebra exchanges words for polylogarithms. Words stay only in the
directions that those do not span; a function that is classical is left with none.

All coefficients are balls, and only those of the result are recognised later. So constants that cancel
never have to be.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache, partial, reduce
from random import Random
from typing import NamedTuple

from flint import acb, acb_mat, fmpq

from feyn.closed.choice import Member, fewest
from feyn.closed.classical import Classical, ClassicalFunctions
from feyn.closed.corners import CornerPath
from feyn.closed.words import (
    Letters,
    LyndonProduct,
    Weight,
    add_to,
    in_lyndon_words,
    is_nothing,
    lengthened,
    with_constant,
)
from mob import checkpoint


class FunctionProduct(NamedTuple):
    """Classical functions, each with its weight, times Lyndon words."""

    classical: tuple[tuple[int, Classical], ...] = ()
    words: LyndonProduct = ()

    def times(self, other: FunctionProduct) -> FunctionProduct:
        classical = sorted(self.classical + other.classical, key=lambda x: (x[0], id(x[1])))
        return FunctionProduct(
            tuple(classical), tuple(sorted(self.words + other.words, reverse=True))
        )

    @property
    def weight(self) -> int:
        return sum(weight for weight, _ in self.classical) + sum(map(len, self.words))


FunctionSum = dict[FunctionProduct, Weight]


class Rewriter:
    """For the words of one corner, at the working precision."""

    def __init__(self, corner: CornerPath, classical: ClassicalFunctions) -> None:
        self._corner, self._classical = corner, classical
        self._linear = cache(partial(_linear_part, corner=corner))
        self._function = cache(partial(_as_function, corner=corner))

    def __call__(self, words: Mapping[Letters, acb_mat]) -> FunctionSum | None:
        """None if a formal word would be left."""
        if any(self._corner.stays_formal(x) and not is_nothing(c) for x, c in words.items()):
            return None
        total = _polynomial(words, self._corner)
        if self._corner.is_beyond_classical({x for key in total for x in key.words}):
            return total
        for weight in range(max(map(len, words), default=0), 0, -1):
            if not (slopes := _slopes(total, weight)):
                continue
            used = dict.fromkeys(function for key in total for _, function in key.classical)
            offered = (
                self._classical.polylogarithms if weight > 1 else self._classical.logarithms(used)
            )
            basis = fewest(slopes, {x: self._linear(x, weight) for x in offered}, self._corner)
            if any(not isinstance(x, Classical) and self._corner.is_formal(x) for x in basis):
                return None
            rules: dict[Letters, FunctionSum] = {word: {} for word in slopes}
            for member, shares in basis.items():
                for key, c in self._member(member, weight).items():
                    for word, share in shares.items():
                        add_to(rules[word], key, c * share)
            total = _substituted(total, rules)
        return total

    def _member(self, member: Member, weight: int) -> FunctionSum:
        if isinstance(member, Classical):
            return self._function(member, weight)
        return {FunctionProduct((), (member,)): acb(1)}


def _polynomial(words: Mapping[Letters, Weight], corner: CornerPath) -> FunctionSum:
    return {FunctionProduct((), x): c for x, c in in_lyndon_words(words, corner.legs).items()}


def _slopes(total: FunctionSum, weight: int) -> dict[Letters, acb]:
    """The derivative in each word of this weight, of a random mixture of the rows at a random place."""
    random = Random(0)
    values: dict[object, acb] = defaultdict(lambda: acb(random.uniform(1, 2)))
    slopes: dict[Letters, acb] = {}
    for key, column in total.items():
        for i, word in enumerate(key.words):
            if len(word) == weight:
                mixed = sum((values[row] * x for row, x in enumerate(column.entries())), acb(0))
                add_to(
                    slopes, word, mixed * values[key.classical, key.words[:i] + key.words[i + 1 :]]
                )
    return slopes


def _forms(function: Classical, weight: int, corner: CornerPath) -> list[dict[int, int]]:
    """Those that are integrated in turn."""
    outer = corner.form(function.outer)
    if function.inner is None:
        return [outer]
    return [corner.form([-k for k in function.inner]), *[outer] * (weight - 1)]


def _linear_part(function: Classical, weight: int, corner: CornerPath) -> dict[Letters, fmpq]:
    """Words with letters of two legs are products, so each leg is taken alone."""
    linear: dict[Letters, fmpq] = {}
    for leg in set(corner.legs):
        words: dict[Letters, fmpq] = {(): fmpq(1)}
        for form in _forms(function, weight, corner):
            words = lengthened(
                words, {a: k for a, k in form.items() if corner.legs[a] == leg}, corner.legs
            )
        linear |= {x[0]: c for x, c in in_lyndon_words(words, corner.legs).items() if len(x) == 1}
    return linear


def _as_function(function: Classical, weight: int, corner: CornerPath) -> FunctionSum:
    """Its linear part, as the function itself less all the rest."""
    words: dict[Letters, acb] = {(): acb(1)}
    for own, form in enumerate(_forms(function, weight, corner), 1):
        value = function.value(own, corner.branch)
        words = with_constant(lengthened(words, form, corner.legs), value, corner.values)
    rest = {
        key: -c
        for key, c in _polynomial(words, corner).items()
        if weight not in map(len, key.words)
    }
    return {FunctionProduct(((weight, function),)): acb(1)} | rest


def _substituted(total: FunctionSum, rules: Mapping[Letters, FunctionSum]) -> FunctionSum:
    one: FunctionSum = {FunctionProduct(): acb(1)}
    product = cache(lambda words: reduce(_times, map(rules.__getitem__, words), one))
    result: FunctionSum = {}
    for key, column in total.items():
        checkpoint("substituting the polylogarithms")
        rest = FunctionProduct(key.classical, tuple(x for x in key.words if x not in rules))
        for other, c in product(tuple(x for x in key.words if x in rules)).items():
            add_to(result, rest.times(other), column * c)
    return {key: column for key, column in result.items() if not is_nothing(column)}


def _times(one: FunctionSum, other: FunctionSum) -> FunctionSum:
    result: FunctionSum = {}
    for a, x in one.items():
        for b, y in other.items():
            add_to(result, a.times(b), x * y)
    return result
