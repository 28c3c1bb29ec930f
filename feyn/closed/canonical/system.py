"""The masters that an amplitude needs, and their differential equations in the ratios of its scales."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from feyn.closed.canonical.functions import QuotientRows
from feyn.model.amplitude import Amplitude
from feyn.model.family import Family, Line, Numerator
from feyn.model.values import Point
from feyn.reduction.topology import LinePowers


@dataclass(frozen=True, eq=False)
class MasterSystem:
    """dY/dv = M·Y for each of the `variables`, where Y are the `masters` and M is block lower triangular.

    All functions are in the context `mob.algebra.multivariate.products.ring(1 + len(variables))`.
    """

    variables: tuple[sp.Expr, ...]  # symbols, or powers of them
    masters: tuple[Family, ...]  # in the user's symbols, with nothing fixed
    matrices: tuple[QuotientRows, ...]
    targets: QuotientRows  # each amplitude is a row times Y


def master_system(
    amplitude: Amplitude,
    propagators: Sequence[Line | Numerator],
    lists: Sequence[LinePowers],
    fixed: Point,
) -> MasterSystem:
    raise NotImplementedError
