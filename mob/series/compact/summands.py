"""Sums in a normal form, so that those of different series can be added up.

Three identities of Γ lead there. Reflection makes every Gamma rise with its first index, Gauss's
multiplication formula removes a common divisor of its slopes, and the recurrence brings its constant
into (0, 1]. Poles and whole differences then show as linear factors.

References: DLMF §5.5(i) to (iii).
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from math import gcd, inf

import sympy as sp

from mob.algebra.affine import Affine
from mob.algebra.rationals import to_sympy
from mob.errors import Unreachable
from mob.series.barnes import HALF
from mob.series.basis import EPS
from mob.series.compact.weights import collected, length
from mob.series.mellin import Powers, merge_powers
from mob.watch import checkpoint

SHRINKING = 20  # a margin: how many times shorter a weight may get by being factorised
Multiplicities = Mapping[Affine, int]


def index_name(number: int) -> str:
    return f"#n{number + 1}"


@dataclass(frozen=True, eq=False)
class Summand:
    """Σ weight · ∏ Γ(form)^k · ∏ base^exponent · ∏ argument^n, each index n from 0 to ∞.

    Slopes are whole, and no exponent holds an index. Bases are taken on their principal branches,
    but a negative number has the phase -π.
    """

    weight: sp.Expr
    gammas: Multiplicities
    powers: Powers
    arguments: Mapping[str, sp.Expr]

    def slope(self, form: Affine) -> tuple[int, ...]:
        return tuple(int(form[n].p) for n in self.arguments)

    def times(self, weight: sp.Expr) -> Summand:
        return replace(self, weight=self.weight * weight)

    def __mul__(self, other: Summand) -> Summand:
        other = other.renamed({n: f"{n}'" for n in other.arguments})
        return Summand(
            self.weight * other.weight,
            counted([*self.gammas.items(), *other.gammas.items()]),
            merge_powers(self.powers + other.powers),
            {**self.arguments, **other.arguments},
        ).ordered()

    def substitute(self, values: Mapping[str, Affine]) -> Summand:
        """With forms in place of some indices. An index that is left in no form is summed no longer."""
        weight = self.weight.xreplace({sp.Symbol(n): x.expression() for n, x in values.items()})
        arguments: dict[str, sp.Expr] = {}
        for n, argument in self.arguments.items():
            value = values.get(n, Affine.of(n))
            weight *= argument ** to_sympy(value.constant)
            for m, c in value.terms:
                arguments[m] = arguments.get(m, sp.S.One) * argument ** to_sympy(c)
        gammas = counted((form.substitute(values), k) for form, k in self.gammas.items())
        return Summand(weight, gammas, self.powers, dict(sorted(arguments.items())))

    def renamed(self, names: Mapping[str, str]) -> Summand:
        if all(old == new for old, new in names.items()):
            return self
        return self.substitute({old: Affine.of(new) for old, new in names.items()})

    def ordered(self) -> Summand:
        """With its indices numbered in the order of their arguments."""

        def place(n: str) -> tuple[object, ...]:
            number, monomial = self.arguments[n].as_coeff_Mul()
            return sp.default_sort_key(monomial), abs(number)

        order = sorted(self.arguments, key=place)
        return self.renamed({n: index_name(i) for i, n in enumerate(order)})


def counted(pairs: Iterable[tuple[Affine, int]]) -> dict[Affine, int]:
    """The powers of equal forms added up, and those that cancel left out."""
    totals: Counter[Affine] = Counter()
    for form, k in pairs:
        totals[form] += k
    return {form: k for form, k in totals.items() if k}


def normal_parts(summand: Summand) -> tuple[Summand, Multiplicities]:
    """The normal form, and apart from it the linear factors that it still must be multiplied by."""
    summand = summand.ordered()
    arguments, gammas, linear = dict(summand.arguments), [], []
    for form, k in summand.gammas.items():
        slope = summand.slope(form)
        # (a)_{gN} = g^(gN)·∏ ((a + j)/g)_N, and for g < 0 the product is the divisor, with 1 - a.
        step = gcd(*slope) * (1 if slope >= (0,) * len(slope) else -1)
        for n, x in zip(arguments, slope, strict=True):
            arguments[n] *= sp.Integer(step) ** (x * k)
        for part, sign in _rising(form, form.without(arguments), step):
            lowest, steps = reduced(part)
            gammas.append((lowest, sign * k))
            linear += [(x, sign * k * j) for x, j in steps.items()]
    weight, powers = summand.weight, []
    for base, exponent in merge_powers(summand.powers):
        whole = exponent.constant.floor()
        weight *= base ** int(whole)
        powers.append((base, exponent - int(whole)))
    powers.sort(key=lambda pair: sp.default_sort_key(pair[0]))
    kept = {form: k for form, k in counted(gammas).items() if form != Affine.of(1)}
    return Summand(weight, kept, merge_powers(powers), arguments), counted(linear)


def _rising(form: Affine, start: Affine, step: int) -> Iterator[tuple[Affine, int]]:
    if step in (0, 1):
        yield form, 1
        return
    yield start, 1
    sign = 1 if step > 0 else -1
    if step < 0:
        form, start = 1 - form, 1 - start
    for j in range(abs(step)):
        yield (form + j) / abs(step), sign
        yield (start + j) / abs(step), -sign


def reduced(form: Affine) -> tuple[Affine, Multiplicities]:
    """The x with its constant in (0, 1] and the linear factors for which Γ(form) = Γ(x)·∏ factor^k."""
    steps = int(form.constant.ceil()) - 1
    lowest = form - steps
    return lowest, {lowest + j: 1 if steps > 0 else -1 for j in range(min(steps, 0), max(steps, 0))}


def normal(summand: Summand) -> Summand:
    """The normal form of a summand none of whose Gammas is ever at a pole."""
    summand, linear = normal_parts(summand)
    return summand.times(sp.Mul(*(form.expression() ** k for form, k in linear.items())))


def added(summands: Iterable[Summand], longest: float = inf) -> list[Summand]:
    """Summands in normal form, with those that differ only in their weights made one.

    Raises Unreachable if a weight is longer than `longest`.
    """
    groups = defaultdict(list)
    for x in summands:
        key = _doubled(x)
        groups[frozenset(key.gammas.items()), frozenset(key.powers), *x.arguments.items()].append(x)
    totals = []
    for group in groups.values():
        checkpoint("adding series")
        shortest = min((*group, _doubled(group[0])), key=lambda x: len(x.gammas) + len(x.powers))
        weights = [sp.Add(*(x.weight for x in group))]
        # Over a common denominator, multiple sums can be far longer than apart.
        is_multiple = len(shortest.arguments) > 1 and len(group) > 1
        if is_multiple and length(weights[0]) > sum(length(x.weight) for x in group):
            weights = [x.weight for x in group]
        if any(length(weight, SHRINKING * longest) > longest for weight in weights):
            raise Unreachable("a coefficient of the series is too long to be written")
        totals += [replace(shortest, weight=collected(weight)) for weight in weights]
    return [x for x in totals if x.weight != 0]


def _doubled(summand: Summand) -> Summand:
    """With Γ(1/2 + x) = Γ(1/2)·Γ(1 + 2x)/(Γ(1 + x)·2^(2x)), for every x that is a multiple of eps."""
    gammas, powers = list(summand.gammas.items()), list(summand.powers)
    for form, k in summand.gammas.items():
        if form.constant == HALF and form.names == (EPS,):
            x = form - HALF
            gammas += [(form, -k), (Affine(HALF), k), (2 * x + 1, k), (x + 1, -k)]
            powers.append((sp.Integer(2), x * (-2 * k)))
    return replace(summand, gammas=counted(gammas), powers=merge_powers(powers))
