"""From a family to its bracket series of least index, which is the number of sums that remain.

In goes a `Family`. Out of `derivation.derive` comes a sum of products of blocks, each block with its
Mellin-Barnes forms, best first. The steps, in order:

    symanzik     the polynomials U and F, which every other step uses
    components   open indices and derivatives become raised powers and dimensions
    numerators   and so do numerators
    blocks       the factors that share no loop momentum
    definedness  whether their linear lines leave them a value
    search       the representations of one block, which it makes with
      schwinger    U and F, factorised, as a bracket series
      cusps        the squares that linear lines nearly make in F
      subloops     one loop at a time
    factorised   U and F as the best of those has them, for showing
    saved_forms  the results of slow searches, as the cache holds them

`requirements` has the checks of a diagram's input that need these.
"""
