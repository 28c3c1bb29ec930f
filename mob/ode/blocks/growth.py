"""Whether a combination of the unknowns grows like a power as t → 0.

`end` drops every term t^λ whose λ is not whole, however large it is, and a caller may want to say so.
The same adjoint series pick out those terms too, if they are given the factor t^-λ. Exponents are
sought among the a/2 + b·eps with whole a and b, which is what integrals over loop momenta have.
"""

from flint import acb, acb_poly, fmpq

from mob.ode.blocks.descent import Arrival
from mob.ode.blocks.end import LaurentPart
from mob.ode.blocks.local import BlockSeries, localised
from mob.ode.blocks.pivots import Misses
from mob.ode.blocks.series import SLOWEST
from mob.ode.blocks.system import MatrixEntry, RowsAtEps, adjoint

ORDERS = 12  # that are looked at together; a limit. A faster term comes with all the slower ones


def growing_terms(
    arrival: Arrival, target: RowsAtEps, logarithms: int, eps: fmpq, most: int
) -> Misses:
    """For each kind of exponent with |b| ≤ `most`, a mixture of the coefficients that grow.

    Where nothing grows they are mere rounding errors, which `pivots.are_real` can tell.
    """
    singular = [block for block in arrival.blocks if block.q[0].is_zero()]
    if not singular:
        return {}
    local = localised(adjoint(arrival.blocks), infinity=False)
    own = [x for x in local if any(x.unknowns == block.unknowns for block in singular)]
    mixture = acb_poly([1 / acb(k + 1) for k in range(ORDERS)])
    mixed = RowsAtEps(target.q, [MatrixEntry(row, j, p * mixture) for row, j, p in target.entries])
    found: Misses = {}
    for kind in (fmpq(a, 2) + b * eps for a in (0, 1) for b in range(-most, most + 1)):
        exponent = kind - (kind + SLOWEST).ceil()  # the slowest that grows
        if kind.q != 1 and any(BlockSeries(block, -exponent).parameters for block in own):
            found[kind] = LaurentPart(local, logarithms, exponent).value(mixed, arrival)[0]
    return found
