"""The start of transport: the first orders in t of the vector Y = θ^m Φ, from the bracket series.

On the line z·t^w, a term z^s of a series has the power w·s of t, and θ^m multiplies it by s^m. So
the terms are sorted by that power, and each is entered in every component of Y. Where the regulator
δ parts colliding poles, a term goes like t^(c·δ)/δ^p. With δ tiny, the factor t^(c·δ) is expanded,
and the poles cancel between series to leave powers of log(t): that is how Frobenius' method gets its
logarithmic solutions too (DLMF §2.7(i)).
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import mul
from typing import NamedTuple

from flint import arb, fmpq

from mob.algebra.affine import Affine
from mob.algebra.lattice import Vector
from mob.balls.sizes import Number
from mob.numeric.problem import Graded, Problem, graded, parameters
from mob.numeric.terms import terms
from mob.ode.local.log_series import LogSeries
from mob.series.basis import EPS


class _Shell(NamedTuple):
    """vector·t^(power + drift), where the drift is the regulator's tiny part of the power."""

    power: fmpq
    drift: fmpq
    vector: list[Number]


class Boundary:
    """A `Start` for the solver. Y has an entry θ^m Φ for each m in `basis`."""

    def __init__(self, problem: Problem, weight: Vector, basis: Sequence[Vector]) -> None:
        self._problem, self._basis = problem, basis
        self._parts = graded(problem.mellin, weight)
        # Each Gamma that the regulator keeps finite may bring a pole in it. Those are the
        # Gammas that hold a name besides eps and the indices.
        regulated = (
            [x for x in part.series.above if set(x.without([EPS]).names) - set(part.series.indices)]
            for part in self._parts
        )
        self._pole = max(map(len, regulated), default=0)
        self.last_power = max((part.start.constant for part in self._parts), default=fmpq(0))
        self.period = max((part.period for part in self._parts), default=fmpq(1))

    def series(self, eps: fmpq, cut: fmpq, bits: int) -> list[LogSeries]:
        """All orders up to `cut`, with a regulator so small that it changes none of `bits`."""
        values = parameters(self._problem.mellin, eps, bits + 32)
        # Powers of t belong to one series if they have the same multiple of eps, and fraction.
        # These are keys as text, since hashing an fmpq is slow.
        classes: dict[tuple[str, str], list[_Shell]] = {}
        for part in self._parts:
            drift = part.start.without([EPS]).at(values) - part.start.constant
            for order, vector in self._shells(part, cut, values):
                key = str(part.start[EPS]), str(order - order.floor())
                shell = _Shell(order + part.start[EPS] * eps, drift, vector)
                classes.setdefault(key, []).append(shell)
        return [
            self._joined(shells, cut + fmpq(multiple) * eps)
            for (multiple, _), shells in classes.items()
        ]

    def _joined(self, shells: Sequence[_Shell], cut: fmpq) -> LogSeries:
        first = min(shell.power for shell in shells)
        # A pole of order p in the regulator leaves log(t)^p.
        logs = self._pole + 1 if any(shell.drift for shell in shells) else 1
        count = int((cut - first).floor()) + 1
        orders = [[[arb(0)] * len(self._basis) for _ in range(logs)] for _ in range(count)]
        for power, drift, vector in shells:
            order = orders[int((power - first).p)]
            for k in range(logs if drift else 1):
                scale = arb(drift) ** k
                order[k] = [x + y * scale for x, y in zip(order[k], vector, strict=True)]
        return LogSeries(first, orders)

    def _shells(
        self, part: Graded, cut: fmpq, values: dict[str, fmpq]
    ) -> Iterator[tuple[fmpq, list[Number]]]:
        """Each power of t in one series, with its coefficient in every entry of Y."""
        series, limit = part.series, part.limit(cut)
        if limit < 0:
            return
        factor, found = terms(series, part.weights, limit, values, self._problem.bases, apart=True)
        places: dict[int, list[arb]] = {}

        def place(form: Affine) -> list[arb]:
            """The value of one variable s in each term."""
            column = [arb(form.at(values))] * len(found.values)
            for n, index in zip(series.indices, found.indices, strict=True):
                if form[n]:
                    steps = [arb(form[n] * k) for k in range(max(index) + 1)]
                    column = [x + steps[k] for x, k in zip(column, index, strict=True)]
            return column

        moments = {(0,) * len(series.indices): found.values}

        def moment(monomial: Vector) -> list[Number]:
            """Each term times s^monomial."""
            if monomial not in moments:
                i = next(i for i, power in enumerate(monomial) if power)
                if i not in places:
                    places[i] = place(series.location[i])
                parent = moment((*monomial[:i], monomial[i] - 1, *monomial[i + 1 :]))
                moments[monomial] = list(map(mul, parent, places[i]))
            return moments[monomial]

        columns, first = list(map(moment, self._basis)), 0
        for order, members in groupby(found.orders):
            last = first + len(list(members))
            vector = [factor * sum(column[first:last]) for column in columns]
            yield part.start.constant + fmpq(order, part.grain), vector
            first = last
