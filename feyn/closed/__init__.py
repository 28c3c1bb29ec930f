"""Laurent coefficients in logarithms, polylogarithms and zeta values, for the region of a point.

From the top:

    method        the way for each kind of amplitude, and the check; the place to begin reading
    task          what is asked for, with its `scaling` and its `numbers`
    special       a point where none is given, and the surface that a singular point lies on
    termwise      a derivative on such a surface
    gammas        index 0: the Gammas are expanded
    fixed_ratios  a ratio that is a number, as in p² = -m², set free by `widening` and put back
    single_scale  no ratio of scales: the numbers are recognised
    with_ratios   one to three ratios, by way of:
      canonical/    the masters' differential equations, with eps as a factor
      branch        the coordinates near the point, and the signs that keep a function off its cut
      corners       a path to the point, along one coordinate at a time
      crossings     the `zeros` of its letters in square roots, and what keeps them off the path
      fitting       the search for a corner and a precision that give the result
      basis_values  the canonical integrals at the point, with their rational functions `in_eps`
      solution      the amplitudes as sums of `words`, which are iterated integrals on that path
      classical     the functions Li_n that the letters allow
      substitution  words exchanged for those, in the basis of a good `choice`
      exact         the constants recognised, and the terms in the user's scales by `writing`
    restoring     the unit, Euler's constant and the convention put back, which gives a `formula`
    masses        m in place of √(m²)
    check         that formula against the numbers at another point
    limits/       expansions in a small scale, where bracket series leave sums
    polylogs/     the values of multiple polylogarithms, and the constants among them
"""
