"""The method of brackets itself: build a bracket series, solve it, and write its sums as formulas.

In go the factors of an integrand. Out come a `Mellin` form, from which numbers and expansions start,
and its `Region`s with their formulas. In order:

    brackets        build the bracket series (rules P1, P2, P3)
    mellin          its brackets solved: a Mellin-Barnes integrand
    barnes          fewer integrals, by Barnes' lemmas
    basis           one series of residues (E1, E2)
    cones           which of those to add (E3)
    regions         those choices, for each order of the scales
    hypergeometric  a series as a formula, with `branches` for the -i0 of its bases
    compact/        a region's series as one formula, with the limit of the regulator taken
    growth          how fast its terms fall

The rules have their names from I. Gonzalez, K. Kohl and V. H. Moll, "Evaluation of entries in
Gradshteyn and Ryzhik employing the method of brackets" (2014), section 2.
"""
