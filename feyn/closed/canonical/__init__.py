"""The differential equations of the masters, and their canonical form.

In the order in which data flows:

    functions      rational functions of eps and the variables; `matrices` of them
    system         the masters that an amplitude needs, and their equations in the ratios of its scales
    places         singular points, with their residues and exponents
    lattices       a block in one variable, with simple poles and exponents in [0, 1)
    branching      which square roots the masters have, and whether their solutions are algebraic
    elliptic       the refusal if they are not
    coordinates    changes of coordinates that make the letters short
    conics         the substitution that removes one root
    roots          coordinates in which all roots are rational
    couplings      simple poles between the blocks
    normalisation  these steps for each variable in turn
    letters        the letters, and the matrix of each
    factoring      the change of basis that leaves eps as a factor
    basis          the simplest of the canonical bases
    form           all of these in turn; the place to begin reading
"""
