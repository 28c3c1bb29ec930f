"""A sum as a function: pFq for one index, Appell's and Lauricella's for more, or else a plain Sum.

A Gamma that holds an index becomes a Pochhammer symbol, Γ(a + n) = Γ(a)·(a)_n, and so does a linear
factor of the weight: a + n = a·(a + 1)_n/(a)_n. The parameters of the function are read off those.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from math import gcd, lcm

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from mob.algebra.affine import Affine
from mob.series.compact.digammas import shortened
from mob.series.compact.products import absorbed, linear_form, polynomial_in_marks
from mob.series.compact.summands import Multiplicities, Summand, counted, normal
from mob.series.compact.weights import Factors, by_marks, collected, taken_out
from mob.series.hypergeometric import named_function


def as_functions(
    summand: Summand, parameters: Collection[str], symbols: Mapping[str, sp.Symbol], named: bool
) -> list[Summand]:
    """Summands with no index left: the sums are marks of their weights."""
    if not summand.arguments:
        return [summand]
    rising = {form: k for form, k in summand.gammas.items() if any(summand.slope(form))}
    names = {*parameters, *summand.arguments}
    weight = _known_functions(summand, rising, names, named)
    if weight is None:
        weight = _plain_sum(summand, rising, symbols)
    starts = counted((form.without(summand.arguments), k) for form, k in summand.gammas.items())
    return list(map(normal, _by_gauss(Summand(weight, starts, summand.powers, {}))))


def _by_gauss(summand: Summand) -> Iterator[Summand]:
    """2F1(a, b; c; 1) as Gammas (DLMF 15.4.20), which continue it from parameters where it converges."""
    for call in summand.weight.atoms(sp.hyper):
        if (len(call.ap), len(call.bq), call.argument) != (2, 1, 1):
            continue
        a, b, c = map(Affine.of, (*call.ap, *call.bq))
        if (c - a - b).terms and not ((c - a).is_pole() or (c - b).is_pole()):
            without, once = (summand.weight.xreplace({call: sp.Integer(k)}) for k in (0, 1))
            gammas = counted(
                [*summand.gammas.items(), (c, 1), (c - a - b, 1), (c - a, -1), (c - b, -1)]
            )
            if collected(summand.weight - without - call * (once - without)) == 0:
                yield from _by_gauss(replace(summand, weight=without))
                yield from _by_gauss(replace(summand, weight=once - without, gammas=gammas))
                return
    yield summand


def _known_functions(
    summand: Summand, rising: Multiplicities, names: set[str], named: bool
) -> sp.Expr | None:
    indices = list(map(sp.Symbol, summand.arguments))
    parts = by_marks(summand.weight)
    if any(mark.has(*indices) for mark in parts):
        return None
    constants: dict[frozenset[tuple[sp.Expr, int]], sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for mark, part in parts.items():
        varying = {f: k for f, k in part.powers.items() if f.has(*indices)}
        constant = part * Factors(sp.S.One, varying) ** -1
        constants[frozenset(varying.items())] += mark * constant.expression
    if len(indices) > 1 and len(constants) > 1:
        return None
    total = sp.S.Zero
    for factors, constant in constants.items():
        number, symbols, rest = _pochhammers(summand, dict(factors), names)
        function = _function(summand, counted([*rising.items(), *symbols]), rest, named)
        if function is None:
            return None
        total += constant * number * function
    return total


def _pochhammers(
    summand: Summand, factors: Mapping[sp.Expr, int], names: set[str]
) -> tuple[sp.Expr, list[tuple[Affine, int]], Factors]:
    """The linear factors as a constant and Pochhammer symbols, and the factors that are left."""
    constant, symbols, rest = sp.S.One, [], {}
    for factor, k in factors.items():
        form = linear_form(factor, names)
        root = None if form is None else _primitive(form, summand.arguments)
        if form is None or root is None or root.without(summand.arguments).is_pole():
            rest[factor] = k
        else:
            constant *= form.without(summand.arguments).expression() ** k
            symbols += [(root + 1, k), (root, -k)]
    return constant, symbols, Factors(sp.S.One, rest)


def _primitive(form: Affine, indices: Collection[str]) -> Affine | None:
    """The multiple of a form whose slopes have no common divisor; None if some would be negative."""
    slope = [form[n] for n in indices]
    if min(slope) < 0 < max(slope):
        return None
    whole = form * lcm(*(int(x.q) for x in slope))
    return whole / (gcd(*(int(whole[n].p) for n in indices)) * (1 if max(slope) > 0 else -1))


def _function(
    summand: Summand, symbols: Multiplicities, rest: Factors, named: bool
) -> sp.Expr | None:
    """Σ rest · ∏ symbols · ∏ argument^n, where a form stands for its Pochhammer symbol."""
    indices, points = list(summand.arguments), list(summand.arguments.values())

    def rising(n: str) -> dict[sp.Expr, int]:
        return {form.without([n]).expression(): k for form, k in symbols.items() if form[n]}

    if rest.powers:
        if len(indices) > 1 or min(rest.powers.values()) < 0:
            return None
        return _under(
            sp.Poly(rest.expression, sp.Symbol(indices[0])), rising(indices[0]), points[0]
        )
    if all(sum(map(abs, summand.slope(form))) == 1 for form in symbols):
        return sp.Mul(*(_hyper(rising(n).items(), x) for n, x in summand.arguments.items()))
    without_factorials = counted([*symbols.items(), *((Affine.of(n) + 1, 1) for n in indices)])
    listed = [
        (summand.slope(form), form.without(indices).expression(), 1 if k > 0 else -1)
        for form, k in sorted(without_factorials.items(), key=lambda pair: str(pair[0]))
        for _ in range(abs(k))
    ]
    return named_function(listed, points, named)


def _hyper(rising: Iterable[tuple[sp.Expr, int]], x: sp.Expr) -> sp.Expr:
    """Σ ∏ (a)_n^k · x^n."""
    powers = Counter({sp.S.One: 1})
    for a, k in rising:
        powers[a] += k
    return sp.hyper(list((+powers).elements()), list((-powers).elements()), x)


def _under(polynomial: sp.Poly, rising: Mapping[sp.Expr, int], x: sp.Expr) -> sp.Expr:
    """That sum with a polynomial in each term."""
    # n^i = Σ S(i, j)·n(n - 1)…(n - j + 1), and each such product starts the sum j terms later.
    total = sp.S.Zero
    for j in range(polynomial.degree() + 1):
        c = sp.Add(*(p * stirling(i, j) for (i,), p in polynomial.terms()))
        first = sp.Mul(*((a + i) ** k for a, k in rising.items() for i in range(j)))
        later = [(sp.Integer(j + 1), 1), (sp.S.One, -1), *((a + j, k) for a, k in rising.items())]
        total += c * sp.factorial(j) * first * x**j * _hyper(later, x)
    return total


def _plain_sum(
    summand: Summand, rising: Multiplicities, symbols: Mapping[str, sp.Symbol]
) -> sp.Expr:
    """The Sum, with whatever does not depend on the indices in front."""
    indices = list(map(sp.Symbol, summand.arguments))
    shared, rests = taken_out(by_marks(shortened(summand.weight, partial(_is_regular, summand))))
    bracket = polynomial_in_marks(rests)
    gammas, left = absorbed(rising, shared, partial(_is_regular, summand))
    # Γ(a + j + n)/Γ(a) = (a)_j·(a + j)_n, for the a of the normal form.
    moved = counted((form.without(summand.arguments), k) for form, k in gammas.items())
    front, inside = left.expression.as_independent(*indices, as_Add=False)
    front *= normal(Summand(sp.S.One, moved, (), {})).weight
    for form, k in gammas.items():
        start = form.without(summand.arguments)
        inside *= _pochhammer(start.expression(), (form - start).expression()) ** k
    constant, bracket = bracket.as_independent(*indices, as_Add=False)
    powers = (sp.Pow(x, sp.Symbol(n)) for n, x in summand.arguments.items())
    term = sp.Mul(inside, bracket, *powers).xreplace({n: symbols[n.name] for n in indices})
    return front * constant * sp.Sum(term, *((symbols[n.name], 0, sp.oo) for n in indices))


def _is_regular(summand: Summand, form: Affine) -> bool:
    return not form.without(summand.arguments).is_pole()


def _pochhammer(start: sp.Expr, count: sp.Expr) -> sp.Expr:
    return sp.factorial(count) if start == 1 else sp.RisingFactorial(start, count)
