"""A bound on the work of finding series, which cannot be foreseen from the size of a diagram.

The work is counted by its checkpoints and not timed, so no outcome depends on the machine's load.
What a cache already holds is free.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

from feyn.brackets.numerators import TERMS
from feyn.model.family import Family
from mob import watching

# Seconds from one checkpoint to the next, over the square of the number of lines. Searches that take
# over a second are within a factor of 3 of this count; `benchmark.py choice` shows some.
PIVOT_SECONDS, STEP_SECONDS = 1e-5, 6e-5
_PIVOT = "choosing series"
TERM_SECONDS = 0.01  # likewise for each term of a numerator or a list, which is named twice
REDUCING, REDUCING_SECONDS = "for fewer sums", 1e-4  # and for a reduction that formulas start from


class TooDear(Exception):
    """Work was given up for its cost. Not an Unreachable, after which the engine would go on."""


def allowance(family: Family, affords: Callable[[float], bool]) -> Callable[[str], None]:
    """A watcher that raises TooDear once `affords` is false of the rough seconds spent."""
    weight, spent = len(family.lines) ** 2, 0.0

    def watch(stage: str) -> None:
        nonlocal spent
        step = weight * (PIVOT_SECONDS if stage == _PIVOT else STEP_SECONDS)
        if REDUCING in stage:
            step = REDUCING_SECONDS
        spent += TERM_SECONDS if stage == TERMS else step
        if not affords(spent):
            raise TooDear

    return watch


@contextmanager
def at_most(most: int, stage: str = "") -> Iterator[None]:
    """Leave the block quietly after `most` checkpoints of any stage that starts with `stage`."""
    passed, own = count(), TooDear()

    def watch(current: str) -> None:
        if current.startswith(stage) and next(passed) >= most:
            raise own

    try:
        with watching(watch):
            yield
    except TooDear as error:
        if error is not own:
            raise
