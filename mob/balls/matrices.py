"""What FLINT's real and complex matrices of balls lack."""

from collections.abc import Sequence
from typing import Any

from flint import acb, acb_mat

from mob.balls.sizes import magnitude

Matrix = Any  # an arb_mat or an acb_mat
BallPolynomial = Any  # an arb_poly or an acb_poly


def identity(like: Matrix) -> Matrix:
    """The unit matrix of the same size and kind as a square one."""
    unit = type(like)(like.nrows(), like.nrows())
    for i in range(like.nrows()):
        unit[i, i] = 1
    return unit


def adjoint(matrix: Matrix) -> Matrix:
    return (matrix.conjugate() if isinstance(matrix, acb_mat) else matrix).transpose()


def norm(column: Matrix) -> float:
    """The magnitude of a column's length."""
    return magnitude((adjoint(column) * column)[0, 0]) / 2


def diagonal(entries: Sequence[acb]) -> acb_mat:
    matrix = acb_mat(len(entries), len(entries))
    for i, entry in enumerate(entries):
        matrix[i, i] = entry
    return matrix
