"""Numbers from solved bracket series: the Laurent coefficients in eps at a point.

    combination     the front door: a sum of products of integrals, and its fit in eps
    evaluator       the choice of a method for each integral; add a method there
    summation       the method "series", where they converge
    transport/      the method "transport", everywhere else

`problem`, `phases` and `terms` serve both methods. These words are used throughout:

    form       one Mellin-Barnes representation, ∫ ds ∏Γ(…)/∏Γ(…) · ∏ base^exponent. The argument
               of one Gamma in it is an affine form, an `Affine`
    base       a mass or an invariant that it raises to a power; z^s collects those that hold s
    index      the number of variables s, which is that of sums in each series
    rank       the number of series that solve its differential equations. The system on a line
               has as many unknowns, or fewer
    weight     whole numbers w, one for each variable, that give each term z^s the order w·s
    cone       all weights that choose the same series
    shell      the terms of one order
    imbalance  the direction of s in which terms grow factorially; zero for every diagram
"""
