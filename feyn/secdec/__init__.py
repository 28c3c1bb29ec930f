"""A second opinion on our numbers, from pySecDec: the work of `feyn check`.

In go an amplitude and points. `problem` and `numerators` write them as pySecDec's input, `driver` runs
that in a process of its own, and out of `opinion` come its records, in our convention. `comparison`
holds them against ours. Reading a diagram in pySecDec's notation is the job of feyn/notation/secdec.
"""
