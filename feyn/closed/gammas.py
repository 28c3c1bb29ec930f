"""The closed form at index 0, where Gammas are expanded and nothing is fitted."""

import sympy as sp

from feyn.closed.exact import Brackets
from feyn.closed.numbers import euler_power
from feyn.closed.task import Task
from feyn.closed.writing import by_prefactor, positivity
from feyn.evaluation.derived_sums import derived_sums
from feyn.evaluation.expansions import expansion
from feyn.model.values import EPS


def from_gammas(task: Task) -> tuple[list[Brackets], list[sp.Basic]] | None:
    """The normalised brackets of each sum, and their conditions; None if some index is not 0."""
    derived = derived_sums(task.amplitude, task.budget)
    if derived.index:
        return None
    factor = (
        sp.exp(euler_power(task.amplitude.family) * sp.EulerGamma * EPS)
        / sp.sqrt(sp.pi) ** task.roots_of_pi
    )
    ratios = {x: task.scales.ratio(x) for x in task.amplitude.scales} | task.scales.fixed
    brackets, conditions = [], list[sp.Basic]()
    for terms in derived.sums:
        series = expansion(terms, factor, (), 1, task.order, task.point).coefficients
        phases, signs = _phases(sp.Tuple(*series.values()), task)
        brackets.append(
            {
                k: by_prefactor(sp.expand(x.xreplace(phases).xreplace(ratios)))
                for k, x in series.items()
                if x != 0
            }
        )
        below = (sp.denom(x) for own in brackets[-1].values() for x in own)
        poles = {x.as_base_exp()[0] for product in below for x in sp.Mul.make_args(product)}
        conditions += [
            *signs,
            *(sp.Ne(x, 0) for x in poles if x.free_symbols - task.scales.fixed.keys()),
        ]
    return brackets, conditions


def _phases(formulas: sp.Basic, task: Task) -> tuple[dict[sp.Expr, sp.Expr], list[sp.Basic]]:
    """Logarithms and roots with positive arguments and their phases written out, and where they are so."""
    roots = (x for x in formulas.atoms(sp.Pow) if not x.exp.is_integer)
    replacements, conditions = {}, []
    for part in (x for x in (*formulas.atoms(sp.log), *roots) if x.args[0].free_symbols):
        sign = sp.sign(part.args[0].xreplace(task.point))
        above, below = sp.fraction(sign * part.args[0])
        turn = -1 if above.is_number else 1
        size = sp.Mul(above, 1 / below) ** turn
        conditions.append(positivity(above * below).canonical)
        is_root = part.is_Pow
        replacements[part] = (
            sign**part.exp * size ** (turn * part.exp)
            if is_root
            else sp.log(sign) + turn * sp.log(size)
        )
    return replacements, conditions
