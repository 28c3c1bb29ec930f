"""Relations among masters of different sectors, which only a sector above them shows.

Some combinations of a sector's identities vanish on its cut, where the elimination is learnt, but not
below it. They are sought here in the Feynman parameters, where they need no numerators. An integral
is that of x^(a-1)·G^(-D/2), with G = U + F, divided by ∏ Γ(a) and by Γ(w) for w = (L + 1)·D/2 - Σa.
So a vector field with Σ (c_i + Σ c_ij·x_j)·∂G/∂x_i = b·G gives, by parts,

    Σ c_i·w·I(a - e_i) + Σ c_ij·a_j·I(a - e_i + e_j) - b·D/2·I(a) = 0.

Most of these say nothing new. One that is missed leaves a master too many, and does no other harm.

R. N. Lee, arXiv:1405.5616; T. Bitoun et al., arXiv:1712.09215.
"""

from collections.abc import Iterator
from itertools import product

from flint import nmod_mat

from feyn.reduction.sectors import SectorBits, members
from feyn.reduction.symbolic.forms import LinearForms, NodeSum, moved
from feyn.reduction.symbolic.variables import SymbolNodes
from feyn.reduction.topology import LinePowers
from mob import checkpoint
from mob.algebra.elimination import solve
from mob.algebra.monomials import Monomial
from mob.algebra.primes import PRIME
from mob.algebra.programs import Node

MOST_SEARCHED = 7  # lines; a limit, since the dots that these relations bring must be reduced too

_FieldTerm = tuple[
    int | None, int | None
]  # x_j·∂/∂x_i as (i, j); j is None for c_i, and both are for b


def hidden_relations(forms: LinearForms, sector: SectorBits) -> Iterator[NodeSum]:
    """Sums that vanish, of integrals with dots at and below a sector of the setting."""
    if sector.bit_count() > MOST_SEARCHED:
        return
    checkpoint("looking for relations between sectors")
    variables, lines = forms.variables, members(sector)
    corner = tuple(sector >> i & 1 for i in range(len(forms.lines)))
    steps: list[_FieldTerm] = [(None, None), *product(lines, [None, *lines])]
    g = forms.polynomial(sector)
    fields = _null_combinations(variables, [_applied(variables, g, *step) for step in steps])
    # In trials on two-loop vertices, these seeds gave all that the identities with a numerator give.
    for seed in (corner, *(moved(corner, None, i) for i in lines)) if fields else ():
        half = forms.setting.dimension / 2
        factors = {j: variables.recorder.constant(seed[j]) for j in lines}
        b, w = map(variables.node, (half, (forms.setting.loops + 1) * half - sum(seed)))
        for field in fields:
            sums: dict[LinePowers, list[Node]] = {}
            for k, c in field.items():
                i, j = steps[k]
                factor = b if i is None else w if j is None else factors[j]
                sums.setdefault(moved(seed, i, j), []).extend((c, factor))
            yield variables.totals(sums)


def _applied(variables: SymbolNodes, g: NodeSum, i: int | None, j: int | None) -> NodeSum:
    """x_j·∂G/∂x_i. The coefficient of G itself is -b."""
    if i is None:
        return g
    constant = variables.recorder.constant
    return {
        moved(m, i, j): c if m[i] == 1 else variables.times(c, constant(m[i]))
        for m, c in g.items()
        if m[i]
    }


def _null_combinations(
    variables: SymbolNodes, polynomials: list[dict[Monomial, Node]]
) -> list[dict[int, Node]]:
    """A basis of them. Only the few equations that matter are recorded."""
    values, count = variables.recorder.values, len(polynomials)
    rows: dict[Monomial, dict[int, Node]] = {}
    for k, polynomial in enumerate(polynomials):
        for monomial, c in polynomial.items():
            rows.setdefault(monomial, {})[k] = c
    equations = sorted(rows.values(), key=len)
    matrix = nmod_mat(count, len(equations), PRIME)
    for column, equation in enumerate(equations):
        for k, c in equation.items():
            matrix[k, column] = values[c]
    echelon, rank = matrix.rref()
    if rank == count:
        return []
    kept, column = [], 0
    for row in range(rank):
        while not echelon[row, column]:
            column += 1
        kept.append(variables.equation(equations[column]))
    solutions = solve(variables.recorder, kept, range(count))
    free = (k for k, solution in enumerate(solutions) if k in solution)
    return [{k: x[own] for k, x in enumerate(solutions) if own in x} for own in free]
