"""Exact algebra that knows nothing of integrals. feyn may use it too.

rationals, gaussian       exact real and complex numbers, between SymPy and FLINT
affine, lattice           linear forms, and integer lattices
polytopes                 the edges of a cone, and the facets of a polytope
cells/                    connected open sets that are given by the signs of polynomials
monomials, factorise      polynomials, and how to write several with few additions
parse, names              text as a formula, never evaluated; unused names for new symbols
notebooks                 a formula in LaTeX, with eps as the Greek letter
reconstruction            rational functions from any black box that works modulo primes, by way of
  interpolation, primes     its two steps
  rational_functions        and its result
elimination               large sparse systems modulo a prime, whose arithmetic is kept by
  programs                  a recording that is replayed at many points, from which
  grids                     thousands of rational functions are reconstructed at once,
  multivariate/             or functions of more variables, as products of polynomials
  compiled/                 twins of the elimination and the replay, for large systems
couplings                 the blocks of a sparse system
"""
