"""The last piece of a range, next to a singular point or out to infinity: rule P1 with a cut-off.

The integrand's series at that end is integrated term by term. Over a whole half-line a power gives
the bracket ⟨a⟩; cut off at X, the bracket is the number X^a/a. A logarithm or a wave is integrated
by parts. What the series leaves out is measured by comparing it with the integrand.

X tends to infinity at the end (see `cut_range`), and an octave is a factor of 2 in it. A landmark is
a point near which the integrand may change quickly. The estimate of the error is our own.

Reference: DLMF §2.3(i), for the asymptotic series that integration by parts gives.
"""

from collections.abc import Iterator

from flint import acb, acb_poly, arb, ctx, fmpq

from mob.balls.sizes import magnitude
from mob.errors import Unreachable
from mob.integrand.convergence.asymptotics.series import AsymptoticSeries, Run
from mob.integrand.convergence.asymptotics.shapes import TermShape
from mob.integrand.convergence.cut_range import CutRange, End
from mob.integrand.functions.pointwise import on_balls
from mob.watch import checkpoint

# All these are safety margins: more probes cost little, and a missed feature is a wrong digit.
SAFETY = 1024  # how much larger than X·|residual| its integral may be, as for X^-1.001
# Octaves beyond the cut-off at which the residual is measured. The cut-off is a round number, at
# which a factor may vanish, and a steep integrand is gone by the next sample; so one is just before.
NEAR = (-0.0137, 0, 0.37, 1)
FAR = (2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24, 32, 48, 64, 96, 128)  # octaves beyond the first cut-off
BESIDE = (3, 6, 10, 15, 21, 28, 40)  # a landmark is also probed this many bits away


class EndSeries:
    """The integral from X = start·2^octave to the end, by a series of `depth` terms."""

    def __init__(self, cut_range: CutRange, end: End, start: arb, depth: int) -> None:
        self.cut_range, self.end, self.start, self.depth = cut_range, end, start, depth
        self._function = on_balls(cut_range.form, [cut_range.x])
        self._bits = 6 * depth + 250 + cut_range.spare
        self._residuals: dict[float, acb] = {}
        with ctx.workprec(self._bits):
            self._integral = _integrated(self._series(), depth)
            self._integrand = _derivative(self._integral)
            self._probes = [*FAR, *self._landmarks()]

    def _series(self) -> AsymptoticSeries:
        """The terms that do not die away of themselves."""
        for depth in (3, self.depth):
            try:
                whole = self.cut_range.expansion(self.end, depth)
            except Unreachable:
                continue
            kept = [run for run in whole.runs if _lasts(run.shape)]
            if not kept and (whole.error is None or not _lasts(whole.error)):
                break
            if depth == self.depth:
                return AsymptoticSeries(kept, whole.error)
        return AsymptoticSeries([])

    def _landmarks(self) -> Iterator[float]:
        """The octaves at and beside the landmarks."""
        for landmark in self.cut_range.landmarks:
            if (ratio := self.end.reach(landmark) / self.start) > 1:
                octave = float(ratio.log() / arb.const_log2())
                yield from (octave, *(octave + 2.0**-k for k in BESIDE))

    def piece(self, octave: int) -> tuple[acb, arb]:
        """The value, and an estimate of its error."""
        with ctx.workprec(self._bits):
            value = -self._integral.at(self.start * arb(2) ** octave)
            near = [self._residual(octave + k).abs_upper() for k in NEAR]
            # Far out FLINT may give up, so there only what is certain counts.
            far = [self._residual(k).abs_lower() for k in self._probes if k > octave]
            if not all(x.is_finite() for x in (value, *near)):
                return acb(0), arb.pos_inf()
            error = SAFETY * max(near + [x for x in far if x.is_finite()])
            return value.mid(), (error + value.rad()).upper()

    def radians(self, octave: int) -> float:
        """How far its fastest wave has turned at that cut-off."""
        big = self.start * arb(2) ** octave
        phases = (part for run in self._integral.runs for part in run.shape.phase)
        return max((float(abs(im) * big ** arb(r)) for r, _, im in phases), default=0)

    def _residual(self, octave: float) -> acb:
        """X times what the series misses of the integrand."""
        if octave not in self._residuals:
            with ctx.workprec(self.cut_range.bits):
                big = (self.start * arb(2) ** octave).mid()
                x = acb(self.end.place(big))
            bits = 6 * self.depth + 40 + int(abs(magnitude(big)))
            for working in (bits, 4 * bits):  # parts of the integrand may cancel
                with ctx.workprec(working):
                    exact = self._function([x]) * self.end.jacobian(big)
                    self._residuals[octave] = (exact - self._integrand.at(big)) * big
                if exact.rel_accuracy_bits() > 6 * self.depth:
                    break
        return self._residuals[octave]


def _lasts(shape: TermShape) -> bool:
    """Whether a term takes many steps to die away: it is a power, or a wave that is hardly damped."""
    return not shape.rate or abs(shape.phase[0][2]) > 4 * abs(shape.phase[0][1])


def _integrated(series: AsymptoticSeries, depth: int) -> AsymptoticSeries:
    """The antiderivative that vanishes at infinity. Each round takes up what the last one left."""
    total, rest = AsymptoticSeries([]), series
    # A round gains only a logarithm on 1/log X, and more than a few do not pay.
    rounds = 3 if any(run.shape.logs < 0 for run in series.runs) else 2 * depth
    for _ in range(rounds):
        checkpoint("integrating the series at an end")
        guess = AsymptoticSeries.of(part for run in rest.runs for part in _by_parts(run))
        total, rest = total + guess, rest + _derivative(guess).scaled(-1)
        if not rest.runs:
            break
    return total


def _by_parts(run: Run) -> Iterator[Run]:
    """The antiderivative, but for terms that are smaller by a logarithm or by a power."""
    shape, series = run
    if shape.phase:
        r, re, im = shape.phase[0]
        yield Run(shape._replace(power=shape.power + 1 - r), series * (1 / (r * acb(re, im))))
    elif shape.power == -1 and not shape.twist:
        first = acb_poly([series[0] / (shape.logs + 1)])
        yield Run(TermShape(logs=shape.logs + 1), first)
        yield from _by_parts(Run(shape._replace(power=fmpq(-2)), series.right_shift(1)))
    else:
        a = acb(shape.power + 1, shape.twist)
        brackets = [c / (a - k) for k, c in enumerate(series.coeffs())]
        yield Run(shape._replace(power=shape.power + 1), acb_poly(brackets))


def _derivative(expansion: AsymptoticSeries) -> AsymptoticSeries:
    runs = []
    for shape, series in expansion.runs:
        a, lower = acb(shape.power, shape.twist), shape._replace(power=shape.power - 1)
        runs.append(Run(lower, acb_poly([c * (a - k) for k, c in enumerate(series.coeffs())])))
        runs.append(Run(lower._replace(logs=shape.logs - 1), series * acb(shape.logs)))
        runs += [
            Run(lower.times(TermShape(power=r)), series * (r * acb(re, im)))
            for r, re, im in shape.phase
        ]
    return AsymptoticSeries.of(runs)
