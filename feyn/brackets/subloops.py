"""Integrate one loop, with the other loop momenta as its invariants.

Each invariant that holds a loop momentum becomes a line of the remaining integral, with a power
that holds the inner indices. A massless self-energy so folds into the power of one line. One loop
has short polynomials, so this often needs fewer sums than U and F of the whole diagram do.
A loop with linear lines leaves linear lines too, so a heavy quark's self-energy folds in the same way.

It is the loop-by-loop construction of Mellin-Barnes representations, with brackets for contours:
J. Gluza, K. Kajda and T. Riemann (AMBRE), Comput. Phys. Commun. 177 (2007) 879, arXiv:0704.2423.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement, islice

import sympy as sp
from flint import fmpq_mat

import mob
from feyn.brackets.blocks import kept, merge, standard
from feyn.brackets.cusps import aligned
from feyn.brackets.definedness import pinching
from feyn.brackets.schwinger import Factorisation, factorisations
from feyn.brackets.symanzik import Symanzik
from feyn.model.family import Family, Line
from mob.algebra.rationals import rational, to_sympy

MOST_SUBSETS = 20_000  # a limit on the work of listing loops; one that is missed costs only index
# Measured by `benchmark.py tuning_search`. The triple box needs loops of 4 lines, and allowing 10
# takes a third longer. One factorisation is enough for the reference diagrams; the second is a margin.
LONGEST_LOOP = 6
FACTORISATIONS = 2


@dataclass(frozen=True, eq=False)
class Subloop:
    """One loop, factorised, and what is needed to form the integral around it."""

    lines: tuple[int, ...]
    loop: int  # the loop momentum that goes
    factorisation: Factorisation
    invariants: dict[sp.Symbol, Line]  # the lines that symbols stand for, with the power 0

    def integrate(
        self, series: mob.BracketSeries, family: Family
    ) -> tuple[mob.BracketSeries, Family]:
        """`series` times this loop's, and the family that is left."""
        inner = self.factorisation.expand(
            series, [family.lines[i].power for i in self.lines], family.dimension
        )
        lines = [line for i, line in enumerate(family.lines) if i not in self.lines]
        for symbol, scale in self.factorisation.scales.items():
            invariant = next((q for q in scale.free_symbols if q in self.invariants), None)
            if invariant is None:
                inner = inner.replace(symbol, scale)
                continue
            inner, exponent = inner.take(symbol)
            size, line = scale.coeff(invariant), self.invariants[invariant]
            inner = inner.times(size, exponent)
            mass2 = sp.expand(scale / size - invariant + line.mass2)
            lines.append(replace(line, mass2=mass2, power=-exponent))
        places = [j for j in range(len(family.lines[0].momentum)) if j != self.loop]
        rest = merge(tuple(kept(line, places) for line in lines))
        return inner, replace(family, loops=family.loops - 1, lines=rest)


def subloops(family: Family, width: int) -> Iterator[Subloop]:
    """Every loop of up to LONGEST_LOOP lines, shortest first, in its best factorisations."""
    cycles = sorted(_cycles(family), key=lambda cycle: (len(cycle[0]), cycle[0]))
    for places, loop, lines in cycles:
        # As one loop in k, which is all that the velocities see.
        outer = range(family.loops, len(lines[0].momentum))
        own = [replace(kept(x, [loop, *outer]), momentum=(sp.S.One,)) for x in lines]
        if pinching(own, 1, family.kinematics):
            continue  # alone, this loop would lie on a singularity
        size = len(lines)
        symbols: dict[Line, sp.Symbol] = {}
        kinetic = {}
        for i, j in combinations_with_replacement(range(size), 2):
            coefficient = _between(lines[i], lines[j], family, symbols)
            if coefficient != 0:
                mixed = 2 if i != j and lines[i].velocity and lines[j].velocity else 1
                kinetic[tuple((k == i) + (k == j) for k in range(size))] = mixed * coefficient
        if any(c.atoms(sp.Dummy) - set(symbols.values()) for c in kinetic.values()):
            continue  # it needs an invariant that the whole diagram does not
        quadratic = [i for i, line in enumerate(lines) if not line.velocity]
        u = {tuple(int(k == i) for k in range(size)): sp.S.One for i in quadratic}
        masses = tuple(sp.S.Zero if line.velocity else line.mass2 for line in lines)
        squares = aligned(own, 1, family.kinematics)
        ways = factorisations(Symanzik(u, kinetic, masses), squares, width) if u else []
        for way in ways[:FACTORISATIONS]:
            yield Subloop(places, loop, way, {symbol: line for line, symbol in symbols.items()})


def _between(one: Line, other: Line, family: Family, symbols: dict[Line, sp.Symbol]) -> sp.Expr:
    """What two lines of a loop give to its F. If that holds a loop momentum, it joins the `symbols`.

    Two quadratic lines give -q² for the difference q of their momenta, and two linear ones v·u. One
    of each gives the linear line, at the k for which the other has no momentum.
    """
    loops, kinematics = family.loops, family.kinematics
    if one.velocity and other.velocity:
        v, u = one.velocity[loops:], other.velocity[loops:]
        return sp.expand(kinematics.contract([[a * b for b in u] for a in v]))
    if other.velocity:
        one, other = other, one
    gap = tuple(a - b for a, b in zip(one.momentum, other.momentum, strict=True))
    if one.velocity:
        line = Line(gap, one.mass2, mob.Affine(), one.velocity)
    else:
        line = Line(max(gap, tuple(-c for c in gap)), sp.S.Zero, mob.Affine())
    if not any(gap[:loops]):
        if not line.velocity:
            return -kinematics.square(line.momentum[loops:])
        return sp.expand(line.mass2 - kinematics.contract([x[loops:] for x in line.form[loops:]]))
    size, line = standard(line, kinematics) if line.velocity else (sp.S.One, line)
    return size * symbols.setdefault(line, sp.Dummy(f"Q{len(symbols) + 1}"))


def _cycles(family: Family) -> Iterator[tuple[tuple[int, ...], int, list[Line]]]:
    """The least sets of lines that one loop momentum k runs through, and those lines as `_offset`."""
    loops = family.loops
    rows = [tuple(map(rational, line.momentum[:loops])) for line in family.lines]
    directions = list({str(max(row, tuple(-c for c in row))): row for row in rows}.values())
    seen = set()
    for others in islice(combinations(directions, loops - 1), MOST_SUBSETS):
        null, nullity = fmpq_mat(others).numer_denom()[0].nullspace()
        if nullity != 1:
            continue
        flow = [null[j, 0] for j in range(loops)]
        loop = min((j for j in range(loops) if flow[j]), key=lambda j: abs(flow[j]))
        signs = [sum(a * b for a, b in zip(row, flow, strict=True)) / flow[loop] for row in rows]
        lines = tuple(i for i, sign in enumerate(signs) if sign)
        if (
            lines not in seen
            and len(lines) <= LONGEST_LOOP
            and all(abs(signs[i]) == 1 or family.lines[i].velocity for i in lines)
        ):
            seen.add(lines)
            yield lines, loop, [_offset(family.lines[i], to_sympy(signs[i]), loop) for i in lines]


def _offset(line: Line, share: sp.Rational, loop: int) -> Line:
    """A line that holds share·k, written with the momentum k + offset; only the offset is kept."""
    offset = tuple(sp.S.Zero if j == loop else c / share for j, c in enumerate(line.momentum))
    return replace(line, momentum=offset, velocity=tuple(c * share for c in line.velocity))
