"""Reduction with exact coefficients, as rational functions of the dimension and of some scales.

Nothing is calculated with symbols. Every coefficient is a node of one recording, from the Gram matrix
to the last change of basis, and only the results are reconstructed.

In the order in which data flows:

    integrands    a file's integrals, as powers of its propagators and a polynomial on top
    slopes        their derivatives in a scale
    variables     formulas in the symbols, as nodes
    forms         propagators as linear forms in the scalar products; their partial fractions
    charts        complete sets of independent propagators, with their identities and sectors
    survey        the masters of one sector, all with dots and none with numerators
    hidden        relations among the masters of different sectors
    unification   one list of masters for all charts
    coefficients  all of these in turn; the place to begin reading
    projections   the coefficient of each tensor structure, as a scalar integrand
    differential  an amplitude's masters with their derivatives, from one reduction
"""
