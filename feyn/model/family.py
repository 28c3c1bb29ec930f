"""An integral as the engine sees it: propagators and numerators, with no graph."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import sympy as sp
from flint import fmpq

from feyn.errors import InputError
from feyn.limits import MOST_RANK
from feyn.model.kinematics import Kinematics, Momentum, SymmetricMatrix
from feyn.model.values import EPS, exponent
from mob import Affine

LineKey = tuple[Momentum, sp.Expr, Momentum]


def form_of[Coefficient: (sp.Expr, fmpq)](
    momentum: tuple[Coefficient, ...], velocity: tuple[Coefficient, ...]
) -> tuple[tuple[Coefficient, ...], ...]:
    """The symmetric matrix of q², or of 2·q·v if there is a velocity."""
    if not velocity:
        return tuple(tuple(a * b for b in momentum) for a in momentum)
    pairs = list(zip(momentum, velocity, strict=True))
    return tuple(tuple(q * w + v * p for p, w in pairs) for q, v in pairs)


@dataclass(frozen=True)
class Line:
    """1/(-q² + mass2)^power, where q has these coefficients of the loop and external momenta.

    With a `velocity` v the line is linear, 1/(-2·q·v + mass2)^power. Its v is given like q, and holds
    no loop momentum.
    """

    momentum: Momentum
    mass2: sp.Expr
    power: Affine
    velocity: Momentum = ()

    @property
    def key(self) -> LineKey:
        """All but its power."""
        return self.momentum, self.mass2, self.velocity

    @cached_property
    def form(self) -> SymmetricMatrix:
        return form_of(self.momentum, self.velocity)


@dataclass(frozen=True)
class Numerator:
    """(-Σ form[a][b]·q_a·q_b + mass2)^degree"""

    form: SymmetricMatrix
    mass2: sp.Expr
    degree: int


@dataclass(frozen=True)
class Family:
    """∫ ∏ d^Dk/(iπ^(D/2)) ∏ numerators ∏ lines. No line has the power 0, -1, -2, …"""

    loops: int
    lines: tuple[Line, ...]
    numerators: tuple[Numerator, ...]
    kinematics: Kinematics
    dimension: Affine

    @staticmethod
    def of(
        loops: int,
        lines: Iterable[Line],
        numerators: Iterable[Numerator],
        kinematics: Kinematics,
        dimension: Affine,
    ) -> Family:
        """The family in which lines of power 0 are gone and those of negative power are numerators."""
        every = tuple(lines)
        raised = (
            Numerator(x.form, x.mass2, -int(x.power.constant.p)) for x in every if x.power.is_pole()
        )
        above = tuple(numerator for numerator in (*numerators, *raised) if numerator.degree)
        if sum(numerator.degree for numerator in above) > MOST_RANK:
            raise InputError(
                f"the negative powers add up to more than {MOST_RANK}, which is the limit"
            )
        return Family(
            loops, tuple(x for x in every if not x.power.is_pole()), above, kinematics, dimension
        )

    @cached_property
    def invariants(self) -> tuple[sp.Expr, ...]:
        """The products of the external momenta, and all squared masses."""
        products = (x for row in self.kinematics.gram for x in row)
        return (*products, *(x.mass2 for x in self.lines), *(x.mass2 for x in self.numerators))

    @cached_property
    def scales(self) -> frozenset[sp.Symbol]:
        return frozenset(s for part in self.invariants for s in part.free_symbols if not s.is_Dummy)

    @cached_property
    def parameters(self) -> frozenset[sp.Symbol]:
        """The symbols in the powers and the dimension, besides eps."""
        forms = (self.dimension, *(line.power for line in self.lines))
        return frozenset(sp.Symbol(name) for form in forms for name in form.names) - {EPS}

    @cached_property
    def fingerprint(self) -> str:
        """A short text that is the same for equal families, in any process and any version."""
        values = self.invariants
        # Products that the kinematics leave open are numbered as they were made.
        unknown = sorted(
            {d for x in values for d in x.atoms(sp.Dummy)}, key=lambda d: d.dummy_index
        )
        names = {d: sp.Symbol(f"#{i}") for i, d in enumerate(unknown)}
        parts = [
            self.loops,
            [canonical(x.xreplace(names)) for x in values],
            [(list(map(str, x.momentum)), canonical(x.power.expression())) for x in self.lines],
            [([list(map(str, row)) for row in x.form], x.degree) for x in self.numerators],
            canonical(self.dimension.expression()),
        ]
        if self.has_linear_lines:
            parts.append([list(map(str, x.velocity)) for x in self.lines])
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:24]

    @property
    def factors(self) -> tuple[Line | Numerator, ...]:
        return (*self.lines, *self.numerators)

    @property
    def is_regulated(self) -> bool:
        """Whether eps is in the dimension or in a power."""
        exponents = (self.dimension, *(line.power for line in self.lines))
        return any(EPS.name in form.names for form in exponents)

    @property
    def has_whole_powers(self) -> bool:
        return all(not x.power.names and x.power.constant.q == 1 for x in self.lines)

    @property
    def has_linear_lines(self) -> bool:
        return any(line.velocity for line in self.lines)

    @property
    def total_power(self) -> Affine:
        return sum((x.power for x in self.lines), Affine()) - sum(x.degree for x in self.numerators)

    def substitute(self, point: Mapping[sp.Symbol, sp.Expr]) -> Family:
        """Give values to some of the symbols."""
        return AtPoint(point)(self)


def largest(families: Iterable[Family]) -> list[Family]:
    """One for each set of lines that is in no other. The first has the most lines."""
    kinds = {frozenset(x.key for x in family.lines): family for family in families}
    tops: list[frozenset[LineKey]] = []
    for lines in sorted(kinds, key=len, reverse=True):
        if not any(lines <= top for top in tops):
            tops.append(lines)
    return [kinds[lines] for lines in tops]


class AtPoint:
    """Gives the values of a point to many families, and does the work for what they share once."""

    def __init__(self, point: Mapping[sp.Symbol, sp.Expr]) -> None:
        self._point = point
        self.value = cache(lambda x: sp.expand(x.xreplace(point)))
        self._kinematics = cache(lambda kinematics: kinematics.substitute(point))

    def __call__(self, family: Family) -> Family:
        forms = {s.name: exponent(self._point[s]) for s in family.parameters if s in self._point}
        return Family.of(
            family.loops,
            (
                Line(x.momentum, self.value(x.mass2), x.power.substitute(forms), x.velocity)
                for x in family.lines
            ),
            (Numerator(x.form, self.value(x.mass2), x.degree) for x in family.numerators),
            self._kinematics(family.kinematics),
            family.dimension.substitute(forms),
        )


@lru_cache(maxsize=1024)
def canonical(value: sp.Expr) -> str:
    """Text that depends on neither SymPy's printer nor its order of terms."""
    if value.is_Rational:
        return f"{value.p:x}/{value.q:x}"
    if value.is_Symbol:
        return repr(value.name)
    parts = map(canonical, value.args)
    return f"{type(value).__name__}({','.join(parts if value.is_Pow else sorted(parts))})"
