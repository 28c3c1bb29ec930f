"""An integral in one variable, from series that are integrated piece by piece.

One bracket series for the whole half-line needs rule P2, whose sums must keep their sign, and
gains a sum for every term. Here the range is cut at the singular points. The series at each end
gives a first piece (`ends`), and Taylor steps carry the integral on from there, as transport does
for a diagram. No sign need be known beforehand, since each series is taken where it is used.
The pieces with the largest errors are halved, or given more terms, until the sum is good enough.

An end "retreats" by an octave when its series is kept for half the distance to the singular point
(or from twice as far out), and a Taylor step covers the rest. The method is our own: it is adaptive
subdivision, with Taylor models in place of a quadrature rule.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil, log2

from flint import acb, arb, ctx

from mob.balls.sizes import magnitude
from mob.errors import Unreachable
from mob.integrand.convergence.cut_range import CutRange, End
from mob.integrand.values.pieces.ends import EndSeries
from mob.integrand.values.pieces.taylor_models import Singular, TaylorModels
from mob.watch import checkpoint

# These five are measured by `benchmark.py tuning_integrand`.
# Bits by which a piece is better than the sum. From 4 to 40 the time is the same.
GUARD = 14
# The series at an end starts with a term for so many bits. 2 takes 1.5 times as long, 12 takes 1.3.
BITS_PER_TERM = 5
# Octaves by which an end retreats before its series is made longer. 2 takes twice as long, and 20
# about a tenth less.
PATIENCE = 6
# Terms of the series at an end. At 250 digits 400 gains nothing, but 110 takes 19 times as long.
MOST_DEPTH = 150
# A sum that still cannot be told from zero is given as zero, once MOST_CANCELLED bits have cancelled
# or the squares of the steps' bits add up to this much. That takes about a second, and ten times
# the work takes three.
ZERO_WORK = 10**7

# Limits, so that a hopeless case ends.
MOST_CANCELLED = 1000
MOST_STEPS = 8000


def range_bits(digits: int) -> int:
    """How well the singular points must be known."""
    return 4 * ceil(digits * log2(10)) + 2 * MOST_CANCELLED


@dataclass(frozen=True)
class _TaylorPiece:
    """The integral from `low` to `high`."""

    low: arb
    high: arb
    bits: int
    value: acb
    error: arb
    truncated: bool


@dataclass(frozen=True)
class _EndPiece:
    """The integral from a cut-off to an end."""

    series: EndSeries
    octave: int
    value: acb
    error: arb


_Piece = _TaylorPiece | _EndPiece


def integral(cut_range: CutRange, bits: int) -> acb:
    """The integral to 2^-bits of itself, or a ball about zero. It must be known to converge.

    It is found twice, with other cuts and other numbers of terms.
    """
    first = _Cutting(cut_range, bits, 0.5).total()
    if first.contains(0):
        return first
    second = _Cutting(cut_range, bits + 8, 0.41).total()
    with ctx.workprec(cut_range.bits):
        if abs(first.mid() - second.mid()) > abs(first.mid()) * arb(2) ** (2 - bits):
            raise Unreachable("two independent evaluations do not agree to the digits asked for")
        return second.union(first.mid())


class _Cutting:
    """One way of cutting the range, whose segments are first cut at the fraction `share`."""

    def __init__(self, cut_range: CutRange, bits: int, share: float) -> None:
        self._range, self._bits, self._share = cut_range, bits, share
        self._steps = self._work = 0

    def total(self) -> acb:
        with ctx.workprec(self._range.bits):
            pieces = [piece for pair in self._range.segments() for piece in self._first(*pair)]
            while True:
                value = sum((piece.value for piece in pieces), acb(0))
                error = sum((piece.error for piece in pieces), arb(0))
                allowed = abs(value).mid() * arb(2) ** -self._bits
                if error <= allowed or self._is_zero(value, error, pieces):
                    radius = arb(0, error)
                    return value.mid() + acb(radius, 0 if value.imag.is_zero() else radius)
                # Until the large errors are gone, the sum says nothing of what is allowed.
                worst = max(piece.error for piece in pieces)
                least = min(max((allowed / len(pieces)).mid(), (worst / 2**12).mid()), worst)
                pieces = [
                    part
                    for piece in pieces
                    for part in (self._refined(piece) if piece.error >= least else [piece])
                ]

    def _is_zero(self, value: acb, error: arb, pieces: Sequence[_Piece]) -> bool:
        size = sum((abs(piece.value) for piece in pieces), arb(0))
        cancelled = 2 * self._bits
        if self._work <= ZERO_WORK:
            cancelled += MOST_CANCELLED
        return bool(abs(value) <= error <= size * arb(2) ** -cancelled)

    def _first(self, lower: End, upper: End) -> Iterator[_Piece]:
        if lower.point is not None and upper.point is not None:
            cut = lower.point + (upper.point - lower.point) * self._share
        else:
            finite = upper if lower.point is None else lower
            cut = finite.place(0.5 / (self._share * abs(arb(finite.point)).max(arb(1))))
        for end in (lower, upper):
            depth = min(self._bits // BITS_PER_TERM + 4, MOST_DEPTH)
            yield self._last(EndSeries(self._range, end, end.reach(cut), depth), 0)

    def _refined(self, piece: _Piece) -> list[_Piece]:
        if isinstance(piece, _EndPiece):
            return self._retreated(piece.series, piece.octave)
        if not piece.truncated:
            return [self._step(piece.low, piece.high, piece.bits * 3 // 2)]
        middle = (piece.low + piece.high) / 2
        return [
            self._step(*ends, piece.bits) for ends in ((piece.low, middle), (middle, piece.high))
        ]

    def _retreated(self, series: EndSeries, octave: int) -> list[_Piece]:
        """One more step towards the end, and what is left beyond it."""
        end, start = series.end, series.start
        here, there = (end.place(start * arb(2) ** k) for k in (octave, octave + 1))
        # Each octave of a wave takes twice the steps of the last.
        is_dear = series.radians(octave) > 16 * series.depth
        if (is_dear or octave % PATIENCE == PATIENCE - 1) and series.depth < MOST_DEPTH:
            depth = 2 * series.depth if is_dear else series.depth * 3 // 2
            series = EndSeries(self._range, end, start, min(depth, MOST_DEPTH))
        step = self._step(here.min(there), here.max(there), self._bits + GUARD)
        return [step, self._last(series, octave + 1)]

    @staticmethod
    def _last(series: EndSeries, octave: int) -> _EndPiece:
        return _EndPiece(series, octave, *series.piece(octave))

    def _step(self, low: arb, high: arb, bits: int) -> _TaylorPiece:
        checkpoint("integrating piece by piece")
        cut_range, centre, half = self._range, (low + high) / 2, (high - low) / 2
        self._steps, self._work = self._steps + 1, self._work + bits**2
        # Next to a singular point, that many bits of x go into telling it from the point.
        shared = int(max(magnitude(centre) - magnitude(half), 0)) if half > 0 else cut_range.bits
        if self._steps > MOST_STEPS or bits + shared > cut_range.bits:
            raise Unreachable(
                f"the series do not reach the precision asked for near {cut_range.x.name} = "
                f"{float(centre):.6g}"
            )
        with ctx.workprec(bits + shared + 40):
            models = TaylorModels(cut_range.x, centre, half, bits)
            try:
                antiderivative = models.of(cut_range.form).integral()
            except Singular:
                return _TaylorPiece(low, high, bits, acb(0), arb.pos_inf(), truncated=True)
            value = (antiderivative(acb(1)) - antiderivative(acb(-1))) * half
        return _TaylorPiece(low, high, bits, value.mid(), value.rad().upper(), models.truncated)
