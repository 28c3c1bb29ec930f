"""A diagram whose masses or invariants hold numbers, as a special case of one with symbols for them.

Only values that are a number or a multiple of one scale are touched. Equal values get one symbol and
zeros stay, which keeps legs on their shells and the ratios few.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations_with_replacement, product

import sympy as sp

from feyn.model.family import Family
from feyn.model.kinematics import Kinematics, Momentum
from mob.algebra.names import unused

MOST_MOMENTA = 4  # a limit; with more, the wider diagram has too many ratios

Meanings = dict[sp.Symbol, sp.Expr]  # what new symbols stand for


def in_new_units(family: Family, taken: set[str]) -> tuple[Family, Meanings]:
    """With one symbol for the multiples of a scale that never stands alone: 7 and 28 become x and 4·x."""
    meanings: Meanings = {}
    values: dict[sp.Expr, sp.Expr] = {}
    for multiples in _multiples(family):
        if abs(multiples[0].as_coeff_Mul()[0]) != 1:
            symbol = _new_symbol(multiples[0], meanings, taken)
            values |= {x: x / multiples[0] * symbol for x in multiples}
    return _replaced(family, values), meanings


def with_free_ratios(family: Family, taken: set[str]) -> tuple[Family, Meanings]:
    """With a symbol for each multiple of a scale but the first: m² and -m² become m² and x."""
    meanings: Meanings = {}
    values = {x: _new_symbol(x, meanings, taken) for own in _multiples(family) for x in own[1:]}
    return _replaced(family, values), meanings


def _new_symbol(value: sp.Expr, meanings: Meanings, taken: set[str]) -> sp.Symbol:
    # The name sorts after the user's, so that one of those stays the unit.
    symbol = sp.Symbol(unused("zzz", taken | set(map(str, meanings))))
    meanings[symbol] = value
    return symbol


def _multiples(family: Family) -> list[list[sp.Expr]]:
    """For each scale its multiples: first the scale itself or its negative, and else the masses."""
    if len(family.kinematics.gram) > MOST_MOMENTA:
        return []
    values = dict.fromkeys((*(x.mass2 for x in family.lines), *_invariants(family).values()))
    by_scale: dict[sp.Expr, list[sp.Expr]] = {}
    for value in sorted(values, key=lambda x: abs(x.as_coeff_Mul()[0]) != 1):
        if value != 0 and not value.has(sp.Add, sp.Dummy):
            by_scale.setdefault(value.as_coeff_Mul()[1], []).append(value)
    return list(by_scale.values())


def _replaced(family: Family, values: Mapping[sp.Expr, sp.Expr]) -> Family:
    if not values:
        return family
    squares = {q: values.get(x, x) for q, x in _invariants(family).items()}
    return replace(
        family,
        lines=tuple(replace(x, mass2=values.get(x.mass2, x.mass2)) for x in family.lines),
        numerators=tuple(replace(x, mass2=values.get(x.mass2, x.mass2)) for x in family.numerators),
        kinematics=_moved(family.kinematics, squares),
    )


def _invariants(family: Family) -> dict[Momentum, sp.Expr]:
    """Squares of sums of momenta that fix all products: zeros first, then masses, then legs."""
    kinematics, masses = family.kinematics, {x.mass2 for x in family.lines}
    size = len(kinematics.gram)
    sums = [q for q in product((sp.S.One, sp.S.Zero), repeat=size) if any(q)]
    squares = {q: sp.expand(kinematics.square(q)) for q in sums}
    counts = Counter(squares.values())

    def place(q: Momentum) -> tuple[bool | int, ...]:
        x = squares[q]
        return (
            x.has(sp.Dummy),
            x != 0,
            x not in masses,
            x.is_Add,
            sum(q) not in (1, size),
            -counts[x],
        )

    sums.sort(key=place)
    independent = sp.Matrix(list(map(_row, sums))).T.rref()[1] if sums else ()
    return {sums[i]: squares[sums[i]] for i in independent}


def _row(momentum: Momentum) -> list[sp.Expr]:
    """Its square, in the products p_i·p_j with i ≤ j."""
    pairs = combinations_with_replacement(enumerate(momentum), 2)
    return [a * b * (1 if i == j else 2) for (i, a), (j, b) in pairs]


def _moved(kinematics: Kinematics, squares: Mapping[Momentum, sp.Expr]) -> Kinematics:
    if not squares:
        return kinematics
    every = range(len(kinematics.gram))
    solved = sp.Matrix(list(map(_row, squares))).inv() * sp.Matrix(list(squares.values()))
    products = dict(zip(combinations_with_replacement(every, 2), solved, strict=True))
    gram = tuple(tuple(products[min(i, j), max(i, j)] for j in every) for i in every)
    return replace(kinematics, gram=gram)
