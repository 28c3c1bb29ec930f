"""Multiple polylogarithms, and the constants that they take as values.

function    `MPL` for SymPy, and the value of a closed form as a ball
values      many polylogarithms at once, by power series along the path
constants   a number recognised from its digits
orders      the orders of a Laurent series, each recognised with the help of those before
bases       the lists of constants that are tried, from the cheapest to the dearest
generators  the constants from which all values at roots of unity are built
relations   integer relations by lattice reduction, and when one is believed
real_parts  conjugate constants as Re, Im and Clausen's function, for reading
"""
