"""Seeded reductions, and their check: both sides are evaluated without integration by parts.

The families are those of `random_diagrams`, with their thresholds, vanishing Gram determinants, widths
and dependent lines. Each gets some lists of powers, and keeps up to three of its scales as symbols.
"""

from random import Random

import mpmath as mp
import sympy as sp
from random_diagrams import draw

import feyn
import mob

DIMENSION = sp.Rational(131, 37)  # no pole lies there, so a value is one evaluation
DIGITS = 14


def value(diagram, point, methods=("series", "transport"), digits=DIGITS):
    known = {name: x for name, x in point.items() if sp.Symbol(name) in diagram.symbols}
    try:
        return feyn.Integral(diagram).evaluate(known, 0, digits, methods[0])[0]
    except mob.Unreachable:
        if not methods[1:]:
            raise
        return value(diagram, point, methods[1:], digits)


def assert_holds(make, lists, point, at=(), methods=("series", "transport"), **dressing):
    """`make(**keywords)` gives the diagram. The symbols `at` are put in before the reduction."""
    reduction = feyn.reduce(make(integrals=lists, **dressing), {x: point[x] for x in at})
    values = {sp.Symbol(name): sp.S(x) for name, x in point.items()}
    values[sp.Symbol("eps")] = (4 - DIMENSION) / 2
    known = {}

    def plain(powers, **keywords):
        return value(
            make(integrals=[powers], dimension=DIMENSION, **keywords).integrals[0], point, methods
        )

    with mp.workdps(2 * DIGITS):
        for powers, row in zip(lists, reduction.coefficients, strict=True):
            terms = []
            for master, c in zip(reduction.masters, row, strict=True):
                if c != 0:
                    known[master] = known.get(master) or plain(master)
                    terms.append(mp.mpmathify(c.xreplace(values).evalf(2 * DIGITS)) * known[master])
            size = max(map(abs, terms), default=0)
            gap = abs(plain(powers, **dressing) - mp.fsum(terms))
            assert gap <= (size * 10 ** (2 - DIGITS) or 10**-DIGITS), (powers, gap, size)
    return reduction


def drawn_reduction(seed):
    """The arguments of `assert_holds`. Equal numbers become one symbol, and zeros are put in."""
    drawn, rng = draw(seed), Random(seed)
    texts, loops, external, powers, kinematics, _ = drawn.arguments
    point = {name: sp.S(x) for name, x in drawn.point.items()}
    sizes = list(dict.fromkeys(x for x in point.values() if x))
    # Each value is a multiple of one symbol. With a single one, all special points stay special.
    symbols = rng.sample("xyz", rng.choice([1, 1, 2, 3]))
    owner = {size: rng.choice(symbols) for size in sizes}
    forms = {name: f"(({x})*{owner[x]})" if x else "0" for name, x in point.items()}
    scaled = {sp.Symbol(name): sp.S(x) for name, x in forms.items()}
    texts = [
        sp.S(text.replace("^", "**"), {x: sp.Symbol(x) for x in loops}).xreplace(scaled)
        for text in texts
    ]
    kinematics = {key: scaled[sp.Symbol(x)] for key, x in kinematics.items()}

    def make(**keywords):
        return feyn.Diagram.from_propagators(texts, loops, external, None, kinematics, **keywords)

    lists = [powers]
    for _ in range(2):
        lists.append(list(powers))
        for i in rng.sample(range(len(drawn.lines)), min(2, len(drawn.lines))):
            lists[-1][i] = rng.choice([-1, 0, 2, 2]) if powers[i] > 0 else powers[i]
    return make, lists, dict.fromkeys(owner.values(), 1), len(symbols) == 1
