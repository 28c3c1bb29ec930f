"""Formulas as a notebook shows them."""

import sympy as sp


def latex(expression: sp.Basic) -> str:
    """SymPy's LaTeX, in which eps is the Greek letter.

    >>> print(latex(sp.Symbol("eps") ** 2))
    \\epsilon^{2}
    """
    own = {x: r"\epsilon" for x in expression.atoms(sp.Symbol) if x.name == "eps"}
    return str(sp.latex(expression, symbol_names=own))
