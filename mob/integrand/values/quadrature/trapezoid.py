"""The trapezoid rule on one segment, which is first stretched over the whole axis of a variable u.

- With u = π/2·sinh v, for an integrand that dies away at both ends (H. Takahasi and M. Mori,
  "Double exponential formulas for numerical integration", 1974).
- In overlapping stretches of u, called shells, under smooth windows that add up to 1. A wave of any
  frequency soon cancels within a shell, and what is left of a power makes a geometric series, whose
  sum Wynn's ε-algorithm finds (P. Wynn, "On a device for computing the e_m(S_n) transformation",
  1956).
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import accumulate, pairwise
from math import ceil, log, pi, sinh, sqrt
from typing import NamedTuple

from flint import acb, arb, ctx

from mob.errors import Unreachable
from mob.watch import checkpoint

# Limits, at which a rule gives up. That leaves a value unconfirmed, and never makes it wrong.
MOST_HALVINGS = 7  # of the step
MOST_MOVES = 5  # of the centre
MOST_SHELLS = 400
FARTHEST = 7  # in v, where u is 860

OFFSET = 0.0037  # keeps nodes off the middle of a range, where a factor may be 0/0
SHIFT = 391 / 1024  # of a step: near the golden section, and short, so that nodes stay exact floats
EXACT = 2000  # bits in which a node is added to the end of its segment; e^-860 needs 1240


class Estimate(NamedTuple):
    value: acb
    error: arb
    size: arb  # the integral of the modulus, as far as it was summed

    def times(self, weight: arb) -> Estimate:
        return Estimate(self.value * weight, self.error * weight, self.size * weight)


# Of a variable, and of an absolute error that is too small to matter.
Integrand = Callable[[acb, arb], Estimate]
Phases = Callable[[acb], list[acb]]


def added(parts: Sequence[Estimate]) -> Estimate:
    value, error, size = acb(0), arb(0), arb(0)
    for part in parts:
        value, error, size = value + part.value, error + part.error, size + part.size
    return Estimate(value.mid(), error.mid(), size.mid())


class Segment:
    """The map from u to x. Near a finite end, u is the logarithm of the distance to it.

    Nodes go out to |u| = `reach` at least, however small the integrand is on the way.
    """

    def __init__(self, low: arb | None, high: arb | None, reach: float) -> None:
        self._low, self._high, self.reach = low, high, reach
        self.double_exponential = cache(self._double_exponential)

    def node(self, u: arb) -> tuple[acb, arb]:
        """x and dx/du."""
        low, high = self._low, self._high
        if low is None or high is None:
            end, side = (high, -1) if low is None else (low, 1)
            distance = jacobian = u.exp()
        else:
            end, side = (low, 1) if u < 0 else (high, -1)
            ratio = (-abs(u)).exp()
            distance = (high - low) * ratio / (1 + ratio)
            jacobian = distance / (1 + ratio)
        with ctx.workprec(EXACT):
            return acb(end + side * distance.mid()), jacobian.mid()

    def _double_exponential(self, centre: int, v: float) -> tuple[acb, arb]:
        """x and dx/dv."""
        u, slope = (part * arb.pi() / 2 for part in (arb(v) + OFFSET).sinh_cosh())
        x, jacobian = self.node((centre + u).mid())
        return x, (jacobian * slope).mid()


class Rule:
    """The integral of `function` over a segment, to 2^-bits of its size or to `floor`."""

    def __init__(
        self, function: Integrand, segment: Segment, bits: int, floor: arb, nested: bool
    ) -> None:
        self._function, self._segment, self._bits, self._floor = function, segment, bits, floor
        self._tolerance, self._nested = arb(2) ** -bits, nested

    def _allowed(self, size: arb) -> arb:
        return (size * self._tolerance + self._floor).mid()

    def best(self, phases: Phases) -> Estimate:
        # A wave can keep the first rule from converging, and leave no work for the shells.
        first = self.double_exponential(patience=3 if self._nested else MOST_HALVINGS)
        if first.error <= 4 * self._allowed(first.size):
            return first
        try:
            second = self.shells(phases)
        except Unreachable:
            return first
        return first if first.error < second.error else second

    def double_exponential(self, patience: int = MOST_HALVINGS) -> Estimate:
        """It is given up if it has not three digits after `patience` halvings of the step."""
        checkpoint("confirming the value by quadrature")
        centre, coarse = 0, self._coarse(0)
        # The nodes are densest at the centre, so that is moved to where the integrand is largest.
        for _ in range(MOST_MOVES):
            sizes = {v: term.size.mid() for v, term in coarse.items()}
            if abs(peak := max(sizes, key=sizes.__getitem__, default=0)) < 1.5:
                break
            centre += round(pi / 2 * sinh(peak))
            coarse = self._coarse(centre)
        if not coarse:
            return Estimate(acb(0), arb.pos_inf(), arb(0))
        total = added(list(coarse.values()))
        term = partial(self._term, centre, least=self._allowed(total.size) / 128)
        extra = (self._bits // 32).bit_length()
        limits = patience + extra, MOST_HALVINGS + extra
        return self._halved(term, total, (min(coarse), max(coarse)), limits)

    def _term(self, centre: int, v: float, least: arb) -> Estimate:
        x, weight = self._segment.double_exponential(centre, v)
        return self._function(x, least / weight).times(weight)

    def _coarse(self, centre: int) -> dict[float, Estimate]:
        """The terms at multiples of 1/2, out to where they are negligible; none if they never are."""
        terms, size = {}, arb(0)
        for side in (1, -1):
            quiet = 0
            first = 0 if side > 0 else 1  # v = 0 is taken only once
            for v in (side * k / 2 for k in range(first, 2 * FARTHEST + 1)):
                terms[v] = term = self._term(centre, v, self._allowed(size) / 128)
                if not term.error.is_finite():
                    del terms[v]
                    if quiet > 1:  # FLINT gives up far out, where the integrand has died away
                        break
                    return {}
                size = size.max(term.size).mid()
                quiet = 0 if term.size > self._allowed(size) / 256 else quiet + 1
                if quiet > 1 and side * (centre + pi / 2 * sinh(v)) > self._segment.reach:
                    break
            else:
                return {}
        least = self._allowed(size) / 256
        seen = [v for v, term in terms.items() if term.size > least] or [0.0]
        return {v: term for v, term in terms.items() if min(seen) - 1 <= v <= max(seen) + 1}

    def _halved(
        self,
        term: Callable[[float], Estimate],
        total: Estimate,
        ends: tuple[float, float],
        halvings: tuple[int, int],
    ) -> Estimate:
        """The trapezoid rule. `total` is the sum of the terms at the multiples of 1/2.

        `halvings` are how many it may take to get three digits, and how many in all.
        """
        (low, high), (patience, most) = ends, halvings
        step, estimate, change = 0.5, total.times(arb(0.5)), arb(0)
        for halving in range(most):
            places = (low + step * (k + 0.5) for k in range(round((high - low) / step)))
            total, step = added([total, *map(term, places)]), step / 2
            before, estimate = estimate, total.times(arb(step))
            earlier, change = change, abs(estimate.value - before.value).mid()
            # Each halving doubles the digits. Only nested integrals need to count on some of that.
            is_doubling = self._nested and change < earlier / 64 and earlier < estimate.size / 16
            error = (change * change / earlier).mid() if is_doubling else change
            enough = self._allowed(estimate.size) + estimate.error / 16
            if halving and error <= enough and not self._nested:
                # A fast wave can look the same on a grid and on half of it, but not on a shifted one.
                places = (
                    low + 2 * step * (k + SHIFT) for k in range(round((high - low) / step / 2))
                )
                error = abs(added(list(map(term, places))).value * 2 * step - estimate.value).mid()
            is_hopeless = halving + 1 >= patience and change > estimate.size / 1000
            if is_hopeless or not error.is_finite() or (halving and error <= enough):
                break
        return estimate._replace(error=estimate.error + error)

    def shells(self, phases: Phases) -> Estimate:
        # Thin shells reach less far, but their extrapolation magnifies their errors.
        bits, octaves = (self._bits + 2, 1) if self._nested else (self._bits + 12, 0.5)
        fine = Rule(self._function, self._segment, bits, self._floor, self._nested)
        sharpness, width = sqrt(bits * log(2)), arb.const_log2() * octaves

        @cache
        def node(s: float) -> Estimate:
            x, jacobian = self._segment.node(((arb(s) + OFFSET) * width).mid())
            return self._function(x, self._floor / jacobian).times(jacobian * width)

        @cache
        def window(s: float) -> arb:
            return ((sharpness * arb(s - 1)).erfc() - (sharpness * arb(s)).erfc()).mid() / 2

        def shell(k: int) -> Estimate:
            checkpoint("confirming the value by quadrature")

            def term(s: float) -> Estimate:
                return node(k + s).times(window(s))

            return fine._halved(term, added([term(s / 2) for s in range(-2, 5)]), (-1, 2), (15, 15))

        def outwards(first: int, side: int) -> Iterator[tuple[Estimate, bool]]:
            for k in range(first, side * MOST_SHELLS, side):
                places = (self._segment.node((k + j * side) * width)[0] for j in (-1, 0, 1))
                yield shell(k), all(map(_is_steady, *map(phases, places)))

        upwards = self._summed(outwards(0, 1), arb(0))
        return added([upwards, self._summed(outwards(-1, -1), upwards.size)])

    def _summed(self, shells: Iterator[tuple[Estimate, bool]], size: arb) -> Estimate:
        """The sum of the shells on one side, once they are negligible or fall geometrically.

        With each comes whether the waves go on as they are. One that slows down stops cancelling.
        """
        found: list[Estimate] = []
        limits: list[acb] = []
        for shell, is_steady in shells:
            found.append(shell)
            total = added(found)
            allowed = self._allowed(size + total.size) / 4
            tail = sum((abs(x.value) if is_steady else x.size for x in found[-2:]), arb(0))
            if len(found) > 3 and tail < allowed / 16:
                return total._replace(error=total.error + tail)
            values = [part.value for part in found]
            if not (is_steady and _is_geometric(values[-5:])):
                limits.clear()
                continue
            terms = 2 * min(ceil(self._bits / 7), (len(limits) + 4) // 2) + 1
            limits.append(extrapolated(list(accumulate(values))[-terms:]))
            change = sum((abs(a - b) for a, b in pairwise(limits[-3:])), arb(0))
            if len(limits) > 2 and change < allowed:
                return Estimate(limits[-1], total.error + change, total.size)
        raise Unreachable("quadrature does not settle")


def _is_steady(before: acb, here: acb, after: acb) -> bool:
    """Whether a phase, at three shells in a row, is fast and speeds up, or is slow and does not."""
    earlier, later = abs(here - before), abs(after - here)
    return bool(later > 2 if later > 1.001 * earlier else not later > 0.5)


def _is_geometric(terms: Sequence[acb]) -> bool:
    """Whether the ratios are below 1 and settling. If they drift ever faster, a new scale lies ahead."""
    ratios = [b / a for a, b in pairwise(terms)]
    drifts = [abs(b - a) for a, b in pairwise(ratios)]
    settling = all(late < early or late < 1e-9 for early, late in pairwise(drifts))
    return len(terms) == 5 and settling and all(abs(ratio) < 1 for ratio in ratios)


def extrapolated(sums: Sequence[acb]) -> acb:
    """The limit of an odd number of partial sums, if their errors are a sum of geometric terms."""
    before, column, best = [acb(0)] * len(sums), list(sums), sums[-1]
    for k in range(1, len(sums)):
        steps = zip(before[1:], pairwise(column), strict=False)
        before, column = column, [(c + 1 / (b - a).mid()).mid() for c, (a, b) in steps]
        if not all(x.is_finite() for x in column):
            break
        if k % 2 == 0:  # the odd columns of Wynn's table are only auxiliary
            best = column[-1]
    return best
