"""Write summands that have no index as one formula, with common factors in front.

The normal form has cancelled Gammas that differ by whole numbers, and left linear factors. Those go
back into a Gamma where that shortens the formula: Γ(1 + eps)/(eps·(eps - 1)) is Γ(eps - 1). Whole
powers of a scale join its other power in the same way.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import count

import sympy as sp
from sympy.core.function import AppliedUndef

from mob.algebra.affine import Affine
from mob.series.basis import EPS
from mob.series.compact.digammas import shortened
from mob.series.compact.summands import Multiplicities, Summand, counted
from mob.series.compact.weights import UNITY, Factors, by_marks, common, factors, taken_out
from mob.series.hypergeometric import power

_SUMS = (sp.hyper, sp.appellf1, sp.Sum, AppliedUndef, sp.Dummy)


def written(summands: Sequence[Summand]) -> sp.Expr:
    """The sum of summands in normal form."""
    terms = []
    for summand in summands:
        # Among the factors, a form stands for its Gamma, and a pair for a power.
        outer = Factors(sp.S.One, {**summand.gammas, **dict.fromkeys(summand.powers, 1)})
        shared, bracket = _by_function(shortened(summand.weight, _is_symbolic))
        terms.append(outer * shared * _whole(bracket))
    if len(terms) < 2:
        return sp.Add(*(_product(term) for term in terms))
    shared = common(terms)
    # A common linear factor may be better taken in by a Gamma of each term.
    left = {
        x: shared.powers[x]
        for x in _product(shared).as_powers_dict()
        if x.is_Add and x in shared.powers
    }
    choices = [shared, shared * Factors(sp.S.One, left) ** -1] if left else [shared]
    ways = ([_product(x), *(_product(term * x**-1) for term in terms)] for x in choices)
    front, *rests = min(ways, key=lambda way: sum(len(sp.Mul.make_args(x)) for x in way))
    # The bracket gives up its sign only if all of its terms are negative.
    if front.could_extract_minus_sign():
        front, rests = -front, [-x for x in rests]
    if all(x.could_extract_minus_sign() for x in rests):
        front, rests = -front, [-x for x in rests]
    return front * sp.Add(*rests)


def polynomial_in_marks(parts: Mapping[sp.Expr, Factors]) -> sp.Expr:
    """Σ coefficient·mark, where marks with the same coefficient share it."""
    groups = defaultdict(list)
    for mark, part in parts.items():
        groups[frozenset(part.powers.items())].append(Factors(part.number, {mark: 1}))
    total = []
    for powers, marks in groups.items():
        shared = common(marks)
        bracket = sp.Add(*((mark * shared**-1).expression for mark in marks))
        total.append((Factors(sp.S.One, dict(powers)) * shared * _whole(bracket)).expression)
    return sp.Add(*total)


def _by_function(weight: sp.Expr) -> tuple[Factors, sp.Expr]:
    """A weight as its common factors and a bracket, in which each sum stands once."""
    groups: dict[sp.Expr, dict[sp.Expr, Factors]] = defaultdict(dict)
    outer, inner = taken_out(by_marks(weight))
    for mark, part in inner.items():
        function = sp.Mul(*(x for x in sp.Mul.make_args(mark) if x.has(*_SUMS)))
        groups[function][mark / function] = part
    terms, plain = [], None
    for function, parts in groups.items():
        shared, rests = taken_out(parts)
        bracket = polynomial_in_marks(rests)
        terms.append(shared * _whole(function) * _whole(bracket))
        if function == 1 and bracket.is_Add:
            plain = shared
    # Logarithms and digammas then stand in the bracket itself, and not in one of their own.
    shared = plain or common(terms)
    return outer * shared, sp.Add(*((term * shared**-1).expression for term in terms))


def _is_symbolic(form: Affine) -> bool:
    return bool(form.terms)


def _whole(factor: sp.Expr) -> Factors:
    return UNITY if factor == 1 else Factors(sp.S.One, {factor: 1})


def _product(term: Factors) -> sp.Expr:
    gammas = {x: k for x, k in term.powers.items() if isinstance(x, Affine)}
    rest = Factors(term.number, {x: k for x, k in term.powers.items() if isinstance(x, sp.Expr)})
    gammas, rest = absorbed(gammas, rest, _is_symbolic)
    parts = [sp.gamma(x.expression(), evaluate=not x.terms) ** k for x, k in gammas.items()]
    for base, exponent in (x for x in term.powers if isinstance(x, tuple)):
        whole = _joining(base, rest)
        rest *= factors(base) ** -whole
        parts.append(power(base, (exponent + whole).expression()))
    return sp.Mul(rest.number, *parts, *(x**k for x, k in rest.powers.items()))


def _joining(base: sp.Expr, rest: Factors) -> int:
    """The whole power of a base whose removal leaves the fewest factors."""
    own = factors(base)
    choices = [0, *(rest.powers.get(x, 0) // k for x, k in own.powers.items())]
    return min(choices, key=lambda whole: _length(rest * own**-whole))


def _length(product: Factors) -> tuple[int, int]:
    return len(product.powers), sum(map(abs, product.powers.values()))


def absorbed(
    gammas: Multiplicities,
    rest: Factors,
    allowed: Callable[[Affine], bool],
) -> tuple[dict[Affine, int], Factors]:
    """Gammas moved by whole numbers to `allowed` forms, so as to take in the most linear factors."""
    # With a parameter, equal Gammas may part: 1/(a·Γ(a)²) would be 0/0 where 1/(Γ(a)·Γ(a + 1)) is 0.
    pending = [
        pair
        for form, k in sorted(gammas.items(), key=lambda pair: str(pair[0]))
        for pair in ([(form, k // abs(k))] * abs(k) if _has_parameter(form) else [(form, k)])
    ]
    done = []
    while moves := [
        (abs(steps * k), -abs(k), i, steps, left)
        for i, (form, k) in enumerate(pending)
        for steps, left in _moves(form, k, rest, allowed)
    ]:
        *_, i, steps, rest = max(moves, key=lambda move: move[:2])
        form, k = pending.pop(i)
        done.append((form + steps, k))
    return counted(done + pending), rest


def _has_parameter(form: Affine) -> bool:
    return any(name != EPS and name[0] != "#" for name in form.names)


def _moves(
    form: Affine, k: int, rest: Factors, allowed: Callable[[Affine], bool]
) -> Iterator[tuple[int, Factors]]:
    """The steps by which Γ(form)^k can move, each with the factors that it leaves."""
    for sign in (1, -1):
        left = rest
        for steps in count(sign, sign):
            if not allowed(form + steps):
                break
            taken = _linear(form + (steps - 1 if sign > 0 else steps)) ** (sign * k)
            if any(left.powers.get(x, 0) / j < 1 for x, j in taken.powers.items()):
                break
            left *= taken**-1
            yield steps, left


@lru_cache(maxsize=4096)
def _linear(form: Affine) -> Factors:
    return factors(form.expression())


def linear_form(factor: sp.Expr, names: Collection[str]) -> Affine | None:
    """The factor as a form, if it is linear in these names and holds no other."""
    if any(x.name not in names for x in factor.free_symbols):
        return None
    try:
        return Affine.of(factor)
    except ValueError:
        return None
