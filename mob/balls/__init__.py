"""Arb's balls, which are a midpoint with a radius that encloses the true number.

expressions, constants  SymPy's formulas and numbers as balls
laurent                 the fit in eps, from values at a few small rational eps
floats                  balls as mpmath's numbers
sizes, matrices         how large they and their errors are
reserve                 the rule for raising precision
threads                 the lock on FLINT's one precision
"""
