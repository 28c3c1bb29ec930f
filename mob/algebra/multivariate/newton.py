"""Polynomials from their values on a grid whose far corners are cut off.

In Newton's basis the coefficient at a place of the grid depends only on the values at and below that
place. So a bound on the total degree spares the points beyond it, which in three variables are five
sixths of all, and the interpolation still goes one axis at a time.

N. Dyn and M. S. Floater, "Multivariate polynomial interpolation on lower sets", J. Approx. Theory 177
(2014) 34.
"""

from collections.abc import Sequence
from functools import lru_cache
from random import Random

import numpy as np
from flint import nmod_poly
from numpy.typing import NDArray

from mob.algebra.programs import Residues, inverses, product, reduced

Corner = NDArray[np.bool_]  # the places of a grid that are used; with each, all below it


def corner(degrees: Sequence[int], but_first: int, total: int) -> Corner:
    """The monomials within these degrees: in each variable, in all but the first, and in all."""
    exponents = np.indices([degree + 1 for degree in degrees], sparse=True)
    rest = sum(exponents[1:], np.zeros((), int))
    return np.asarray((rest <= but_first) & (rest + exponents[0] <= total))


def axis_points(size: int, prime: int, axis: int) -> Residues:
    """A longer axis begins with the same points."""
    random = Random(f"axis {axis} {prime}")
    return np.array([random.randrange(prime) for _ in range(size)], np.uint64)


def grid_points(used: Corner, prime: int) -> Residues:
    """A row for each variable, and a column for each place that is used."""
    places = enumerate(zip(used.shape, np.nonzero(used), strict=True))
    return np.array([axis_points(size, prime, axis)[own] for axis, (size, own) in places])


def interpolated(values: Residues, used: Corner, prime: int) -> Residues:
    """The coefficients of polynomials, each given on the whole grid. Unused values are ignored."""
    for step in (0, 1):
        for axis, size in enumerate(used.shape):
            # A longer axis has the same matrices in its corner, so a few sizes serve all.
            matrix = _matrices(1 << (size - 1).bit_length(), prime, axis)[step][:size, :size]
            moved = np.moveaxis(values, axis + 1, -1)
            flat = product(moved.reshape(-1, size), matrix, prime)
            values = np.moveaxis(flat.reshape(moved.shape), -1, axis + 1)
        values = values * used
    return values


@lru_cache(maxsize=64)
def _matrices(size: int, prime: int, axis: int) -> tuple[Residues, Residues]:
    """They take a row of values to divided differences, and those to coefficients."""
    nodes = axis_points(size, prime, axis)
    gaps = reduced(nodes[:, None] + np.uint64(prime) - nodes + np.eye(size, dtype=np.uint64), prime)
    differences = inverses(gaps, prime)
    basis, polynomial = np.zeros((size, size), np.uint64), nmod_poly([1], prime)
    for k in range(size):
        if k:
            differences[:, k] = reduced(differences[:, k - 1] * differences[:, k], prime)
        basis[k, : k + 1] = list(map(int, polynomial.coeffs()))
        polynomial *= nmod_poly([-int(nodes[k]), 1], prime)
    return np.triu(differences), basis
