"""A region's series as one short formula, with no regulator left in it.

Every step is an identity between power series, and none touches a branch. In order:

    summands      one normal form for a sum, in which equal ones are seen to be equal
    pieces        a series cut until each Gamma is at a pole in all of its terms or in none
    finite_parts  the limit of the regulators, term by term
    binomial      the sums that the binomial theorem does
    alignment     contiguous series as one
    functions     each sum as pFq, Appell's functions or a plain Sum
    digammas      polygammas moved so as to take in rational terms
    products      the result, with Gammas cancelled and common factors in front
    total         all of these in turn; the place to begin reading

`weights` does the arithmetic of rational functions for them.
"""
