"""Iterated integrals as words, and as polynomials in Lyndon words.

If dJ = eps·Σ A_a·ω_a·J, then each order of J in eps is the order below with one more letter a in front
of each word, plus a constant (K.-T. Chen, Bull. AMS 83 (1977) 831). With several coordinates the path
runs along one after the other, so a word is a product of one iterated integral in each: its `legs`.
Letters are numbered from the first leg, which starts at the corner, to the last.

Words multiply by shuffling, and each is one polynomial in the Lyndon words (D. E. Radford, J. Algebra
58 (1979) 432). Those are independent, so that equal functions have equal polynomials.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from heapq import heapify, heappop, heappush
from itertools import groupby
from typing import Any

from flint import acb, acb_mat

from mob import checkpoint

Letters = tuple[int, ...]  # a word; its first letter is integrated last
LyndonProduct = tuple[Letters, ...]  # from the greatest to the least
Weight = Any  # of a word in a sum: a rational number, a ball, or a column of balls
WordValues = Callable[[Iterable[Letters]], Mapping[Letters, acb]]


def is_nothing(weight: Weight) -> bool:
    """Whether it may be zero, as far as its digits show."""
    if isinstance(weight, acb_mat):
        return all(x.contains(0) for x in weight.entries())
    return bool(weight.contains(0) if isinstance(weight, acb) else weight == 0)


def add_to(total: dict[Any, Weight], key: object, weight: Weight) -> None:
    total[key] = total[key] + weight if key in total else weight


def lengthened(
    words: Mapping[Letters, Weight], form: Mapping[int, Weight], legs: Sequence[int]
) -> dict[Letters, Weight]:
    """The integral of a sum of words times Σ form[a]·ω_a, from the corner on."""
    longer = {}
    for word, weight in words.items():
        checkpoint("integrating")
        for letter, factor in form.items():
            is_on_path = not word or legs[letter] >= legs[word[0]]
            if is_on_path and not is_nothing(own := factor * weight):
                longer[letter, *word] = own
    return longer


def with_constant(
    words: Mapping[Letters, Weight], value: Weight, values: WordValues
) -> dict[Letters, Weight]:
    """The sum of words, and the constant that gives it this value where words have those `values`."""
    for word, own in values(words).items():
        value = value - words[word] * own
    return dict(words) if is_nothing(value) else {**words, (): value}


def in_lyndon_words(
    words: Mapping[Letters, Weight], legs: Sequence[int]
) -> dict[LyndonProduct, Weight]:
    """The product of a word's Lyndon factors is that word and lesser ones, so the greatest goes first.

    >>> from flint import fmpq
    >>> in_lyndon_words({(1, 0): fmpq(1)}, legs=[0, 0])
    {((1,), (0,)): 1, ((0, 1),): -1}
    """
    left, polynomial = dict(words), {}
    waiting = [tuple(-a for a in word) for word in left]
    heapify(waiting)
    while waiting:
        word = tuple(-a for a in heappop(waiting))
        if is_nothing(weight := left.pop(word)):
            continue
        checkpoint("sorting the polylogarithms")
        lyndons = lyndon_factors(word)
        shuffled = _product(lyndons, tuple(legs))
        polynomial[lyndons] = share = weight / shuffled[word]
        for other, count in shuffled.items():
            if other != word:
                if other not in left:
                    heappush(waiting, tuple(-a for a in other))
                add_to(left, other, share * -count)
    return polynomial


def lyndon_factors(word: Letters) -> LyndonProduct:
    """Each factor is less than all its endings (J.-P. Duval, J. Algorithms 4 (1983) 363)."""
    found: list[Letters] = []
    for letter in word:
        found.append((letter,))
        while len(found) > 1 and found[-2] < found[-1]:
            found[-2:] = [found[-2] + found[-1]]
    return tuple(found)


@lru_cache(maxsize=20_000)
def _product(lyndons: LyndonProduct, legs: tuple[int, ...]) -> Counter[Letters]:
    if len(lyndons) < 2:
        return Counter([lyndons[0] if lyndons else ()])
    total, last = Counter[Letters](), lyndons[-1]
    for word, count in _product(lyndons[:-1], legs).items():
        # Only the letters of the same leg mix, and they stand last.
        start = sum(legs[a] > legs[last[0]] for a in word)
        for ending, times in _shuffle(word[start:], last).items():
            total[word[:start] + ending] += count * times
    return total


@lru_cache(maxsize=20_000)
def _shuffle(one: Letters, other: Letters) -> Counter[Letters]:
    if not (one and other):
        return Counter([one + other])
    total = Counter[Letters]()
    for first, second in ((one, other), (other, one)):
        for word, count in _shuffle(first[1:], second).items():
            total[first[0], *word] += count
    return total


def by_leg(word: Letters, legs: Sequence[int]) -> list[Letters]:
    """Its factors, one for each coordinate."""
    return [tuple(own) for _, own in groupby(word, legs.__getitem__)]
