"""The notations of other programs.

`formulas` writes a SymPy formula as text, LaTeX, Mathematica or SymPy's own input, and `sums` does the
same for sums of masters. `secdec` reads a diagram that was written for pySecDec; running pySecDec is
the job of feyn/secdec. `passarino_veltman` has the names of one-loop tensor coefficients.
"""
