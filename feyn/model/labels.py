"""The momenta that a graph's edges are labelled with, in the loop and external momenta of its routing."""

from collections.abc import Mapping, Sequence

import sympy as sp

from feyn.errors import InputError, shown, warn
from feyn.model import values
from feyn.model.graphs import Edge
from feyn.model.kinematics import Momentum


def unit_vectors(names: Sequence[sp.Symbol], size: int) -> dict[sp.Symbol, Momentum]:
    """These names as the last of so many independent momenta."""
    first = size - len(names)
    return {
        name: tuple(sp.Integer(int(j == first + i)) for j in range(size))
        for i, name in enumerate(names)
    }


def named_momenta(
    labels: Sequence[sp.Expr | None], momenta: Sequence[Momentum], legs: Sequence[sp.Symbol]
) -> dict[sp.Symbol, Momentum]:
    """Every leg, and every name in the `labels` of the edges that carry these `momenta`.

    A label is a name, or a sum such as k + p1. Each is an equation, and together they must fix the
    names and agree with the conservation of momentum.
    """
    size = len(momenta[0])
    known = unit_vectors(legs[:-1], size)
    for last in legs[-1:]:
        known[last] = tuple(-sp.Add(*(q[j] for q in known.values())) for j in range(size))
    given = {i: label for i, label in enumerate(labels) if label is not None}
    names = sorted({x for label in given.values() for x in label.free_symbols} - {*known}, key=str)
    equations = sp.zeros(0, len(names) + size)
    for i, label in given.items():
        shares = _shares(label, i)
        rest = [
            c - sum(shares.get(p, 0) * q[j] for p, q in known.items())
            for j, c in enumerate(momenta[i])
        ]
        row = sp.Matrix([[*(shares.get(name, 0) for name in names), *rest]])
        equations, pivots = equations.col_join(row).rref()
        if any(pivot >= len(names) for pivot in pivots):
            raise InputError(
                f"the momentum {shown(label)} contradicts conservation and the edges before it; it "
                "flows from the first end to the second, and legs are incoming",
                ("edges", i, "momentum"),
            )
    for number, name in enumerate(names):
        if number >= equations.rows or list(equations[number, : len(names)]) != list(
            sp.eye(len(names))[number, :]
        ):
            i = next(i for i, label in given.items() if label.has(name))
            raise InputError(
                f"the edges do not fix the momentum {name}; give it to an edge by itself",
                ("edges", i, "momentum"),
            )
        known[name] = tuple(equations[number, len(names) :])
    return known


def warn_of_direction(edges: Sequence[Edge]) -> None:
    """If these edges of an undirected graph have momenta, say which way they are taken."""
    labelled = [x for x in edges if x.label is not None]
    if order := ", ".join(f"{x.label} from {x.ends[0]} to {x.ends[1]}" for x in labelled):
        warn(
            f"an undirected graph does not keep the order of an edge's ends, and here has {order}; "
            "to choose, give a MultiDiGraph or a list of edges",
            ("edges",),
        )


def _shares(label: sp.Expr, edge: int) -> Mapping[sp.Expr, sp.Rational]:
    shares = sp.expand(label).as_coefficients_dict() if label != 0 else {}
    if label.has(values.EPS) or not all(x.is_Symbol and c.is_Rational for x, c in shares.items()):
        raise InputError(
            f"the momentum {shown(label)} is not a name or a sum of names; write k, or k + p1",
            ("edges", edge, "momentum"),
        )
    return dict(shares)
