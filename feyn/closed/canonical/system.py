"""The masters that an amplitude needs, and their differential equations in the ratios of its scales."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import sympy as sp
from flint import fmpq_mpoly_ctx

from feyn.closed.canonical.functions import Quotient, QuotientRows
from feyn.model.amplitude import Amplitude
from feyn.model.family import Family, Line, Numerator
from feyn.model.propagator_lists import family_with
from feyn.model.values import Point
from feyn.reduction.symbolic.differential import exact_system
from feyn.reduction.topology import LinePowers
from mob import Unreachable
from mob.algebra.couplings import coupled_blocks
from mob.algebra.multivariate.products import Factored, ring


@dataclass(frozen=True, eq=False)
class MasterSystem:
    """dY/dv = M·Y for each of the `variables`, where Y are the `masters` and M is block lower triangular.

    All functions are in the context `mob.algebra.multivariate.products.ring(1 + len(variables))`.
    """

    variables: tuple[sp.Expr, ...]  # symbols, or powers of them
    masters: tuple[Family, ...]  # in the user's symbols, with nothing fixed
    matrices: tuple[QuotientRows, ...]
    targets: QuotientRows  # each amplitude is a row times Y

    @property
    def blocks(self) -> list[range]:
        """The numbers of the masters that are coupled to each other."""
        sizes = map(len, coupled_blocks(self.matrices, len(self.masters)))
        return [range(*ends) for ends in pairwise(accumulate(sizes, initial=0))]


def master_system(
    amplitude: Amplitude,
    propagators: Sequence[Line | Numerator],
    lists: Sequence[LinePowers],
    fixed: Point,
) -> MasterSystem:
    """The amplitude with each list of powers in place of its own. Scales that are not `fixed` vary.

    With open indices a list has a target for each of the sums of its `components`, in their order.
    """
    exact = exact_system(amplitude, propagators, lists, fixed)
    context = ring(1 + len(exact.variables))
    known = {id(x): x for rows in (exact.targets, *exact.slopes) for row in rows for x in row}
    values = {key: _quotient(context, x) for key, x in known.items()}
    slopes = [[[values[id(x)] for x in row] for row in rows] for rows in exact.slopes]
    order = [k for block in coupled_blocks(slopes, len(exact.masters)) for k in block]
    return MasterSystem(
        tuple(symbol**step for symbol, step in exact.variables),
        tuple(family_with(amplitude.family, propagators, exact.masters[k]) for k in order),
        tuple(tuple(tuple(rows[i][j] for j in order) for i in order) for rows in slopes),
        tuple(tuple(values[id(row[j])] for j in order) for row in exact.targets),
    )


def _quotient(context: fmpq_mpoly_ctx, function: Factored) -> Quotient:
    above, below = context.constant(function.number), context.constant(1)
    powers = list(zip(context.gens(), function.monomial, strict=False))
    if any(function.monomial[context.nvars() :]) or any(
        x.degrees()[-1] for x, _ in function.factors
    ):
        raise Unreachable(
            "the differential equations of the masters have complex coefficients; write a symbol "
            "in place of each complex number"
        )
    for factor, power in (*powers, *function.factors):
        if power > 0:
            above *= factor.project_to_context(context) ** power
        else:
            below *= factor.project_to_context(context) ** -power
    return Quotient.of(above, below)
