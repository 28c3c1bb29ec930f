"""The one rule by which a stage of the numerics raises its precision.

How many bits a stage loses to cancellation is known only once it has run. So it runs with a reserve
of extra bits, measures its loss, and calls `require` with the bits that it lacks. If it lacks any,
the reserve grows by them and the stage runs again. The reserve is kept, since the stage runs for
many values of eps and loses about the same each time.
"""

from collections.abc import Callable
from math import inf, isnan
from typing import NoReturn

from mob.errors import Unreachable

MARGIN = 16  # bits beyond those that were lacking, since the next loss may be a little larger


class _Shortfall(Exception):
    def __init__(self, missing: float) -> None:
        self.missing = missing


def require(missing: float) -> None:
    """Inside `Reserve.run`, ask for another run unless no bits are `missing`."""
    if isnan(missing):
        fall_short()
    if missing > 0:
        fall_short(missing)


def fall_short(missing: float = inf) -> NoReturn:
    """Inside `Reserve.run`, ask for another run. `missing` is a guess, or ∞ if there is none."""
    raise _Shortfall(missing)


class Reserve:
    """The extra bits of one stage, at `first` and then as learnt. After `tries` runs, the `refusal`.

    >>> def stage(working):  # it is to deliver 100 bits, and loses 30
    ...     require(100 - (working - 30))
    ...     return working
    >>> reserve = Reserve("the stage lost all its digits")
    >>> reserve.run(stage, 100)
    146
    """

    def __init__(self, refusal: str, first: float = 0, tries: int = 8) -> None:
        self._refusal, self._extra, self._tries = refusal, first, tries

    def run[T](self, stage: Callable[[int], T], bits: int, scale: float = 1) -> T:
        """The result of `stage` at a working precision of `bits` plus the reserve.

        The loss is taken to be proportional to `scale`. Poles that cancel lose a multiple of
        log(1/eps), for instance, so what was learnt at one eps then serves for a smaller one.
        """
        extra = self._extra
        for _ in range(self._tries):
            working = bits + int(extra * scale)
            try:
                result = stage(working)
            except _Shortfall as shortfall:
                # A run that lost everything cannot measure its loss, so the precision only doubles.
                extra += (min(shortfall.missing, working) + MARGIN) / scale
            else:
                self._extra = extra
                return result
        raise Unreachable(self._refusal)
