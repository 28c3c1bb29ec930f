"""The momenta that a DOT graph writes on its internal lines.

The graph alone fixes the integral, so they are needed only for a numerator. But if they
contradict the graph, its author meant another integral, most often one with a leg that is not drawn.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

import sympy as sp

from feyn.errors import InputError
from feyn.formats.foreign.dot_syntax import DotEdge
from feyn.model.graphs import Edge, route
from feyn.model.kinematics import Momentum
from feyn.model.labels import named_momenta
from mob import Affine


def can_stay(
    lines: Sequence[DotEdge], written: Sequence[sp.Expr | None], legs: Mapping[sp.Symbol, str]
) -> bool:
    """Whether the `written` momenta hold as they stand.

    They may hold only if some lines are turned round, as happens in a graph without arrows. Raises
    InputError if that does not help either.
    """
    loops, flows = route([Edge(line.ends, sp.S.Zero, Affine()) for line in lines], legs)
    given = {i: q for i, q in enumerate(written) if q is not None}
    free = list(legs)[:-1]
    last = {p: -sp.Add(*free) for p in list(legs)[-1:]}
    external = [sum(c * p for c, p in zip(flow[loops:], free, strict=True)) for flow in flows]
    is_turned = False
    for cut in _cuts(flows, _binding(given, legs), loops):
        gap = sp.expand(
            sp.Add(*(c * (given[i].xreplace(last) - external[i]) for i, c in cut.items()))
        )
        # To turn a line round changes the sum by twice its momentum.
        if gap != 0 and not all(c.is_even for c in gap.as_coefficients_dict().values()):
            raise InputError(
                "the momenta of the lines are not conserved here; draw every leg and correct them, "
                "or convert with --ignore momentum,mom",
                (lines[max(cut)].line,),
            )
        is_turned = is_turned or gap != 0
    try:
        named_momenta(written, flows, list(legs))
    except InputError:
        return False
    return not is_turned


def _binding(given: Mapping[int, sp.Expr], legs: Collection[sp.Symbol]) -> list[int]:
    """The lines but those whose momentum is a name that stands nowhere else."""
    uses = Counter(name for q in (*given.values(), *legs) for name in q.free_symbols)
    return [i for i, q in given.items() if 1 not in (uses[q], uses[-q])]


def _cuts(flows: Sequence[Momentum], chosen: Sequence[int], loops: int) -> list[dict[int, sp.Expr]]:
    """The combinations of the `chosen` lines from which the loop momenta drop out."""
    matrix = sp.Matrix(loops, len(chosen), lambda j, i: flows[chosen[i]][j])
    return [{i: c for i, c in zip(chosen, x, strict=True) if c} for x in matrix.nullspace()]
