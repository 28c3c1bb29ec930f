"""Coordinates in which the square roots of a system are rational."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq_mpoly

from feyn.closed.canonical.functions import Quotient


@dataclass(frozen=True, eq=False)
class RootChart:
    """Coordinates X_1, …, X_n, which take the places of the variables as generators 1, …, n."""

    variables: tuple[Quotient, ...]  # each of the system's, in X
    radicands: tuple[fmpq_mpoly, ...]  # square-free polynomials in the system's variables
    roots: tuple[Quotient, ...]  # a square root of each, in X
    # Each X in eps, the variables and the roots, in this order. Either sign of a root is a branch.
    inverse: tuple[Quotient, ...]

    @property
    def coordinates(self) -> tuple[Quotient, ...]:
        return Quotient.generators(self.variables[0].context())[1:] if self.variables else ()
