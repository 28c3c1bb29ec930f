"""Whether complex scales leave an integral on its physical sheet."""

from collections.abc import Iterable

from mob.algebra.gaussian import Gaussian

OFF_THE_SHEET = (
    "the point is off the physical sheet: give squared masses a negative imaginary part, "
    "and invariants and energies a positive one (a negative one in the Euclidean signature)"
)


def in_half_plane(terms: Iterable[Gaussian]) -> bool:
    """Whether the terms of F lie in one half-plane with 1, so that F stays off zero as the x vary.

    A negative number has the phase -π. The test is exact, since a width of any size picks a side.
    """
    numbers = list(terms)
    above = [z for z in numbers if z.im > 0]
    below = [z for z in numbers if z.im < 0 or (z.im == 0 and z.re < 0)]
    return all(low.re * high.im >= low.im * high.re for low in below for high in above)
