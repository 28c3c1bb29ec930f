"""Seeded diagrams with few ratios of scales, and the check of their closed forms all over their conditions.

A formula is read back from its JSON and evaluated by SymPy, under plain substitution. The tests run a
few seeds, and scripts/fuzz_closed.py any number.
"""

from random import Random

import mpmath as mp
import sympy as sp

import feyn
from feyn.formats import records

GRAPHS = {  # edges, and the vertices of the legs
    1: [
        ([(1, 2), (2, 1)], [1, 2]),
        ([(1, 2), (2, 3), (3, 1)], [1, 2, 3]),
        ([(1, 2), (2, 3), (3, 1)], [1, 2, 3]),
        ([(1, 2), (2, 3), (3, 4), (4, 1)], [1, 2, 3, 4]),
    ],
    2: [
        ([(1, 2), (1, 2), (1, 2)], []),
        ([(1, 2), (1, 2), (1, 2)], [1, 2]),
        ([(1, 3), (1, 3), (3, 2), (1, 2)], [1, 2]),
        ([(1, 3), (1, 4), (3, 4), (3, 2), (4, 2)], [1, 2]),
        ([(1, 2), (1, 2), (2, 3), (3, 1)], [1, 2, 3]),
        ([(1, 2), (2, 3), (3, 4), (4, 1), (2, 4)], [1, 2, 3]),
        ([(1, 2), (1, 2), (2, 3), (3, 4), (4, 1)], [1, 2, 3, 4]),
    ],
}
INVARIANTS = {
    0: [],
    2: ["p1^2"],
    3: ["p1^2", "p2^2", "p3^2"],
    4: ["p1^2", "p2^2", "p3^2", "p4^2", "(p1+p2)^2", "(p2+p3)^2"],
}
MASSES = ["m2"] * 5 + ["m^2", "1"]
SIZES = ["1", "1", "2", "3", "4", "1/2", "7/2", "1/7", "12", "1/50", "90"]
DIMENSIONS = ["4 - 2*eps"] * 8 + ["6 - 2*eps", "2 - 2*eps", "3 - 2*eps", "4 + eps"]
CONVENTIONS = ["default", "default", "msbar", "pysecdec"]
DIGITS, FURTHER_POINTS = 14, 2


def draw(seed, loops):
    """The arguments of a Diagram with one ratio at two loops, and up to three at one."""
    rng = Random(f"{seed} {loops}")
    while True:
        arguments = _arguments(rng, loops)
        try:
            count = len(feyn.Diagram(**arguments).symbols)
        except feyn.InputError:
            continue
        has_number = any(edge[2]["mass2"] == "1" for edge in arguments["graph"])
        if 2 <= count + has_number <= (4 if loops == 1 else 2):
            return arguments


def _arguments(rng, loops):
    edges, legs = rng.choice(GRAPHS[loops])
    mass = rng.choice(MASSES)
    masses = rng.choice([["0"], ["0", mass], ["0", "0", mass], [mass], ["0", mass, "M2"]])
    values = ["0", "0", "0", *masses, "s", "s1"]
    kinematics = {key: rng.choice(values) for key in INVARIANTS[len(legs)]}
    kinematics |= dict(zip(list(kinematics)[::-1], "st" if len(legs) == 4 else "s", strict=False))
    lines = [{"mass2": rng.choice(masses), "power": rng.choice([1] * 7 + [2])} for _ in edges]
    extras = {}
    if legs and rng.random() < 0.2:
        lines[0]["momentum"] = "k"
        extras["numerator"] = rng.choice(["k.p1", "k[mu]", "(D - 2)*k^2 + s", "(k.p1)^2"])
    elif legs and rng.random() < 0.1:
        extras["derivative"] = ["s"]
    return extras | {
        "graph": [(*edge, line) for edge, line in zip(edges, lines, strict=True)],
        "legs": {f"p{i}": vertex for i, vertex in enumerate(legs, 1)},
        "kinematics": kinematics,
        "dimension": rng.choice(DIMENSIONS),
    }


def _point(rng, symbols):
    signs = {x: 1 if x.name[0] in "mM" else rng.choice([1, -1]) for x in sorted(symbols, key=str)}
    return {x: sign * sp.Rational(rng.choice(SIZES)) for x, sign in signs.items()}


def case(seed, loops):
    """The arguments of a diagram, a convention, an order and a point."""
    rng, arguments = Random(seed), draw(seed, loops)
    point = _point(rng, feyn.Diagram(**arguments).symbols)
    return (
        arguments,
        rng.choice(CONVENTIONS),
        rng.choice([0, 0, 1] if loops == 2 else [0, 1, 1, 2]),
        point,
    )


def miss(seed, loops):
    """The largest error of its closed form, in units of that allowed. Raises Unreachable if it is refused."""
    arguments, convention, order, point = case(seed, loops)
    integral = feyn.Integral(feyn.Diagram(**arguments), convention)
    found = integral.expand(order=order, at=point)
    by_structure = found if isinstance(found, dict) else {"": found}
    formulas = {name: records.expansion(x) for name, x in by_structure.items()}
    conditions = [read(x["condition"], {}) for x in formulas.values()]
    if not all(x.subs(point) for x in conditions):
        return mp.inf
    rng = Random(seed + 1)
    others = (_point(rng, point) for _ in range(300))
    inside = (x for x in others if x != point and all(c.subs(x) for c in conditions))
    points = [point, *(x for _, x in zip(range(FURTHER_POINTS), inside, strict=False))]
    return max(_miss_at(integral, formulas, order, x) for x in points)


def _miss_at(integral, formulas, order, point):
    numbers = integral.evaluate(point, order, DIGITS + 2)
    misses = []
    for name, want in (numbers if isinstance(numbers, dict) else {"": numbers}).items():
        got = {int(k): number(text, point) for k, text in formulas[name]["coefficients"].items()}
        allowed = max(map(abs, want.values())) * 10**-DIGITS + max(want.errors.values()) + 1e-40
        misses += [abs(got.get(k, 0) - want[k]) / allowed for k in {*got, *want}]
    return max(misses)


def read(text, point):
    # SymPy's own polylog takes long to be made.
    names = {"MPL": feyn.MPL, "polylog": sp.Function("Li"), **{x.name: x for x in point}}
    return sp.sympify(text, locals=names).xreplace(point)


def number(text, point):
    """A printed formula at a point."""
    formula = read(text, point)
    with mp.workdps(60):
        calls = formula.atoms(sp.Function("Li"))
        values = {x: mp.polylog(int(x.args[0]), x.args[1]._to_mpmath(200)) for x in calls}
        values = {x: sp.sympify(value) for x, value in values.items()}
        values |= {x: x.evalf(50) for x in formula.atoms(feyn.MPL)}
        return mp.mpc(*map(str, formula.xreplace(values).evalf(50).as_real_imag()))
