"""The kinematics of a graph, as pySecDec understands its legs.

A cut is a set of lines whose removal leaves two trees; it gives F a term with the square of the
momentum that crosses it. pySecDec never imposes momentum conservation. Where a cut parts the legs
in two, it squares the sum of the fewer, and applies the rules. So a bubble may have the legs p and
p, a triangle p1, p2 and p1 - p2, and a rule that no cut needs may be false. We take those same
squares as the invariants of legs that do sum to zero. Then F is pySecDec's, or there is a
contradiction, which is refused.

Reference: the class LoopIntegralFromGraph of pySecDec 1.6.6, with which the tests compare.
"""

from collections.abc import Hashable, Mapping, Sequence
from itertools import combinations

import sympy as sp

from feyn.brackets.symanzik import symanzik
from feyn.errors import InputError
from feyn.model import kinematics
from feyn.model.family import Family, Line
from feyn.model.graphs import Edge, route
from feyn.notation.secdec import rules as replacement
from feyn.notation.secdec.rules import Products, Rules
from mob import Affine

Side = tuple[int, ...]  # the places of some legs in their list


def invariants(
    edges: Sequence[Edge],
    legs: Mapping[sp.Symbol, Hashable],
    written: Sequence[sp.Expr],
    momenta: set[sp.Symbol],
    rules: Rules,
) -> Products:
    """Squares of sums of `legs`, to which pySecDec was given the momenta `written`."""
    cuts = _cuts(edges, legs)
    squares = {cut: _square(cut, written, momenta, rules) for cut in cuts}
    wanting = [cut for cut in cuts if squares[cut].has(*momenta)]
    try:
        squares |= _deduced(wanting, written, momenta, rules, taken=squares.keys() - wanting)
    except InputError:
        if wanting:  # otherwise the fault is in a rule that no cut needs
            raise
    names = list(legs)
    return {_sum(side, names) ** 2: square for side, square in squares.items()}


def _cuts(edges: Sequence[Edge], legs: Mapping[sp.Symbol, Hashable]) -> list[Side]:
    """For each term of F, the legs on that side of its cut which has not the last leg."""
    loops, flows = route(edges, legs)
    pairs = zip(flows, edges, strict=True)
    lines = tuple(Line(q, sp.S.Zero, edge.power) for q, edge in pairs if edge.power != Affine())
    # If the legs are orthogonal, each coefficient of F is the sum of the squares of its legs.
    marks = tuple(legs)[:-1]
    gram = tuple(tuple(a if a == b else sp.S.Zero for b in marks) for a in marks)
    polynomials = symanzik(Family(loops, lines, (), kinematics.Kinematics(marks, gram), Affine()))
    if not polynomials.u:
        raise InputError(
            "the lines of power 0 close a loop, which makes the integral 0, while pySecDec leaves "
            "that loop out; give the graph without it"
        )
    found = {
        tuple(i for i, mark in enumerate(marks) if c.has(mark))
        for c in set(polynomials.kinetic.values())
    }
    return sorted(found, key=lambda side: (len(side), side))


def _fewer(cut: Side, count: int) -> list[Side]:
    """The side with fewer legs; or both, since between equals pySecDec chooses by a hash."""
    sides = cut, tuple(i for i in range(count) if i not in cut)
    return [side for side in sides if 2 * len(side) <= count]


def _sum(side: Side, legs: Sequence[sp.Expr]) -> sp.Expr:
    return sp.Add(*(legs[i] for i in side))


def _square(cut: Side, legs: Sequence[sp.Expr], momenta: set[sp.Symbol], rules: Rules) -> sp.Expr:
    """pySecDec's invariant for a cut. It still holds momenta if the rules do not reach them."""
    squares = [_sum(side, legs) ** 2 for side in _fewer(cut, len(legs))]
    return _agreed({x: replacement.rewritten(x, rules) for x in squares}, momenta)


def _agreed(squares: Products, unknown: set[sp.Symbol]) -> sp.Expr:
    """The value that the sides of a cut share, as far as they have one."""
    fixed = {square: x for square, x in squares.items() if not x.has(*unknown)}
    for (first, a), (second, b) in combinations(fixed.items(), 2):
        if sp.cancel(a - b) != 0:
            raise InputError(
                f"{first} = {a} and {second} = {b} are two sides of one cut, and pySecDec may take "
                "either; make all legs incoming, and the rules conserve momentum"
            )
    return next(iter((fixed or squares).values()))


def _deduced(
    wanting: Sequence[Side],
    written: Sequence[sp.Expr],
    momenta: set[sp.Symbol],
    rules: Rules,
    taken: set[Side],
) -> dict[Side, sp.Expr]:
    """The invariants of the cuts `wanting`, from the rules solved as equations.

    Where momentum is conserved, those of single legs and of pairs are added. F does not need them,
    but a point may then give every scale that the rules name.
    """
    others = replacement.without_products(rules, momenta)
    legs = [replacement.rewritten(leg, others) for leg in written]
    dependent = _conservation(legs, momenta)
    free = sorted(momenta - dependent.keys(), key=str)
    gram = kinematics.solve(free, dict(replacement.products(rules, momenta)), dependent)
    unknown = {d for row in gram.gram for x in row for d in x.atoms(sp.Dummy)}

    def square(side: Side) -> sp.Expr:
        form, _ = kinematics.quadratic_form(_sum(side, legs).xreplace(dependent) ** 2, free)
        return sp.expand(gram.contract(form))

    found = {}
    for cut in wanting:
        squares = {_sum(side, written) ** 2: square(side) for side in _fewer(cut, len(legs))}
        found[cut] = _agreed(squares, unknown)
        if found[cut].has(*unknown):
            raise InputError(
                f"the replacement rules do not fix {next(iter(squares))}; "
                "add one for each product in it, as in ('p1*p2', 's/2')"
            )
    if sp.expand(sp.Add(*legs).xreplace(dependent)) == 0:
        small = (side for size in (1, 2) for side in combinations(range(len(legs)), size))
        spare = {side: square(side) for side in small if side not in taken}
        found |= {side: x for side, x in spare.items() if not x.has(*unknown)}
    return found


def _conservation(legs: Sequence[sp.Expr], momenta: set[sp.Symbol]) -> Products:
    """One momentum in terms of the others, such that the legs sum to zero.

    Legs that are related already, as p and p are, say all that there is to say.
    """
    names = sorted(momenta, key=str)
    if not legs or sp.Matrix([[leg.coeff(p) for p in names] for leg in legs]).rank() < len(legs):
        return {}
    total = sp.Add(*legs)
    last = next(p for p in reversed(names) if total.has(p))
    return {last: sp.expand(last - total / total.coeff(last))}
