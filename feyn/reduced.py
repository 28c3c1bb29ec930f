"""A diagram's integrals as sums of master integrals."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import sympy as sp

from feyn.diagram import Diagram
from feyn.errors import InputError, shown
from feyn.evaluation.dimensions import is_generic
from feyn.model import values
from feyn.model.family import Family
from feyn.notation.sums import SumWriter
from mob import Affine
lazy from feyn.reduction.symbolic.coefficients import ExactTable, exact_table

__all__ = ["Reduction", "reduce"]

MOST_SHOWN = 20  # integrals, in a notebook; a limit


@dataclass(frozen=True, eq=False, repr=False)
class Reduction:
    """What `reduce` gives: the integral with `powers[i]` is Σ_j `coefficients[i][j]` · `masters[j]`.

    A master is a list of powers of the diagram's own propagators, none negative. It has no numerator
    and no derivative, though the integrals have those of the diagram. `at` holds the values put in.

    >>> bubble = Diagram([(1, 2), (1, 2)], {"p": 1, "q": 2}, {"p^2": "s"}, integrals=[[2, 1], [1, 0]])
    >>> reduction = reduce(bubble)
    >>> reduction.masters, reduction.powers, reduction.coefficients
    (((1, 1),), ((2, 1), (1, 0)), ((-(2*eps - 1)/s,), (0,)))
    """

    diagram: Diagram
    at: values.Point
    masters: tuple[tuple[int, ...], ...]
    powers: tuple[tuple[int, ...], ...]
    _table: ExactTable

    @cached_property
    def coefficients(self) -> tuple[tuple[sp.Expr, ...], ...]:
        """Products of polynomials in eps and the scales, as SymPy expressions."""
        variables = [symbol**power for symbol, power in self._table.variables]
        known = {id(x): x for row in self._table.rows for x in row}
        expression = cache(lambda key: known[key].expression(variables))
        return tuple(tuple(expression(id(x)) for x in row) for row in self._table.rows)

    def _writer(self, style: str) -> SumWriter:
        return SumWriter(
            style,
            self._table.variables,
            self.masters,
            self.diagram._latex_names if style == "latex" else {},
        )

    def _repr_latex_(self) -> str:
        writer, amplitude = self._writer("latex"), self.diagram._amplitudes[0]
        pairs = zip(self.powers[:MOST_SHOWN], self._table.rows, strict=False)
        lines = []
        for left, *terms in (writer.equation(x, row, amplitude.is_plain) for x, row in pairs):
            lines.append(f"{left} &= " + r" \\ &\quad ".join(terms) + r" \\")
        lines += [r"&\vdots"] * (len(self.powers) > MOST_SHOWN)
        return r"$\displaystyle \begin{aligned}" + " ".join(lines) + r"\end{aligned}$"

    def __repr__(self) -> str:
        return f"<Reduction {self.diagram.name}: {len(self.powers)} integrals, {len(self.masters)} masters>"


def reduce(diagram: Diagram, at: Mapping[Any, Any] | None = None) -> Reduction:
    """The diagram's integrals as sums of masters, by integration by parts.

    The coefficients are exact in eps and in up to three scales; `at` gives numbers for any others. The
    masters are all that lie at or below the sectors asked for, once up to symmetry. Raises InputError
    for powers that are not whole and for open indices, and Unreachable for what is too large.

    The massless kite is a sunrise and a product of two bubbles:

    >>> kite = Diagram.from_nickel("e12|23|3|e|", kinematics={"p1^2": "s"})
    >>> reduction = reduce(kite, at={"s": -1})
    >>> reduction.masters
    ((0, 1, 1, 1, 0), (1, 1, 0, 1, 1))
    >>> reduction.coefficients[0]
    (2*(3*eps - 2)*(3*eps - 1)/eps**2, -(2*eps - 1)/eps)
    """
    if not isinstance(diagram, Diagram):
        raise InputError("reduce takes a Diagram; read a file with feyn.load")
    point = _partial_point(at or {}, diagram.symbols)
    amplitude = diagram._amplitudes[0]
    if indices := amplitude.numerator.indices:
        raise InputError(
            f"a numerator with open indices ({', '.join(indices)}) cannot be reduced; contract them, "
            "or take the tensor's coefficients by feyn run"
        )
    if not diagram.loops:
        raise InputError("the diagram has no loop, so there is nothing to reduce")
    given = {x.name: values.exponent(point[x]) for x in _parameters(diagram) & point.keys()}
    whole = cache(lambda power: _whole(power, given))
    lists = tuple(tuple(map(whole, powers)) for powers in diagram._powers)
    _require_regulator(diagram._family, given)
    table = exact_table(amplitude, diagram._propagators, lists, point)
    return Reduction(diagram, point, table.masters, lists, table)


def _partial_point(given: Mapping[Any, Any], symbols: frozenset[sp.Symbol]) -> values.Point:
    if not isinstance(given, Mapping):
        raise InputError('at must give values by name, as in {"s": -1}')
    names = {values.name(key) for key in given}
    return values.point(given, names if names <= symbols else symbols)


def _parameters(diagram: Diagram) -> frozenset[sp.Symbol]:
    return frozenset().union(*(x.family.parameters for x in diagram._amplitudes))


def _whole(power: Affine, given: Mapping[str, Affine]) -> int:
    value = power.substitute(given)
    if value.terms or value.constant.q != 1:
        symbols = [name for name in value.names if name != values.EPS.name]
        mend = f"give it one, as in --at {symbols[0]}=1" if symbols else "evaluate it by feyn run"
        raise InputError(
            f"only whole powers can be reduced, and {shown(value)} is no whole number; {mend}"
        )
    return int(value.constant.p)


def _require_regulator(family: Family, given: Mapping[str, Affine]) -> None:
    """At a whole dimension, coefficients have poles and masters are infinite."""
    dimension = family.dimension.substitute(given)
    plain = Family(family.loops, (), (), family.kinematics, dimension)
    if not dimension.terms and not is_generic(plain):
        raise InputError(
            f"coefficients and masters may have poles at the fixed dimension {dimension}; "
            f"write 'dimension: {dimension} - 2*eps', or a symbol"
        )
