"""The normalised closed form of an amplitude with ratios of scales, from its canonical form."""

from functools import lru_cache

import sympy as sp
from flint import fmpq

from feyn.brackets.symanzik import symanzik
from feyn.closed import solution
from feyn.closed.branch import Branch, Signs, factors
from feyn.closed.canonical.form import canonical_form
from feyn.closed.canonical.functions import Quotient
from feyn.closed.canonical.system import MasterSystem, master_system
from feyn.closed.exact import ExactSums
from feyn.closed.fitting import Fitting
from feyn.closed.task import Task
from feyn.closed.writing import ChartWriter, RatioWriter
from feyn.model.amplitude import Amplitude
from feyn.model.family import Family, Line
from mob import Unreachable
from mob.algebra.cells import cell, points_inside
from mob.algebra.rationals import rational


class OnSingularity(Exception):
    """The point lies where these polynomials in the ratios vanish."""

    def __init__(self, polynomials: Signs) -> None:
        self.polynomials = polynomials


def system_of(task: Task) -> MasterSystem:
    return _system(task.amplitude, tuple(task.scales.fixed.items()))


@lru_cache(maxsize=8)
def _system(amplitude: Amplitude, fixed: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> MasterSystem:
    propagators = amplitude.family.factors
    powers = (int(x.power.constant.p) if isinstance(x, Line) else -x.degree for x in propagators)
    return master_system(amplitude, propagators, [tuple(powers)], dict(fixed))


_form = lru_cache(maxsize=8)(canonical_form)


def _poles(system: MasterSystem) -> Signs:
    """Those of its equations that do not move with eps."""
    below = {Quotient.of(x.below) for rows in system.matrices for row in rows for x in row}
    return frozenset(x for x in factors(*below) if not x.has(0))


def ratios_at(task: Task, variables: tuple[sp.Expr, ...]) -> tuple[fmpq, ...]:
    """A value for each generator."""
    return fmpq(0), *(rational(task.scales.ratio(x).xreplace(task.point)) for x in variables)


def solved(task: Task) -> tuple[ExactSums, ChartWriter, Signs]:
    """Also all polynomials at which the masters may be singular. Raises OnSingularity or Unreachable."""
    system = system_of(task)
    point = ratios_at(task, system.variables)
    try:
        form = _form(system)
    except Unreachable:
        # An elliptic curve degenerates on a threshold, and a root may vanish there.
        if vanishing := frozenset(x for x in _poles(system) if x.above(*point) == 0):
            raise OnSingularity(vanishing) from None
        raise
    try:
        branch = Branch(form.chart, point)
    except ZeroDivisionError:
        suspects = factors(*map(Quotient.of, form.chart.radicands))
        raise OnSingularity(frozenset(x for x in suspects if x.above(*point) == 0)) from None
    singular = solution.singular(form, branch) | branch.of_roots(range(len(form.chart.roots)))
    if vanishing := branch.vanishing(singular):
        raise OnSingularity(vanishing)
    writer = ChartWriter(branch, RatioWriter(task.scales, system.variables), task.taken)
    sums = Fitting(task, system, form, branch, writer).result()
    if not _has_one_side(task.amplitude.family.substitute(task.scales.fixed), system.variables):
        letters = (branch.nonzero(Quotient.of(x)) for x in form.letters)
        sums = ExactSums(sums.brackets, sums.signs.union(*letters), sums.poles)
    return sums, writer, singular


def beside(task: Task) -> tuple[fmpq, ...]:
    """Ratios near those of the point, with no singularity on the way but at its start."""
    system = system_of(task)
    point, poles = (
        ratios_at(task, system.variables),
        [x.above for x in sorted(_poles(system), key=str)],
    )
    return next(points_inside(cell([x for x in poles if x(*point) != 0], point), point, poles, 0))


def _has_one_side(family: Family, variables: tuple[sp.Expr, ...]) -> bool:
    """Whether the -i0 is an imaginary part of each variable, since each enters F with one sign.

    The integral is then the boundary value of one analytic function, and a formula that equals it
    somewhere does so as far as the formula is analytic. Otherwise no letter may change its sign.
    """
    coefficients = set(symanzik(family).f().values())
    slopes = (
        {sp.cancel(c.diff(*x.free_symbols) / x.diff()) for c in coefficients} for x in variables
    )
    return all(
        all(x.is_nonnegative for x in own) or all(x.is_nonpositive for x in own) for own in slopes
    )
