"""Continue the first orders of the series in t by the system's recurrence.

A sum over d indices needs N^d terms for N orders; the recurrence needs N. It holds once the system
has a simple pole at t = 0, and past the last exponent there, below which the series supply the
constants of integration. One more order of the series is kept back, to test the system against.
"""

from __future__ import annotations

from flint import acb, acb_mat, acb_poly, arb, arb_mat, ctx, fmpq

from mob.errors import Unreachable
from mob.numeric.boundary import Family
from mob.numeric.numbers import largest, magnitude, precision
from mob.numeric.poles import Fractions, Matrix, Number
from mob.watch import checkpoint

MOST_EXPONENT = 2**13


def last_exponent(residue: acb_mat) -> int:
    """An integer above every exponent at t = 0. They are all real, so Descartes' rule is exact."""
    characteristic = acb_poly(residue.charpoly())

    def above(x: int) -> bool:
        return all(c.real > 0 for c in characteristic(acb_poly([x + fmpq(1, 3), 1])).coeffs())

    low, high = -MOST_EXPONENT, MOST_EXPONENT
    if not above(high):
        raise Unreachable("the exponents of the differential system are out of range")
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if above(middle) else (middle, high)
    return high + 1


def extended(
    system: Fractions, residue: acb_mat, family: Family, radius: float, floor: float, period: int
) -> Family:
    """The family continued until `period` terms in a row are below 2^floor at |t| = radius."""
    size, logs = residue.nrows(), len(family.orders[0])
    known = [[acb_mat(size, 1, vector).mid() for vector in order] for order in family.orders]
    # A real system's solution is often a real one times a phase, and real numbers are faster.
    phase = max((x for order in known for v in order for x in v.entries()), key=magnitude)
    turned = [[v / phase for v in order] for order in known] if phase != 0 else known
    tolerance = floor - magnitude(phase) - 8 - magnitude(arb(radius) ** arb(family.power))
    real = system.is_real and all(
        largest(v.imag.entries()) < tolerance for order in turned for v in order
    )
    if real:
        known, residue = [[v.real.mid() for v in order] for order in turned], residue.real
        floor -= magnitude(phase)
    kind = arb_mat if real else acb_mat
    unit = kind([[int(i == j) for j in range(size)] for i in range(size)])
    products = [system.about(arb(0), arb(1), real) for _ in range(logs)]
    orders: list[list[list[Number]]] = []
    quiet, full = 0, ctx.prec
    with precision(full):
        for n in range(20 * full + 2000):
            power = arb(family.power + n)
            order = (
                known[n]
                if n < len(known) - 1
                else _solve((unit * power - residue).mid(), [p.pending() for p in products])
            )
            for product, column in zip(products, order, strict=True):
                product.remember(column)
            orders.append([column.entries() for column in order])
            if n < len(known) - 1:
                continue
            level = floor - float(family.power + n) * float(arb(radius).log_base(2))
            if (
                n == len(known) - 1
                and max(largest((a - b).entries()) for a, b in zip(order, known[n], strict=True))
                > level + 30
            ):
                raise Unreachable("the series do not satisfy their differential system")
            excess = largest(x for vector in orders[-1] for x in vector) - level
            quiet = quiet + 1 if excess < 0 else 0
            if quiet > period:
                break
            if not n % 16:
                checkpoint("starting the differential system")
        else:
            raise Unreachable("the series of the differential system do not converge")
    return Family(family.power, orders, phase if real else acb(1))


def _solve(matrix: Matrix, sources: list[Matrix]) -> list[Matrix]:
    """The next order: matrix·y[k] = sources[k] - y[k+1] for each power k of the logarithm."""
    columns: list[Matrix] = []
    for source in reversed(sources):
        right = source - columns[0] if columns else source
        columns.insert(0, matrix.solve(right.mid(), algorithm="approx").mid())
    return columns
