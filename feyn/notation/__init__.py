"""The notations of other programs.

`formulas` writes a SymPy formula as text, LaTeX, Mathematica or SymPy's own input, and `sums` does the
same for sums of masters. LaTeX takes several steps:

    safe_math, names   the names that a user may give to symbols, and those that they have otherwise
    latex_printer      a formula on one line
    boxes, breaking    its width, and its lines
    equations, prose   a displayed equation; a line of our notes, with the formulas in it

`secdec` reads a diagram that was written for pySecDec; running pySecDec is the job of feyn/secdec.
`passarino_veltman` has the names of one-loop tensor coefficients.
"""
