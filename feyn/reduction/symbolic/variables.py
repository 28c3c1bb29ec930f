"""Rational functions of the symbols, as nodes of a recording.

The recording is made at one random point, so a node is ZERO just if its function is. That is all that
linear algebra needs, and ranks come out right for any kinematics.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import gcd
from random import Random

import sympy as sp

from mob.algebra.elimination import Solution, Sums
from mob.algebra.gaussian import Gaussian
from mob.algebra.programs import ZERO, Node, Recorder


class SymbolNodes:
    """The `regulator`, if there is one, and the other symbols of some formulas.

    A mass that occurs only as m² has that for its variable, which halves the degrees.
    """

    def __init__(self, regulator: sp.Symbol | None, formulas: Iterable[sp.Expr]) -> None:
        steps: dict[sp.Symbol, int] = {}
        for formula in set(formulas):
            _note_powers(formula, steps)
        others = sorted(steps.keys() - {regulator}, key=sp.default_sort_key)
        # A recording has two variables at least, and the first is not a scale.
        self.symbols = (regulator or sp.Dummy(), *(others or [sp.Dummy()]))
        self.steps = tuple(steps.get(symbol, 1) for symbol in self.symbols)
        self.recorder = Recorder(len(self.symbols) - 2)
        self.one, self.minus = self.recorder.constant(1), self.recorder.constant(-1)
        self._roots = {
            x: x ** sp.Rational(1, k) for x, k in zip(self.symbols, self.steps, strict=True)
        }
        self._variables = dict(zip(self.symbols, self.recorder.variables, strict=True))
        self._nodes: dict[sp.Expr, Node] = {}
        self._firsts = {1: self.one}

    def node(self, formula: sp.Expr) -> Node:
        if formula not in self._nodes:
            self._nodes[formula] = self._node(formula.xreplace(self._roots))
        return self._nodes[formula]

    def sample(self, formula: sp.Expr) -> Gaussian:
        """The exact value at the point of the recording."""
        values = self.recorder.values
        point = {symbol: sp.Integer(values[node]) for symbol, node in self._variables.items()}
        return Gaussian.of(formula.xreplace(self._roots).xreplace(point))

    def first(self, node: Node) -> Node:
        """The first node with the same function that was asked about. Equal work is then done once."""
        return self._firsts.setdefault(self.recorder.values[node], node)

    def times(self, a: Node, b: Node) -> Node:
        return b if a == self.one else a if b == self.one else self.recorder.dot((a, b))

    def total(self, factors: Sequence[Node]) -> Node:
        """a·b + c·d + …"""
        return self.times(*factors) if len(factors) == 2 else self.recorder.dot(factors)

    def totals[Key](self, sums: Mapping[Key, Sequence[Node]]) -> dict[Key, Node]:
        """Those that do not vanish."""
        return {k: c for k, factors in sums.items() if (c := self.total(factors)) != ZERO}

    def combination(self, terms: Iterable[tuple[Node, Solution]]) -> Solution:
        """Σ factor·row"""
        sums: Sums = {}
        for factor, row in terms:
            for k, c in row.items():
                sums.setdefault(k, []).extend((factor, c))
        return self.totals(sums)

    def equation(self, row: Solution) -> Sums:
        """The row, as `elimination.solve` takes it."""
        return {k: [c, self.one] for k, c in row.items()}

    def plane(self, along: list[int], regulators: list[int]) -> list[list[int]]:
        """Points in all variables, whose scales lie on one random line."""
        lines = (
            [Random(f"{k} {j}").getrandbits(60) for j in "ab"] for k in range(1, len(self.steps))
        )
        return [regulators, *([a + b * z for z in along] for a, b in lines)]

    def _node(self, formula: sp.Expr) -> Node:
        if formula.is_number:
            number = Gaussian.of(formula)
            return self.first(self.recorder.constant(number)) if number else ZERO
        if formula.is_Symbol:
            return self._variables[formula]
        if formula.is_Add:
            return self.total([x for term in formula.args for x in (self._node(term), self.one)])
        result = self.one
        if formula.is_Mul:
            for factor in formula.args:
                result = self.times(result, self._node(factor))
            return result
        base = self._node(formula.base)
        for _ in range(abs(formula.exp)):
            result = self.times(result, base)
        return result if formula.exp > 0 else self.recorder.inverse(result)


def _note_powers(formula: sp.Expr, steps: dict[sp.Symbol, int]) -> None:
    """Keep for each symbol the greatest common divisor of its powers."""
    base, power = formula.as_base_exp()
    if base.is_Symbol:
        steps[base] = gcd(steps.get(base, 0), int(power))
    else:
        for part in formula.args:
            _note_powers(part, steps)
