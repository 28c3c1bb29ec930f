"""Split a family into blocks, the factors that share no loop momentum, each in a canonical order.

In a graph they are the pieces between bridges and cut vertices. Here they are found from the
momenta, so no graph is needed: once some of the lines' own momenta are the loop momenta, lines
belong together if they share one. A bridge has none, and is a plain power. Only quadratic lines give
loop momenta; a linear one joins all those that it holds, since it couples them in F.

The order depends on U and F alone, so the search gives one result however the lines are numbered.
Reference: A. Pak, "The toolbox of modern multi-loop calculations", arXiv:1111.0868, section 2.
"""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp
from flint import fmpq_mat

from feyn.brackets.symanzik import symanzik
from feyn.model.family import Family, Line
from feyn.model.kinematics import Kinematics
from mob import Affine
from mob.algebra.rationals import rational, to_sympy

# Limits on the orders that are followed while they tie, and on the rows of their tables together.
# Past them the order may depend on the numbering, which leaves the integral the same. For banana6,
# `benchmark.py tuning_search` finds the same time with 2 ties as with 5000.
MOST_TIES = 120
MOST_ROWS = 20_000


def split(family: Family) -> tuple[list[tuple[sp.Expr, Affine]], list[Family]]:
    """The plain powers that come from bridges, and the blocks. U must not be zero."""
    powers, lines = _in_own_momenta(replace(family, lines=_merged_if_scalar(family.lines)))
    if family.has_linear_lines:
        lines = _merged_if_scalar(lines)  # multiples of one line have become equal
    groups: list[tuple[set[int], list[Line]]] = []
    for line in lines:
        loops = {j for j in range(family.loops) if line.momentum[j]}
        if not loops:
            square = family.kinematics.square(line.momentum[family.loops :])
            powers.append((line.mass2 - square, -line.power))
            continue
        joined = [group for group in groups if group[0] & loops]
        groups = [group for group in groups if not group[0] & loops]
        groups.append(
            (loops.union(*(g[0] for g in joined)), [*(x for g in joined for x in g[1]), line])
        )
    blocks = []
    for loops, members in groups:
        keep = [*sorted(loops), *range(family.loops, len(members[0].momentum))]
        block = replace(family, loops=len(loops), lines=tuple(kept(x, keep) for x in members))
        in_order = tuple(block.lines[i] for i in canonical_order(block))
        more, ordered = _in_own_momenta(replace(block, lines=in_order))
        powers += more
        blocks.append(replace(block, lines=ordered))
    return powers, blocks


def kept(line: Line, places: Sequence[int]) -> Line:
    """The line in just these momenta."""
    momentum, velocity = (tuple(x[j] for j in places if x) for x in (line.momentum, line.velocity))
    return replace(line, momentum=momentum, velocity=velocity)


def standard(line: Line, kinematics: Kinematics) -> tuple[sp.Rational, Line]:
    """A linear line as a positive number times one that all its multiples and shifts share.

    Its q has only loop momenta, and starts with 1. Its v starts with ±1, which is the side of its i0.
    """
    loops = len(line.momentum) - len(kinematics.momenta)
    lead, speed = (next(c for c in x if c) for x in (line.momentum[:loops], line.velocity))
    size = abs(lead * speed)
    outer = kinematics.contract([row[loops:] for row in line.form[loops:]])
    return size, Line(
        tuple(c / lead if j < loops else sp.S.Zero for j, c in enumerate(line.momentum)),
        sp.expand((line.mass2 - outer) / size),
        line.power,
        tuple(c * lead / size for c in line.velocity),
    )


def _merged_if_scalar(lines: tuple[Line, ...]) -> tuple[Line, ...]:
    """Equal lines as one, unless their powers would add up to a numerator."""
    merged = merge(lines)
    return lines if any(line.power.is_pole() for line in merged) else merged


def merge(lines: tuple[Line, ...]) -> tuple[Line, ...]:
    """Add the powers of lines with the same mass and the same momentum up to sign.

    A linear line stays the same only if its velocity changes sign too.
    """
    powers: dict[Line, Affine] = {}
    for line in lines:
        sign = -1 if next((c for c in line.momentum if c), 1) < 0 else 1
        momentum, velocity = (tuple(sign * c for c in x) for x in (line.momentum, line.velocity))
        key = Line(momentum, line.mass2, Affine(), velocity)
        powers[key] = powers.get(key, Affine()) + line.power
    return tuple(replace(line, power=power) for line, power in powers.items() if power)


def _in_own_momenta(family: Family) -> tuple[list[tuple[sp.Expr, Affine]], tuple[Line, ...]]:
    """The lines, with the first independent quadratic ones as loop momenta, and the factors for that."""
    lines, loops = family.lines, family.loops
    if not loops:
        return [], lines
    rows = [list(map(rational, line.momentum)) for line in lines]
    chosen: list[int] = []
    for i in (i for i, line in enumerate(lines) if not line.velocity):
        if fmpq_mat([rows[j][:loops] for j in (*chosen, i)]).rank() > len(chosen):
            chosen.append(i)
    size = len(rows[0])
    change = fmpq_mat(
        [rows[i] for i in chosen] + [[int(a == b) for b in range(size)] for a in range(loops, size)]
    )
    momenta = (tuple(map(to_sympy, row)) for row in (fmpq_mat(rows) * change.inv()).tolist())
    moved = [replace(line, momentum=q) for line, q in zip(lines, momenta, strict=True)]
    powers = [(to_sympy(abs(change.det())), -family.dimension)]
    for i, line in enumerate(moved):
        if line.velocity:
            multiple, moved[i] = standard(line, family.kinematics)
            powers.append((multiple, -line.power))
    return powers, tuple(moved)


def canonical_order(family: Family) -> tuple[int, ...]:
    """An order of the lines that depends on U and F alone, and not on the user's numbering.

    Columns of the table of exponents are chosen one by one so that its sorted rows are greatest.
    """
    polynomials = symanzik(family)
    rows = [(m, "U") for m in polynomials.u] + [(m, str(c)) for m, c in polynomials.f().items()]
    powers = [str(line.power) for line in family.lines]
    orders: list[tuple[tuple[int, ...], list[tuple[str | int, ...]]]] = [
        ((), [(c,) for _, c in rows])
    ]
    most = max(2, min(MOST_TIES, MOST_ROWS // len(rows)))
    for _ in family.lines:
        options = []
        for order, table in orders:
            for i in sorted(set(range(len(powers))) - set(order)):
                longer = [(*row, m[i]) for row, (m, _) in zip(table, rows, strict=True)]
                options.append(((sorted(longer), powers[i]), (*order, i), longer))
        best = max(key for key, _, _ in options)
        orders = [(order, table) for key, order, table in options if key == best][:most]
    return orders[0][0]
