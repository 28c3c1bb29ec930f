"""The pieces of one point, as units of work for a cluster.

A worker has none of the run's memory, so the function that does the pieces is pickled with all that it
holds. FLINT's numbers and matrices do not pickle by themselves.
"""

import copyreg
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import flint

import mob
from feyn.batch.tasks import TURN
from feyn.errors import extra
from feyn.formats.records import Record
from mob.balls.threads import EXCLUSIVE


@dataclass(frozen=True)
class PieceOfWork:
    """One item for a pickled function. A record without a result means that it is still to be done."""

    position: int
    item: Any
    timeout: None = None  # the point as a whole has one

    def compute(self, work: bytes = b"") -> Record:
        try:
            with TURN, EXCLUSIVE:
                return {"result": pickle.loads(work)(self.item)}
        except mob.Unreachable as error:
            return {"refusal": error}
        except Exception:  # it shows again where the piece is then done
            return {}

    def lost(self, reason: str) -> Record:
        return {}


def pickled(work: Callable[[Any], Any]) -> bytes:
    for kind in (flint.fmpz_mat, flint.fmpq_mat):
        copyreg.pickle(kind, lambda x: (type(x), (x.nrows(), x.ncols(), x.entries())))
    for kind in (flint.fmpz_poly, flint.fmpq_poly, flint.acb_poly, flint.arb_poly):
        copyreg.pickle(kind, lambda x: (type(x), (x.coeffs(),)))
    copyreg.pickle(flint.acb, lambda x: (flint.acb, (x.real, x.imag)))
    copyreg.pickle(flint.arb, lambda x: (_ball, (x.mid().man_exp(), x.rad().man_exp())))
    return extra("cloudpickle", "cluster").dumps(work)


def _ball(middle: tuple[Any, Any], radius: tuple[Any, Any]) -> flint.arb:
    with flint.ctx.workprec(max(middle[0].bit_length(), 64)):
        return flint.arb(middle, radius)
