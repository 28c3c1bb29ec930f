"""Eliminating a variable from polynomials, within an allowance of work, since degrees square each time."""

from collections.abc import Iterable, Sequence
from itertools import combinations

from flint import fmpq_mpoly

from mob.watch import checkpoint

# A limit on the work for one set of conditions, in steps that were measured at 20 to 50 µs.
_STEPS = 100_000


class TooManyCells(Exception):
    """The allowance is spent."""


class Allowance:
    """The work that is left. It is counted, not timed, so that the result is always the same."""

    def __init__(self) -> None:
        self.steps = _STEPS

    def spend(self, steps: int) -> None:
        """Call this before the work."""
        checkpoint("finding the condition")
        self.steps -= steps
        if self.steps < 0:
            raise TooManyCells


def factors(polynomials: Iterable[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """The distinct irreducible factors, with coprime whole coefficients."""
    return list({str(f): f for p in polynomials for f, _ in p.factor()[1]}.values())


def occurring(polynomials: Iterable[fmpq_mpoly]) -> list[int]:
    """The indices of the generators that occur."""
    return sorted({i for p in polynomials for i, degree in enumerate(p.degrees()) if degree > 0})


def resultant(p: fmpq_mpoly, q: fmpq_mpoly, axis: int, allowance: Allowance) -> fmpq_mpoly:
    """The resultant, charged with the factorisation that follows it."""
    degree = int(p.total_degree() * q.total_degree())
    allowance.spend(1 + degree ** max(2, len(occurring([p, q]))) // 16)
    return p.resultant(q, axis)


def projection(
    polynomials: Sequence[fmpq_mpoly], axis: int, allowance: Allowance
) -> list[fmpq_mpoly]:
    """The irreducible polynomials that are left when a generator is eliminated from such."""
    moving = [p for p in polynomials if p.degrees()[axis] > 0]
    # The resultant of p and p' is the discriminant times the leading coefficient.
    pairs = [*combinations(moving, 2), *((p, p.derivative(axis)) for p in moving)]
    walls = [resultant(p, q, axis, allowance) for p, q in pairs]
    return factors([p for p in polynomials if p.degrees()[axis] == 0] + walls)


def consequences(conditions: Sequence[fmpq_mpoly], axis: int) -> list[fmpq_mpoly]:
    """Conditions without this generator that follow, so that fewer cells outside are visited.

    Each lower bound is below each upper bound, as in Fourier-Motzkin elimination.
    """
    slopes = [(p, p.derivative(axis)) for p in conditions]
    bounds = [(p, a.leading_coefficient()) for p, a in slopes if a.total_degree() == 0]
    pairs = [p / a - q / b for p, a in bounds if a > 0 for q, b in bounds if b < 0]
    return [p for p, a in slopes if a.is_zero()] + pairs
