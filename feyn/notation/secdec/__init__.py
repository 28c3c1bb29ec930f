"""Read the arguments of pySecDec's loop integrals, with the meaning that pySecDec gives them.

In go those of `Diagram.from_pysecdec`, and out of `inputs` come those of Diagram's other
constructors. `rules` applies the replacement rules, `cuts` finds the kinematics of a graph, and
`tensors` rewrites a numerator.
"""
