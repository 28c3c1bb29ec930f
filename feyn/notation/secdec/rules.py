"""pySecDec's replacement rules: as it applies them, and as relations between scalar products."""

from collections.abc import Collection, Sequence
from math import comb, prod

import sympy as sp

from feyn.errors import InputError, shown
from mob.algebra.parse import MOST_BITS, MOST_DEGREE, MOST_TERMS

Rules = Sequence[tuple[sp.Expr, sp.Expr]]
Products = dict[sp.Expr, sp.Expr]

# Rules that feed one another could grow an expression without end, so the parser's limits hold here
# too. The longest number that it takes counts as the highest degree.
BITS_PER_DEGREE = MOST_BITS // MOST_DEGREE


def rewritten(value: sp.Expr, rules: Rules) -> sp.Expr:
    """`value` multiplied out and given each rule in turn, until nothing changes.

    >>> m, s = sp.symbols("m s")
    >>> rewritten(s + m**4, [(m**2, 2), (s, m**2)])
    6
    """
    for _ in range(len(rules) + 2):
        before = sp.expand(value)
        value = _substituted(before, rules)
        if value == before:
            return value
    raise InputError(
        f"the replacement rules go round in a circle, through {shown(value)}; remove one of them"
    )


def _substituted(value: sp.Expr, rules: Rules) -> sp.Expr:
    for left, right in rules:
        if left.free_symbols <= value.free_symbols:
            value = value.subs(left, right)
            if _degree(value) > MOST_DEGREE or _terms(value) > MOST_TERMS:
                raise InputError(
                    f"the rule for {shown(left)} makes an expression too large; "
                    f"the limits are degree {MOST_DEGREE} and {MOST_TERMS} terms"
                )
            if value.has(sp.zoo, sp.nan):
                raise InputError(f"the rule for {shown(left)} divides by zero; correct it")
    return value


def _degree(value: sp.Expr) -> int:
    """A bound on the degree, in which a long number counts as a power."""
    if value.is_Rational:
        return max(abs(value.p), value.q).bit_length() // BITS_PER_DEGREE
    if value.is_Pow:
        return _degree(value.base) * _times(value)
    if value.is_Mul:
        return sum(map(_degree, value.args))
    return max(map(_degree, value.args), default=1)


def _terms(value: sp.Expr) -> int:
    """A bound on the number of terms once it is multiplied out."""
    if value.is_Pow:
        return comb(_terms(value.base) + _times(value) - 1, _times(value))
    if value.is_Add:
        return sum(map(_terms, value.args))
    return prod(map(_terms, value.args))


def _times(power: sp.Pow) -> int:
    if not power.exp.is_Rational:
        raise InputError(f"{shown(power)} has a symbol in its exponent; give it a name of its own")
    return max(int(abs(power.exp)), 1)


def without_products(rules: Rules, momenta: Collection[sp.Symbol]) -> Rules:
    """The rules for scales and whole momenta, such as m**2 → msq and p4 → -p1-p2-p3."""
    others = [rule for rule in rules if not _is_product(rule[0], momenta)]
    for left, _ in others:
        # Whether SymPy finds a sum again depends on what has been added to it.
        if left.is_Add or left.is_number:
            raise InputError(
                f"the rule for {shown(left)} cannot be applied throughout; solve it for one symbol"
            )
    return others


def _is_product(left: sp.Expr, momenta: Collection[sp.Symbol]) -> bool:
    return not left.is_Symbol and left.has(*momenta)


def products(rules: Rules, momenta: Collection[sp.Symbol]) -> Products:
    """The rules for scalar products as kinematics: momenta on the left, and scales on the right."""
    others = without_products(rules, momenta)
    result: Products = {}
    for i, (left, right) in enumerate(rules):
        if not _is_product(left, momenta):
            continue
        # What a rule puts in meets the rules after it first.
        gap = rewritten(left, others) - rewritten(_substituted(right, rules[i + 1 :]), rules)
        rest, product = gap.as_independent(*momenta, as_Add=True)
        if result.setdefault(product, -rest) != -rest:
            raise InputError(
                f"the replacement rules make {product} both {result[product]} and {-rest}; keep one"
            )
    return result


def linked(momenta: Collection[sp.Symbol], rules: Rules) -> set[sp.Symbol]:
    """`momenta`, with those that the rules put in their place or multiply them with."""
    found = set(momenta)
    for _ in rules:
        for left, right in rules:
            if left in found:
                found |= lone_symbols(right)
            elif left.has(*found):
                found |= left.free_symbols
    return found


def lone_symbols(value: sp.Expr) -> set[sp.Symbol]:
    """The symbols that make a term with a number alone: in z*p + 2*q, that is q."""
    factors = (term.as_coeff_Mul()[1] for term in sp.Add.make_args(sp.expand(value)))
    return {factor for factor in factors if factor.is_Symbol}


def require_vector(value: sp.Expr, momenta: Collection[sp.Symbol], what: str) -> None:
    """Raise InputError unless each term of `value` has exactly one momentum."""
    terms = () if value == 0 else sp.Add.make_args(sp.expand(value))
    if any(term.as_independent(*momenta, as_Add=False)[1] not in momenta for term in terms):
        raise InputError(f"{what} {shown(value)} is not a sum of momenta; write it like p1 - p2")
