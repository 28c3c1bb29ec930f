"""The shape of a term as X → ∞: exp(Σ p·X^r) · X^a · log(X)^k, with complex p and a.

Such terms are closed under products and powers, and any two can be compared in size, so they make
an asymptotic scale (DLMF §2.1). The sum in the exponential is called the phase, and Im a the twist.
Irrational exponents are rounded to the working precision, and two that agree to half of it are
taken as equal.
"""

from functools import cmp_to_key
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from mob.algebra.rationals import ZERO
from mob.errors import Unreachable

Phase = tuple[tuple[fmpq, fmpq, fmpq], ...]  # r, Re p and Im p, by falling r


class TermShape(NamedTuple):
    """exp(phase) · X^(power + i·twist) · log(X)^logs."""

    phase: Phase = ()
    power: fmpq = ZERO
    logs: fmpq = ZERO
    twist: fmpq = ZERO

    def times(self, other: TermShape) -> TermShape:
        phase = self.phase + other.phase
        if self.phase and other.phase:
            phase = _joined(phase)
        return TermShape(
            phase,
            _snapped(self.power + other.power),
            _snapped(self.logs + other.logs),
            _snapped(self.twist + other.twist),
        )

    def raised(self, k: fmpq | int) -> TermShape:
        phase = tuple((r, re * k, im * k) for r, re, im in self.phase if k)
        return TermShape(phase, *(_snapped(x * k) for x in self[1:]))

    def over(self, other: TermShape) -> TermShape:
        return self.times(other.raised(-1))

    @property
    def rate(self) -> fmpq:
        """The leading real coefficient in the exponential; 0 if it only oscillates."""
        return next((re for _, re, _ in self.phase if re), ZERO)

    @property
    def growth(self) -> int:
        """1, 0 or -1 as the size of the term grows, stays or falls."""
        rate = self.rate or self.power or self.logs
        if rate == 0:
            return 0
        return 1 if rate > 0 else -1

    @property
    def oscillates(self) -> bool:
        return bool(self.twist) or any(im for _, _, im in self.phase)

    def at(self, x: arb) -> acb:
        log = x.log()
        exponent = sum((acb(re, im) * x ** arb(r) for r, re, im in self.phase), acb(0))
        return (exponent + acb(self.power, self.twist) * log).exp() * acb(log) ** acb(self.logs)


def _grid(x: fmpq) -> int:
    """A key that is the same for exponents that agree to half the precision."""
    return int((x * 2 ** (ctx.prec // 2)).round()) if x else 0


def _snapped(x: fmpq) -> fmpq:
    """Sums of rounded irrationals can miss a whole number by a hair."""
    if x.q.bit_length() < ctx.prec // 2:
        return x
    return x if _grid(x - x.round()) else fmpq(x.round())


def _joined(phase: Phase) -> Phase:
    """With the terms of one power of X added up."""
    merged: dict[int, tuple[fmpq, fmpq, fmpq]] = {}
    for r, re, im in phase:
        _, re_before, im_before = merged.get(_grid(r), (r, ZERO, ZERO))
        merged[_grid(r)] = r, _snapped(re_before + re), _snapped(im_before + im)
    return tuple(sorted((x for x in merged.values() if x[1] or x[2]), reverse=True))


def run_key(shape: TermShape) -> tuple[object, ...]:
    """What two shapes share if they differ by a whole power of X."""
    phase = tuple(tuple(map(_grid, part)) for part in shape.phase)
    return phase, _grid(shape.power - shape.power.floor()), _grid(shape.logs), _grid(shape.twist)


def compare(left: TermShape, right: TermShape) -> int:
    """1, 0 or -1 as `left` is in the end larger, of the same size, or smaller."""
    return left.over(right).growth


BY_SIZE = cmp_to_key(compare)


ONE = TermShape()


def fraction(x: arb) -> fmpq:
    """The rational that a ball stands for, or one very near it."""
    if not x.is_finite():
        raise Unreachable("an exponent has no finite value")
    if x.contains(0):
        return ZERO
    mantissa, exponent = x.mid().man_exp()
    return _snapped(fmpq(mantissa) * fmpq(2) ** exponent)
