"""Continue the first orders of the series in t by the system's recurrence.

A sum over d indices needs N^d terms for N orders; the recurrence needs N. It holds once the system
has a simple pole at t = 0, and past the last exponent there, below which the series supply the
constants of integration. One more order of the series is kept back, to test the system against.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from typing import Any

from flint import acb, acb_mat, acb_poly, arb, arb_mat, arb_poly, fmpq

from mob.errors import Unreachable
from mob.numeric.boundary import Family
from mob.numeric.numbers import largest, magnitude
from mob.numeric.system import Equations, ball
from mob.numeric.terms import Number
from mob.watch import checkpoint

Polynomial = Any  # an arb_poly or an acb_poly
Shear = tuple[int, list[Number]]  # entry j of Y becomes (row·Y)/t, where row[j] = 1


@dataclass(frozen=True)
class Fuchsian:
    """q·t·dY/dt = rows·Y with q(0) ≠ 0, for the Y that `shears` make of the original one."""

    q: Polynomial
    rows: list[list[Polynomial]]
    shears: list[Shear]

    @property
    def is_real(self) -> bool:
        return isinstance(self.q, arb_poly)

    def coefficient(self, power: int) -> arb_mat | acb_mat:
        matrix = arb_mat if self.is_real else acb_mat
        return matrix([[p[power] for p in row] for row in self.rows]) / self.q[0]

    def last_exponent(self) -> int:
        """An integer above every exponent at t = 0. They are all real, so Descartes' rule is exact."""
        characteristic = acb_poly(self.coefficient(0).charpoly())

        def above(x: int) -> bool:
            return all(c.real > 0 for c in characteristic(acb_poly([x + fmpq(1, 3), 1])).coeffs())

        high = next((2**k for k in range(13) if above(2**k)), None)
        if high is None:
            raise Unreachable("the exponents of the differential system are out of range")
        low = -(2**13)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if above(middle) else (middle, high)
        return high + 1


def fuchsian(equations: Equations) -> Fuchsian | None:
    """The system with a simple pole at t = 0, or None if that point is an irregular one.

    While a row has a higher pole, its leading part over t joins the unknowns. That only adds to
    them what repeated derivatives generate, which is finite at a regular singular point.
    """
    q = ball(equations.common[0][0])
    rows = [[ball(exact) for exact in row[1:]] for row in equations.common]
    size, shears = len(rows), []
    t = type(q)([0, 1])
    for _ in range(12 * size * size):
        low, i = min((min(map(_valuation, row)), i) for i, row in enumerate(rows))
        pole = _valuation(q)
        shared = min(low, pole)
        q, rows = q.right_shift(shared), [[p.right_shift(shared) for p in row] for row in rows]
        if low >= pole:
            return Fuchsian(q, rows, shears)
        lead = [p[0] if _valuation(p) == 0 else p[0] * 0 for p in rows[i]]
        j = max(range(size), key=lambda k: magnitude(lead[k]))
        lead = [x / lead[j] for x in lead]
        used = [k for k in range(size) if k != j and not lead[k].is_zero()]
        for k in used:
            rows[j] = [a + b * lead[k] for a, b in zip(rows[j], rows[k], strict=True)]
        for row in rows:
            for k in used:
                row[k] -= row[j] * lead[k]
        rows[j][j] -= q
        rows = [
            [p.left_shift(1 + (k == j) - (r == j)) for k, p in enumerate(row)]
            for r, row in enumerate(rows)
        ]
        q *= t
        shears.append((j, lead))
    return None


def _valuation(polynomial: Polynomial) -> int:
    """The lowest power whose coefficient can be told from zero."""
    return next((k for k in range(polynomial.length()) if not polynomial[k].contains(0)), 10**9)


def sheared(system: Fuchsian, family: Family) -> Family:
    """The family in the system's own unknowns. It is left as many orders short as it was divided by t."""
    size, logs = len(system.rows), len(family.orders[0])
    polynomial = acb_poly
    series = [
        [polynomial([order[k][i] for order in family.orders]) for i in range(size)]
        for k in range(logs)
    ]
    depths = lost_orders(system)
    series = [[p.left_shift(max(depths)) for p in vector] for vector in series]
    for j, lead in system.shears:
        for vector in series:
            vector[j] = sum(
                (p * x for p, x in zip(vector, lead, strict=True)), polynomial([])
            ).right_shift(1)
    orders = [[[p[n] for p in vector] for vector in series] for n in range(len(family.orders))]
    return Family(family.power - max(depths), orders)


def lost_orders(system: Fuchsian) -> list[int]:
    """For each of the system's unknowns, the highest power of 1/t that it holds."""
    depths = [0] * len(system.rows)
    for j, lead in system.shears:
        depths[j] = 1 + max(d for d, x in zip(depths, lead, strict=True) if not x.is_zero())
    return depths


def restored(system: Fuchsian, values: list[Number], t: acb) -> list[Number]:
    """The original Y from the system's own."""
    values = list(values)
    for j, lead in reversed(system.shears):
        others = sum(x * y for k, (x, y) in enumerate(zip(lead, values, strict=True)) if k != j)
        values[j] = (values[j] * t - others).mid()
    return values


def extended(system: Fuchsian, family: Family, radius: float, floor: float, bits: int) -> Family:
    """The family continued until its terms at |t| = radius are below 2^floor."""
    size, logs = len(system.rows), len(family.orders[0])
    depth = max(system.q.length(), *(p.length() for row in system.rows for p in row), 2) - 1
    known = [[[acb(x).mid() for x in vector] for vector in order] for order in family.orders]
    # Real and imaginary parts of a real system's solution are solutions, but one column is cheaper.
    real = system.is_real and all(x.imag.is_zero() for order in known for v in order for x in v)
    matrix, zero = (arb_mat, arb(0)) if real else (acb_mat, acb(0))
    if real:
        known = [[[x.real for x in vector] for vector in order] for order in known]
    scale = 1 / system.q[0]
    behind = (
        matrix([[p[j] for j in range(1, depth + 1) for p in row] for row in system.rows]) * scale
    )
    lagging = matrix([[system.q[j] for j in range(1, depth + 1)]]) * scale
    residue = matrix(system.coefficient(0))
    unit = matrix([[int(i == j) for j in range(size)] for i in range(size)])
    windows = [[zero] * (size * depth) for _ in range(logs)]
    derivatives = [[zero] * (size * depth) for _ in range(logs)]
    orders: list[list[list[Number]]] = []
    quiet, size_of_t = 0, arb(radius)
    for n in count():
        power = arb(family.power + n)
        solving = n >= len(known) - 1
        inverse = (
            (unit * power - residue).mid().solve(unit, algorithm="approx") if solving else unit
        )
        higher, order = matrix(size, 1), []
        for k in reversed(range(logs)):
            if solving:
                source = behind * matrix(size * depth, 1, windows[k])
                source -= (lagging * matrix(depth, size, derivatives[k])).transpose()
                column = (inverse * (source - higher)).mid()
            else:
                column = matrix(size, 1, known[n][k])
            order.insert(0, column.entries())
            windows[k] = order[0] + windows[k][:-size]
            derivatives[k] = (column * power + higher).entries() + derivatives[k][:-size]
            higher = column
        orders.append(order)
        if n == len(known) - 1:
            _compare(order, known, radius, floor + bits / 2 - magnitude(size_of_t**power))
        if solving:
            small = largest(x for v in order for x in v) + magnitude(size_of_t**power) <= floor
            quiet = quiet + 1 if small else 0
            if quiet >= min(depth, 12) + 2:
                return Family(family.power, orders)
        if not n % 32:
            checkpoint("starting the differential system")
        if n > 20 * bits + 2000:
            break
    raise Unreachable("the series of the differential system do not converge")


def _compare(
    order: list[list[Number]], known: list[list[list[Number]]], radius: float, allowed: float
) -> None:
    pairs = zip((x for v in order for x in v), (x for v in known[-1] for x in v), strict=True)
    if largest(a - b for a, b in pairs) > allowed:
        raise Unreachable("the series do not satisfy their differential system")
