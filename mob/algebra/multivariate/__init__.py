"""Exact rational functions of several variables, from a recorded program that gives their residues.

In the order in which data flows:

    probe       the program's values at points and on lines, as real functions
    weights     a rescaling of the variables under which all are homogeneous, so that one can be 1
    poles       the irreducible factors of all denominators, and those of each function
    newton      polynomials from their values on a grid with its far corners cut off
    numerators  each function times its denominator, prime by prime
    products    the results, as products of polynomials
    functions   all of these in turn; the place to begin reading
"""
