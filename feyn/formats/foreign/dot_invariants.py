"""Complete the kinematics of a graph with a new symbol for each invariant that is left open.

The squares of the legs and of the sums of neighbouring legs, taken round in a circle, are a basis
of the products of momenta that sum to zero. They are the usual choice: s and t for four legs, and
s12, s23, s34, s45, s51 for five.
"""

from collections.abc import Iterable, Iterator, Sequence

import sympy as sp
from flint import fmpq_mat

from feyn.model.kinematics import quadratic_form
from mob.algebra.names import unused


def missing(legs: Sequence[sp.Symbol], known: Iterable[sp.Expr], taken: set[str]) -> dict[str, str]:
    """The squares that the `known` ones do not fix, each with a name that is not `taken`."""
    free = legs[:-1]

    def row(square: sp.Expr) -> list[str]:
        form, _ = quadratic_form(square.xreplace({legs[-1]: -sp.Add(*free)}), free)
        return [str(x) for i, entries in enumerate(form) for x in entries[i:]]

    if not free:
        return {}
    rows = list(map(row, known))
    rank = fmpq_mat(rows).rank() if rows else 0
    result: dict[str, str] = {}
    for run in _runs(len(legs)):
        rows.append(row(sp.Add(*(legs[i] for i in run)) ** 2))
        if fmpq_mat(rows).rank() > rank:
            rank += 1
            total = "+".join(legs[i].name for i in run)
            name = unused(_name(run, len(legs)), {*taken, *result.values()})
            result[f"({total})^2" if len(run) > 1 else f"{total}^2"] = name
    return result


def _runs(count: int) -> Iterator[list[int]]:
    for length in range(1, count // 2 + 1):
        for start in range(count):
            yield [(start + i) % count for i in range(length)]


def _name(run: Sequence[int], count: int) -> str:
    if count == 2 or (count == 4 and len(run) == 2):
        return "st"[run[0] % 2]
    return "s" + ("_" if count > 9 else "").join(str(i + 1) for i in run)
