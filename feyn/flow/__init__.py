"""Numbers by the flow of an auxiliary mass η, from η = ∞, where diagrams fall apart, to η = 0.

From the top:

    sweep     many values of one scale from one flow, by the masters' `scale_system`
    method    sums of families as functions of eps, with their errors measured; the place to begin reading
    runs      one run for each value of eps, shared out and kept
    routes    whether a sum flows itself, or is first reduced to masters
    parts     a sum by topology and dimension
    cascade   all the smaller integrals behind those, and the way to each
    rules     how the value of each is held, and computed once in a run
    gammas    those whose bracket series are products of Gammas, in which cascades end
    one_loop  the flow of a plain loop, which needs no elimination
    wilson    those whose only scale is one of the `energies`, where flows of linear lines end, by way of
      heavy_quarks  a flow to the mass shell, for their masters
    stage     one flow, made of:
    lines       the choice of the lines that get η
    system      the masters and their differential system, from `feyn.reduction`
    regions     the leading term of an integral at large η
    boundary    the choice of the leading terms that fix the solution, and of spare ones

The system is solved by `mob.ode.blocks`, and that of a plain loop by `mob.ode.okubo`.
"""
