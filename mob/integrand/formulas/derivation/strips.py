"""The parameters for which each term of an integrand converges by itself.

A term's solved brackets are a Mellin-Barnes integral. It converges if there is a straight contour
on which the argument of every Gamma above the line is positive: the fundamental strip of a Mellin
transform (DLMF §2.5(i)). These inequalities are linear in the position of the contour, so Fourier
and Motzkin's elimination turns them into conditions on the parameters alone.
"""

from collections.abc import Sequence

import sympy as sp

from mob.balls.constants import is_complex
from mob.integrand.effort import bounded
from mob.integrand.formulas.derivation.symbolic_slopes import Sample, Solved, solve
from mob.integrand.rewriting.bracket_terms import BracketTerm

# A limit on the effort, since the inequalities can square in number with each variable.
MOST_STEPS = 25_000


def strip_conditions(terms: Sequence[BracketTerm], sample: Sample) -> sp.Basic | None:
    """Inequalities under which each term converges; None if there are none."""
    return bounded(lambda: _conditions(terms, sample), MOST_STEPS)


def _conditions(terms: Sequence[BracketTerm], sample: Sample) -> sp.Basic | None:
    # Regulators are our own symbols, whose names no user can type.
    regulators = {x: v for x, v in sample.items() if v == 0 and (x.is_Dummy or "#" in x.name)}
    positive = set()
    for term in terms:
        solved = solve(term, sample)
        if not solved or term.dirichlet or term.product.window:
            return None
        if (strip := _strip(solved)) is None:
            return None
        # A negative term may make an exponential grow or a denominator vanish.
        bases = [base for base, _ in solved.powers if not base.is_positive]
        if any(base.is_number or base.is_negative or is_complex(base) for base in bases):
            return None
        positive.update(bases)
        for form in strip:
            positive.add(sp.factor_terms(form.xreplace(regulators)).as_content_primitive()[1])
    if any(form.is_number and form <= 0 for form in positive):
        return None
    # The parameters were taken as positive, which must not hide a condition such as s > 0.
    return sp.And(
        *(sp.StrictGreaterThan(form, 0, evaluate=False) for form in positive if not form.is_number)
    )


def _strip(solved: Solved) -> list[sp.Expr] | None:
    """What must be positive for a straight contour to exist; None if a slope's sign is open."""
    forms = {*solved.above, *solved.bounds}
    for s in solved.variables:
        slopes = {form: sp.factor(form.diff(s)) for form in forms}
        signs = {form: sp.sign(slope) for form, slope in slopes.items()}
        if not all(sign.is_number for sign in signs.values()):
            return None
        starts = {form: form.xreplace({s: sp.S.Zero}) for form in forms}
        forms = {starts[form] for form in forms if not signs[form]} | {
            sp.expand(starts[up] / slopes[up] - starts[down] / slopes[down])
            for up in forms
            for down in forms
            if signs[up] > 0 > signs[down]
        }
    return sorted(forms, key=sp.default_sort_key)
