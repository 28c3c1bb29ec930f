"""What every method is asked, and what it answers with."""

from dataclasses import dataclass
from typing import Protocol

import sympy as sp
from flint import acb, fmpq

import mob
from feyn.errors import InputError, shown
from feyn.model.amplitude import FamilySum
from feyn.model.family import Family
from feyn.model.values import Point
from mob.balls.laurent import Batches

METHODS = ("series", "transport", "flow")


class NoValue(mob.Unreachable):
    """The fault is the point's and not the method's, so no other is tried."""


@dataclass(frozen=True, eq=False)
class Request:
    """Each of the `sums` times its factor at `point`, for about `count` values of eps to `bits` each.

    `family` is the largest of those that they come from.
    """

    sums: tuple[FamilySum, ...]
    factors: tuple[sp.Expr, ...]
    family: Family
    point: Point
    budget: int
    bits: int
    count: int


class Sampler(Batches, Protocol):
    """The answer to a request, as functions of eps. Families without eps ignore it."""

    @property
    def count(self) -> int:
        """That of the sums."""

    @property
    def labels(self) -> list[tuple[str, tuple[str, ...]]]:
        """For each sum, its method's name in results, and sentences on what its values so far mean."""

    @property
    def loss(self) -> float:
        """About how many powers of eps cancel inside it, which makes a small eps dear."""

    def __call__(self, eps: fmpq, bits: int, check: bool = False) -> list[acb]:
        """Each value to about 2^-bits, or Unreachable. A `check` shares no cut-off with the others."""


def method_name(name: object) -> str | None:
    """One of METHODS, or None for the cheapest."""
    if name is None or (isinstance(name, str) and name in METHODS):
        return name
    raise InputError(f"there is no method {shown(name)}; use one of: {', '.join(METHODS)}")
