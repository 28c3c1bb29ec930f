"""Find a rescaling of the variables that only multiplies each function.

Then one variable can be set to 1, which divides the work by its degree. Weights are small, as those
of a mass and of a squared mass are, so all are tried: each variable is multiplied by 2^weight, and
every function must change by a power of 2. The first variable is never rescaled.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from mob.algebra.grids import MOST_POINTS, TEST_POINTS
from mob.algebra.multivariate.probe import Probe, random_point
from mob.algebra.programs import inverses, reduced

WEIGHTS = (1, 2, 0, -1)  # the likeliest first


class Homogeneity(NamedTuple):
    """Function k is multiplied by λ^degrees[k] if each variable is by λ^weight."""

    weights: tuple[int, ...]
    degrees: list[int]

    @property
    def dropped(self) -> int:
        return self.weights.index(1)


def homogeneity(probe: Probe, prime: int) -> Homogeneity | None:
    """None if there is no such rescaling. ZeroDivisionError if the prime is unlucky."""
    options = [(0, *own) for own in product(WEIGHTS, repeat=probe.variables - 1) if 1 in own]
    base = random_point(probe.variables, prime, "weights")
    moved = [
        [x * pow(2, w, prime) % prime for x, w in zip(base, own, strict=True)] for own in options
    ]
    values = probe.at(prime, np.array([base, *moved], np.uint64).T)
    values[~values.any(axis=1)] = 1
    ratios = reduced(values[:, 1:] * inverses(values[:, :1], prime), prime)
    exponents = {pow(2, k, prime): k for k in range(-MOST_POINTS, MOST_POINTS + 1)}
    if len(exponents) <= 2 * MOST_POINTS:
        raise ZeroDivisionError
    for weights, column in zip(options, ratios.T.tolist(), strict=True):
        if all(ratio in exponents for ratio in column):
            found = Homogeneity(weights, [exponents[ratio] for ratio in column])
            if all(_holds(found, probe, prime, f"test {k}") for k in range(TEST_POINTS)):
                return found
    return None


def _holds(found: Homogeneity, probe: Probe, prime: int, name: str) -> bool:
    """At another point, and for a random λ."""
    factor, *base = random_point(probe.variables + 1, prime, name)
    moved = [x * pow(factor, w, prime) % prime for x, w in zip(base, found.weights, strict=True)]
    values = probe.at(prime, np.array([base, moved], np.uint64).T).tolist()
    pairs = zip(values, found.degrees, strict=True)
    return all(before * pow(factor, k, prime) % prime == after for (before, after), k in pairs)
