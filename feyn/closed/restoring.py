"""A normalised formula with the unit, Euler's constant and the convention put back."""

from collections import Counter
from collections.abc import Mapping

import sympy as sp

from feyn.closed.exact import Brackets
from feyn.closed.formula import ClosedForm
from feyn.closed.numbers import euler_power
from feyn.closed.polylogs.real_parts import in_real_parts
from feyn.closed.task import Task
from feyn.closed.writing import spelled_out
from feyn.model import conventions
from feyn.model.amplitude import FamilySum
from feyn.model.values import EPS
from mob.algebra.names import unused

MOST_FRONTS = 8  # numbers that are tried in front of a bracket; a limit


def closed_form(
    task: Task,
    total: FamilySum,
    brackets: Brackets,
    where: Mapping[sp.Symbol, sp.Expr],
    condition: sp.Basic,
    fitted: bool,
) -> ClosedForm:
    """That of one of the task's sums, from its normalised brackets."""
    power = task.scales.power(total)
    first = min((k for k, own in brackets.items() if own), default=task.order)
    front, exponent = _convention(task, task.order - first)
    front *= task.scales.unit ** power.coeff(EPS, 0) * sp.sqrt(sp.pi) ** task.roots_of_pi
    # The logarithm of the unit and Euler's constant come only in one sum.
    rate = (
        power.coeff(EPS) * sp.log(task.scales.unit)
        - euler_power(task.amplitude.family) * sp.EulerGamma
    )
    rate += exponent.get(1, 0)
    where = dict(where)
    if rate.is_Add:
        letter, share = sp.Symbol(unused("L", task.taken)), -abs(rate.coeff(sp.EulerGamma)) or -1
        where[letter], rate = sp.expand(rate / share), share * letter
    factor = _exponential(exponent | {1: rate}, task.order - first)
    short = {}
    for k in range(min(first, task.order), task.order + 1):
        sums: dict[sp.Expr, list[sp.Expr]] = {}
        for j in range(first, k + 1):
            for prefactor, terms in brackets.get(j, {}).items():
                sums.setdefault(prefactor, []).extend(x * y for x in terms for y in factor[k - j])
        short[k] = sp.Add(*(_times(front * x, sp.Add(*terms)) for x, terms in sums.items()))
    # A coordinate may hold the letter of a root.
    used = sp.Tuple(*short.values()).free_symbols
    used |= {x for letter in used & where.keys() for x in where[letter].free_symbols}
    where = {letter: value for letter, value in where.items() if letter in used}
    meanings = {letter: value.xreplace(where) for letter, value in where.items()}
    coefficients = {k: spelled_out(x, meanings) for k, x in short.items()}
    short = {k: in_real_parts(x) for k, x in short.items()}
    names = {"zb": r"\bar{z}"} if "zb" not in task.taken else {}
    fitted = fitted and any(brackets.values())
    return ClosedForm(
        coefficients, task.order, None, (), condition, fitted, short, where, latex_names=names
    )


def _times(prefactor: sp.Expr, bracket: sp.Expr) -> sp.Expr:
    """With that number in front which leaves the fewest digits, fractions and minus signs in the bracket."""
    number, rest = prefactor.as_coeff_Mul()
    if bracket == 0:
        return bracket
    counts = Counter(number * term.as_coeff_Mul()[0] for term in sp.Add.make_args(bracket))

    def length(x: sp.Rational) -> float:
        return (
            sum(len(str(abs(k))) for k in (x.p, x.q) if abs(k) != 1) + ((x.p < 0) + (x.q > 1)) / 2
        )

    choices = [
        sp.S.One,
        *(sign * x for x, _ in counts.most_common(MOST_FRONTS) for sign in (1, -1)),
    ]
    front = min(
        choices, key=lambda c: length(c) + sum(n * length(x / c) for x, n in counts.items())
    )
    return sp.Mul(front, rest, number / front * bracket)


def _convention(task: Task, most: int) -> tuple[sp.Expr, dict[int, sp.Expr]]:
    """Its factor, as a number times the exponential of a series in eps, through eps^most."""
    front, exponent = sp.S.One, dict.fromkeys(range(1, most + 2), sp.S.Zero)
    for part in sp.Mul.make_args(conventions.factor(task.convention, task.amplitude.family)):
        front *= part.xreplace({EPS: sp.S.Zero})
        base, times = part.as_base_exp()
        if base is sp.E:
            exponent[1] += sp.expand(times).coeff(EPS)
        elif part.has(EPS):  # Γ(1 + slope·eps)
            slope = base.args[0].coeff(EPS)
            for k in exponent:
                exponent[k] += times * (-slope) ** k / k * (sp.zeta(k) if k > 1 else sp.EulerGamma)
    return front, exponent


def _exponential(exponent: Mapping[int, sp.Expr], most: int) -> list[tuple[sp.Expr, ...]]:
    """The terms of each coefficient of exp(Σ exponent[k]·eps^k)."""
    series = [sp.S.One]
    for n in range(1, most + 1):
        series.append(
            sp.expand(sum(k * exponent[k] * series[n - k] for k in range(1, n + 1)) / n, log=False)
        )
    return [sp.Add.make_args(x) for x in series]
