"""Seeded random families under numerators, and checks that hold two routes against each other.

Open indices and derivatives go by raised powers and dimensions. A contracted numerator goes by
cancelling lines, and a difference quotient by the scalar integral alone.
"""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations_with_replacement
from random import Random

import mpmath as mp

import feyn

INDICES = ("mu", "nu", "rho", "sigma", "alpha", "beta")
DIGITS = 12
SHAPES = {
    1: [["k"], ["k", "k+p"], ["k", "k+p", "k-q"], ["k", "k", "k+p"], ["k", "k+p", "k+p+q", "k+q"]],
    2: [
        ["k", "l", "k+l"],
        ["k", "l", "k+l+p"],
        ["k", "k+p", "l", "k-l"],
        ["k", "k+p", "l", "l+p"],
        ["k+p", "k-q", "l", "k-l"],
        ["k", "k+p", "l", "l+p", "k-l"],
    ],
}
# With a dot, a line is linear. Every fourth family is one of these.
LINEAR_SHAPES = {
    1: [["k", "k.p"], ["k", "k.p", "k.q"], ["k", "k+q", "k.p"]],
    2: [["k", "l", "(k+l).p"], ["k", "l", "k-l", "k.p"], ["k", "k-l", "k.p", "l.p"]],
}


@dataclass(frozen=True)
class Sample:
    """A family whose scales are all symbols, and their values. Its dimension is fixed and generic."""

    lines: tuple
    powers: tuple
    loops: tuple
    external: tuple
    point: dict
    dimension: Fraction
    signature: str

    def value(self, method=None, digits=DIGITS, **keys):
        sign = "+" if self.signature == "euclidean" else "-"
        pairs = combinations_with_replacement(self.external, 2)
        diagram = feyn.Diagram.from_propagators(
            [f"({q}){'*2' if '.' in q else '^2'} {sign} m{i}" for i, q in enumerate(self.lines)],
            self.loops,
            self.external,
            None if "integrals" in keys else self.powers,
            {f"{a}.{b}": a + b for a, b in pairs},
            self.dimension,
            signature=self.signature,
            **keys,
        )
        return feyn.Integral(diagram).evaluate(self.point, 0, digits, method)


def sample(draw, loops, singular=True):
    """Unless it may be `singular`, the point is Euclidean and every line has a mass."""
    lines = draw.choice((LINEAR_SHAPES if draw.random() < 0.25 else SHAPES)[loops])
    external = [p for p in "pq" if any(p in line for line in lines)]
    signature = draw.choice(["minkowski", "minkowski", "euclidean"])
    masses = [0, 0, 1, 1, 4] if singular else [1, 1, 2]
    point = {f"m{i}": draw.choice(masses) for i in range(len(lines))}
    point["m0"] = point["m0"] or draw.choice([0, 1, 1])
    products = {"pp": 3, "qq": 2, "pq": 1}
    if singular:  # on thresholds and mass shells, and with Gram determinants that vanish
        products = {name: draw.choice([0, 0, 1, -1, -4, -7, Fraction(5, 3)]) for name in products}
        products["pq"] = draw.choice([products["pq"], products["pp"]])
        products["qq"] = draw.choice([products["qq"], products["pp"]])
    sign = 1 if signature == "euclidean" else -1
    point |= {name: sign * x for name, x in products.items() if set(name) <= set(external)}
    if not any(point.get(name) for name in products):  # a null line needs an energy to be reduced
        point |= {f"m{i}": 1 for i, line in enumerate(lines) if "." in line}
    powers = tuple(draw.choice([1, 1, 1, 2]) for _ in lines)
    dimension = Fraction(draw.choice([59, 75, 83]), 19)
    return Sample(
        tuple(lines), powers, tuple("kl"[:loops]), tuple(external), point, dimension, signature
    )


def vector(draw, family):
    k, others = draw.choice(family.loops), [*family.loops, *family.external]
    return draw.choice([k, k, k, f"(2*{k} - {draw.choice(others)})"])


def scalar_factor(draw, family):
    product = f"{vector(draw, family)}.{draw.choice([*family.loops, *family.external])}"
    return draw.choice(["1", "1", product, f"((D - 2)*{product} + m0 - 3)"])


def contraction_miss(seed, loops, most_rank, method=None):
    """A tensor contracted after the integral, against the same contraction under it."""
    draw = Random(seed)
    family = sample(draw, loops)
    rank = draw.randint(1, most_rank) if family.external else 2 * draw.randint(1, most_rank // 2)
    indices = draw.sample(INDICES, rank)
    vectors, factor = {i: vector(draw, family) for i in indices}, scalar_factor(draw, family)
    # Each index is joined to another one, or to an external momentum.
    partners, left = {}, draw.sample(indices, rank)
    while left:
        index = left.pop()
        if left and (not family.external or draw.random() < 0.4):
            partners[index] = other = left.pop()
            partners[other] = index
        else:
            partners[index] = draw.choice(family.external)
    tensor = "*".join([factor, *(f"{q}[{i}]" for i, q in vectors.items())])
    pairs = [(i, x) for i, x in partners.items() if x not in vectors or i < x]
    contracted = "*".join([factor, *(f"({vectors[i]}.{vectors.get(x, x)})" for i, x in pairs)])
    with mp.workdps(30):
        each = family.value(method, numerator=tensor).items()
        parts = [_contracted(structure, partners, family) * x[0] for structure, x in each]
        return _miss(parts, family.value("flow", numerator=contracted)[0]), (
            family,
            tensor,
            contracted,
        )


def _contracted(structure, partners, family):
    """Follow each chain of indices to the momenta at its ends, or round its loop."""
    own = {}
    for name, indices in re.findall(r"(\w+)\[([\w,]+)\]", structure):
        first, _, second = indices.partition(",")
        own |= {first: second, second: first} if second else {first: name}
    total = Fraction(1)
    while own:
        start = next(iter(own))
        ends, seen = [], {start}
        for sides in ((own, partners), (partners, own)):
            here, step = sides[0][start], 1
            while here in own and here not in seen:
                seen.add(here)
                here, step = sides[step % 2][here], step + 1
            ends.append(here)
        total *= family.dimension if ends[0] in own else family.point["".join(sorted(ends))]
        own = {index: x for index, x in own.items() if index not in seen}
    return mp.mpf(total.numerator) / total.denominator


def derivative_miss(seed, loops, method=None):
    """The exact derivative against a central difference, which is good to 20 digits."""
    draw = Random(seed)
    family = sample(draw, loops, singular=False)
    *first, last = draw.choices(sorted(family.point), k=draw.choice([1, 1, 2]))
    numerator, step = scalar_factor(draw, family), Fraction(1, 10**10)
    moved = (
        replace(family, point=family.point | {last: family.point[last] + x}) for x in (step, -step)
    )
    with mp.workdps(40):
        above, below = (
            x.value("flow", 30, numerator=numerator, derivative=first)[0] for x in moved
        )
        exact = family.value(method, numerator=numerator, derivative=[*first, last])[0]
        slope = (above - below) * step.denominator / 2
        return _miss([exact, 1e-6 * above, -1e-6 * above], slope), (
            family,
            numerator,
            [*first, last],
        )


def list_miss(seed, loops, method=None):
    """A list, which is reduced to masters, against some of its integrals by themselves."""
    draw = Random(seed)
    family = sample(draw, loops)
    rows = [[draw.choice([-1, 0, 1, 1, 1, 2, 3]) for _ in family.lines] for _ in range(6)]
    with mp.workdps(30):
        together = family.value("flow", integrals=rows)
        alone = (replace(family, powers=row).value(method)[0] for row in rows[:3])
        return max(_miss([x[0]], y) for x, y in zip(together, alone, strict=False)), (family, rows)


def _miss(parts, want):
    """In units of the digits that were asked for. Values that vanish have errors of their own."""
    size = max(mp.fsum(map(abs, parts)), abs(want), mp.mpf(10) ** -DIGITS)
    return abs(mp.fsum(parts) - want) / size * mp.mpf(10) ** DIGITS
