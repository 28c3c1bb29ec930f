"""Propagators as linear forms in the scalar products, and the partial fractions of dependent ones.

Where the Gram determinant vanishes, a combination n of the external momenta is orthogonal to all of
them, and k·n can be set to zero (see `families`). Here that is one more linear equation, so n may
depend on the scales, as it does at a threshold. The partial fractions are those of `fractions`.

The unknowns of all equations are numbered: the number 1, then the propagators, then the products.
"""

from collections.abc import Iterable, Sequence

import sympy as sp

from feyn.brackets.definedness import ON_SHELL
from feyn.brackets.symanzik import symanzik
from feyn.model.family import Family, Line, Numerator
from feyn.model.kinematics import SymmetricMatrix
from feyn.reduction.sectors import SectorBits, members, sector_of
from feyn.reduction.symbolic.integrands import Setting
from feyn.reduction.symbolic.variables import SymbolNodes
from feyn.reduction.topology import LinePowers, Propagator, Space
from mob import Affine, Unreachable, checkpoint
from mob.algebra.elimination import Solution, solve
from mob.algebra.programs import ZERO, Node
from mob.algebra.rationals import rational

CONSTANT = -1
FIRST_PRODUCT = 1 << 20

NodeSum = dict[LinePowers, Node]  # integrals and their coefficients


class LinearForms:
    """The propagators of a setting, each as the `lines` entry of its position."""

    def __init__(self, setting: Setting, variables: SymbolNodes) -> None:
        self.setting, self.variables = setting, variables
        gram = tuple(tuple(map(variables.sample, row)) for row in setting.gram)
        self.space = Space(setting.loops, gram)
        self.lines = [self.form(x.form, x.mass2) for x in setting.propagators]
        self._polynomials: dict[SectorBits, NodeSum] = {}
        self._null = list(self._null_products())
        self._relations: dict[SectorBits, tuple[int, Solution] | None] = {}

    def at_sample(self, line: Line | Numerator) -> Propagator:
        """With the exact numbers of the point at which the recording is made, as `space` has."""
        if not isinstance(line, Line):
            return Propagator.of(())  # it is never in a sector
        momentum, velocity = (map(rational, x) for x in (line.momentum, line.velocity))
        return Propagator.of(momentum, self.variables.sample(line.mass2), velocity)

    def product(self, a: int, b: int) -> Solution:
        """Of two momenta; the loop momenta come first."""
        (a, b), loops = sorted((a, b)), self.setting.loops
        if a < loops:
            return {FIRST_PRODUCT + self.space.products.index((a, b)): self.variables.one}
        return {CONSTANT: self.variables.node(self.setting.gram[a - loops][b - loops])}

    def form(self, matrix: SymmetricMatrix, mass2: sp.Expr) -> Solution:
        """-Σ matrix[a][b]·q_a·q_b + mass2"""
        node = self.variables.node
        entries = ((c, a, b) for a, row in enumerate(matrix) for b, c in enumerate(row) if c)
        terms = [(node(-c), self.product(a, b)) for c, a, b in entries]
        return self.variables.combination([*terms, (node(mass2), {CONSTANT: self.variables.one})])

    def polynomial(self, sector: SectorBits) -> NodeSum:
        """G = U + F of some independent lines, with an exponent for each propagator."""
        top = next((x for x in self._polynomials if x & sector == sector), sector)
        if top not in self._polynomials:
            setting, own = self.setting, members(top)
            family = Family(setting.loops, setting.lines(top), (), setting.kinematics, Affine())
            parts = symanzik(family)
            self._polynomials[top] = self.variables.totals(
                {
                    tuple(m[own.index(i)] if i in own else 0 for i in range(len(self.lines))): (
                        self.variables.node(c),
                        self.variables.one,
                    )
                    for m, c in (parts.u | parts.f()).items()
                }
            )
        return {m: c for m, c in self._polynomials[top].items() if not sector_of(m) & ~sector}

    def _null_products(self) -> Iterable[Solution]:
        variables, loops, gram = self.variables, self.setting.loops, self.setting.gram
        rows = [variables.equation(dict(enumerate(map(variables.node, row)))) for row in gram]
        solutions = solve(variables.recorder, rows, range(len(gram)))
        for free in (j for j, solution in enumerate(solutions) if j in solution):
            for k in range(loops):
                parts = (
                    (x[free], self.product(k, loops + j))
                    for j, x in enumerate(solutions)
                    if free in x
                )
                yield variables.combination(parts)

    def solved(self, lines: dict[int, Solution], wanted: Iterable[int]) -> list[Solution]:
        """The unknowns that are wanted, in the first of these numbered lines that give them."""
        variables = self.variables
        rows = [*self._null, *(form | {i: variables.minus} for i, form in lines.items())]
        return solve(variables.recorder, map(variables.equation, rows), wanted)

    def relation(self, sector: SectorBits) -> tuple[int, Solution] | None:
        """The first of these lines that those before it give, and how; None if they are independent."""
        if sector not in self._relations:
            own = members(sector)
            pairs = zip(own, self.solved({i: self.lines[i] for i in own}, own), strict=True)
            self._relations[sector] = next(((i, row) for i, row in pairs if i not in row), None)
        return self._relations[sector]

    def bases(self, sector: SectorBits) -> set[SectorBits]:
        """The largest sets of independent lines among these."""
        found, waiting = set(), {sector}
        while waiting:
            current, waiting = waiting, set()
            for own in current:
                checkpoint("taking partial fractions")
                if (relation := self.relation(own)) is None:
                    found.add(own)
                else:
                    waiting |= {own ^ 1 << i for i in (relation[0], *relation[1]) if i != CONSTANT}
        return found

    def fractions(self, powers: LinePowers) -> NodeSum:
        """A product of denominators, as a sum of products of independent ones."""
        variables = self.variables
        done: dict[LinePowers, list[Node]] = {}
        waiting = {powers: [variables.one, variables.one]}
        while waiting:
            checkpoint("taking partial fractions")
            current, waiting = waiting, {}
            for own, factors in current.items():
                if (relation := self.relation(sector_of(own))) is None:
                    done.setdefault(own, []).extend(factors)
                elif (coefficient := variables.total(factors)) != ZERO:
                    for lower, factor in self.lowered(own, *relation).items():
                        waiting.setdefault(lower, []).extend((coefficient, factor))
        return variables.totals(done)

    def lowered(self, powers: LinePowers, line: int, row: Solution) -> NodeSum:
        """The same integrand, multiplied by a 1 that the relation line = row gives."""
        variables = self.variables
        if not row and not _is_linear(self.setting.propagators[line]):
            raise Unreachable(ON_SHELL)
        if CONSTANT not in row:
            return {moved(powers, i, line): c for i, c in row.items()}
        scale = variables.recorder.inverse(variables.times(variables.minus, row[CONSTANT]))
        terms = (row | {line: variables.minus}).items()
        return {moved(powers, i): variables.times(c, scale) for i, c in terms if i != CONSTANT}


def _is_linear(propagator: object) -> bool:
    """Such a line vanishes if its velocity is a null vector, and then the integral has no scale."""
    return isinstance(propagator, Line) and bool(propagator.velocity)


def moved(powers: Sequence[int], lowered: int | None, raised: int | None = None) -> LinePowers:
    return tuple(a - (i == lowered) + (i == raised) for i, a in enumerate(powers))
