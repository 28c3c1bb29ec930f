"""Connected open sets that are given by the signs of polynomials.

conditions      the conditions that describe the component around a point, by way of
  separators      polynomials that cut off the other components,
  redundancy      the conditions that follow from the others, and
  decomposition   a point in each open cell of a cylindrical decomposition, which rests on
  projections     the elimination of a variable
points          random points of small height that meet the conditions
lines           the real roots of polynomials along a line
"""

from mob.algebra.cells.conditions import cell
from mob.algebra.cells.lines import is_clear
from mob.algebra.cells.points import points_inside

__all__ = ["cell", "is_clear", "points_inside"]
