"""Seeded diagrams with few scales, and the check of each region's formula against flow.

`draw(seed)` makes one, and `misses` puts a point of each region, with random signs, into the formula as
it is printed. The tests run a few seeds, and scripts/fuzz_formulas.py any number.
"""

from itertools import product
from random import Random

import mpmath as mp
import sympy as sp

import feyn
from feyn.notation.formulas import sympy_text

EPS, AT_EPS = sp.Symbol("eps"), sp.Rational(5, 67)
SMALL, TERMS, TOLERANCE = sp.Rational(1, 2000), 6, 1e-9
FAMILIES = [
    ["k", "k+p"],
    ["k", "k+p", "k+p+q"],
    ["k", "k+p", "k+p+q"],
    ["k", "k+p", "k+p+q", "k+p+q+r"],
    ["k", "l", "k+l"],
    ["k", "l", "k+l+p"],
    ["k", "k+p", "l", "k+l"],
    ["k", "k+p", "l", "l+p"],
    ["k", "k+p", "l", "l+p", "k-l"],
    ["k", "k+p+q", "l+p", "k-l"],
    ["k", "k+p+q", "l", "l+p", "k-l"],
]


def draw(seed):
    """The arguments of Diagram.from_propagators, by name."""
    rng = Random(seed)
    momenta = rng.choice(FAMILIES)
    loops, external = ([x for x in names if x in "".join(momenta)] for names in ("kl", "pqr"))
    masses = rng.choice([["0"], ["0", "0", "m2"], ["0", "m2"], ["m2"], ["0", "m2", "M2"]])
    legs = ["0", "0", "0", *masses[-1:], "u"]
    kinematics = {"p^2": rng.choice(["s", "s", "s", masses[-1]])} if external else {}
    if len(external) > 1:
        kinematics = {f"{x}^2": rng.choice(legs) for x in external} | {"(p+q)^2": "s"}
    if len(external) > 2:
        kinematics |= {"(q+r)^2": "t", "(p+q+r)^2": rng.choice(legs)}
    products = [f"{a}.{b}" for a in loops for b in (*loops, *external)]
    return {
        "propagators": [f"({q})^2 - {rng.choice(masses)}" for q in momenta],
        "loop_momenta": loops,
        "external_momenta": external,
        "powers": [rng.choice([1, 1, 1, 1, 2, 2, 3]) for _ in momenta],
        "kinematics": kinematics,
        "dimension": rng.choice([*["4 - 2*eps"] * 5, "6 - 2*eps", "3 - 2*eps", "2", "3", "4", "6"]),
        "numerator": "*".join(rng.choices(products, k=rng.choice([0, 0, 0, 1, 1, 2]))) or None,
    }


def value(formula, point, terms=TERMS):
    """As a reader would get it: from the text, by plain substitution, and with the sums cut short."""

    def cut(total):
        term, size = sp.lambdify(total.variables, total.function, "mpmath"), len(total.variables)

        def along(axis, n):
            return abs(term(*(mp.mpf(n if i == axis else 1) for i in range(size))))

        # A sum at a fixed argument needs more terms than one in a small ratio.
        lengths = [terms if along(i, 7) <= 1e-10 * along(i, 1) else 8 * terms for i in range(size)]
        counts = product(*map(range, lengths))
        return sp.sympify(mp.fsum(term(*map(mp.mpf, n)) for n in counts))

    with mp.workdps(60):
        formula = sp.sympify(sympy_text(formula))
        formula = formula.xreplace({x: sp.Float(v, 60) for x, v in point.items()})
        formula = formula.xreplace({x: cut(x) for x in formula.atoms(sp.Sum)})
        return mp.mpc(sp.lambdify([], formula, "mpmath")())


def point_in(region, symbols, rng):
    """Squared masses are positive, and other scales of either sign. None if no point is found."""
    for _ in range(200):
        point = {
            x: SMALL ** -rng.randrange(len(symbols))
            * sp.Rational(rng.randint(7, 13), 10)
            * (1 if x.name in ("m2", "M2") else rng.choice([1, -1]))
            for x in symbols
        }
        if all(abs(x.xreplace(point)) < 2 * SMALL for x in region.small):
            return point
    return None


def by_flow(arguments, point):
    dimension = sp.sympify(arguments["dimension"]).xreplace({EPS: AT_EPS})
    diagram = feyn.Diagram.from_propagators(**arguments | {"dimension": str(dimension)})
    return feyn.Integral(diagram).evaluate(point, digits=12, method="flow")[0]


def misses(arguments, most_regions=3):
    """For each region the relative error of its formula, or a word for why there is none."""
    integral = feyn.Integral(feyn.Diagram.from_propagators(**arguments), regions=most_regions)
    if integral.index > 2:
        return ["high"]
    rng, found = Random(0), []
    for region in integral.regions:
        point = point_in(region, sorted(integral.diagram.symbols, key=str), rng)
        if 1 in region.small or region.expression.has(sp.Limit) or point is None:
            found.append(
                "formal" if 1 in region.small else "no point" if point is None else "limit"
            )
            continue
        got, want = value(region.expression, point | {EPS: AT_EPS}), by_flow(arguments, point)
        found.append(float(abs(got - want) / (abs(want) or 1)))
    return found


def verdicts(arguments):
    found = misses(arguments)
    return [x if isinstance(x, str) else "right" if x < TOLERANCE else "WRONG" for x in found]
