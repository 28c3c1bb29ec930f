"""Numbers by the flow of an auxiliary mass η, from η = ∞, where diagrams fall apart, to η = 0.

From the top:

    method    a family as a function of eps, with its errors measured; the place to begin reading
    cascade   all the smaller integrals behind it, and the way to each
    gammas    those whose bracket series are products of Gammas, in which every cascade ends
    stage     one flow, made of:
    lines       the choice of the lines that get η
    system      the masters and their differential system, from `feyn.reduction`
    regions     the leading term of an integral at large η
    boundary    the choice of the leading terms that fix the solution, and of spare ones

The system is solved by `mob.ode.blocks`.
"""
