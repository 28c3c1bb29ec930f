"""From amplitudes to results.

    sweeps          many points together, where they differ in one scale
    lists           many amplitudes together, and apart where that fails
    numerics        amplitudes and a point give Laurent coefficients, by way of
      special_points  the family with the point's zeros and equal scales built in
      dimensions      a fixed dimension as a value of a regulated one
      radius          how small eps must be, to stay inside the next pole
      choice          the cheapest method, and the next if that fails
      request         what a method is asked, and the `Sampler` that it answers with
      by_series       the methods "series" and "transport"
      by_flow         the method "flow"
    allowance       a bound on the work of finding series
    derived_sums    the terms that formulas are made from: an amplitude's own, or
      by_masters      those of its masters, if they have fewer sums
    expansions      its derived terms and a small scale give an exact expansion
      thresholds      the series of one loop in the distance from a threshold
    region_formulas its derived terms and a region give a formula, by way of
    whole_values    a formula gets the limits that keep it finite at whole powers
    fixed_formulas  and that in the dimension, where that is fixed and single terms have poles

A method of evaluation is added in one of two places. One that needs the diagram is a `Sampler`, as
in `by_flow`, and is offered in `choice`: that is on the way of the library and of every command. One
that needs only a solved bracket series joins summation and transport in mob/numeric/evaluator.py.
"""
