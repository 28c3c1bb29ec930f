"""Solve a large sparse system, one diagonal block at a time, from t = ∞ to t = 0.

`solver` takes any system as a whole, and its cost grows with the square of the size. Systems from
integration by parts are block triangular, with hundreds of unknowns in blocks of a few, and both of
their ends are singular. For those:

    descent     the stages in their order; the place to begin reading
    system      the exact system, its singular points and its adjoint
    start       the solution at t = ∞, from leading terms
    ray, step   the way down, and one Taylor step along it
    steppers    the choice between those steps and their twins in `compiled/`
    sweep       from one point of the real axis to many others
    end         the term t^0 of the part that is a Laurent series at t = 0
    growth      whether the terms that `end` drops grow like a power
    local       the blocks about either end, made Fuchsian
    recurrence  the series of one block about any point
    nesting     Horner's rule for the couplings between blocks
    series, pivots  truncated series, and small linear systems of balls
"""
