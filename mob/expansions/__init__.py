"""Exact expansions of solved bracket series, in a small scale and in eps.

In goes a sum of `Mellin` forms with coefficients, and out comes an `Expansion` in SymPy.

    expansion        the front door, and the terms that are needed in the small scale
    eps_expansion    each term's limit in the regulator, and its Laurent series in eps
    sums             the sums that are left, merged and done where they can be
      harmonic         those with polygammas, as polylogarithms
    elementary       the pFq that are left, where they are powers and polynomials
    tidy             like terms collected
    pole_conditions  the values of symbolic powers for which the result holds
"""
