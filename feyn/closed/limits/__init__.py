"""Expansions in a small scale from the masters' differential equations, where bracket series leave sums.

That is so at thresholds, in the Regge limit and for small masses on shell, from two loops on. No
canonical form is needed, so elliptic diagrams are served too. From the top:

    method     the stages in their order, and the check; the place to begin reading
    approach   the unit scale, the side from which the limit is approached, and where the result holds
    matching   the coefficients as numbers, from the masters' values at one point
      solutions  the series of `frobenius` summed, at one eps
    constants  a few of them recognised, and the others from exact relations
    writing    the unit, the convention and the file's symbols put back
    frobenius  the solutions about the limit, exact in eps

One loop with further ratios is expanded from its closed form instead:

    from_closed  the region, the terms that are kept, and the check
    local_forms  roots, logarithms and polylogarithms as series
    puiseux      the arithmetic of those series
"""
