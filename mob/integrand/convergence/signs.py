"""The hypothesis of rule P2: a sum under a power keeps its sign on the whole range.

In one variable the zeros are found. In several, a polynomial p is shown to be positive, out to
infinity too, by a power of a positive one that leaves no negative coefficient in the product.

Reference: D. Handelman, "Positive polynomials and product type actions of compact groups" (1985).
"""

from collections.abc import Iterator
from math import lcm

import sympy as sp
from flint import ctx, fmpq_mpoly_ctx

from mob.algebra.rationals import rational
from mob.balls.constants import is_complex, rounded
from mob.integrand.convergence.rays import Exponents
from mob.integrand.convergence.singular_points import has_zero
from mob.integrand.functions.transforms import is_known
from mob.integrand.terms import Variables, by_monomial, is_mixed, outside
from mob.watch import checkpoint

BITS = 400  # a margin: constants are rounded far below any digit that a user types
# Limits on the positive factor of a proof, whose terms multiply with each squaring.
MOST_TERMS = 1500
MOST_SQUARINGS = 10
SparsePolynomial = dict[Exponents, sp.Expr]


def require_signs(form: sp.Expr, variables: Variables) -> bool:
    """Raise Outside unless P2 applies to a normal form with no parameters.

    True if a denominator under a whole power has a zero, which the numerator must then cancel.
    """
    vanishing = False
    for total, branch in _denominators(form, variables):
        if is_complex(total):
            raise outside(total, "its coefficients are complex")
        if not is_mixed(total, variables) and (total.is_positive or total.is_negative):
            continue
        own = [x for x in variables if total.has(x)]
        if len(own) == 1:
            with ctx.workprec(BITS):
                vanishes = has_zero(total, own[0])
        else:
            vanishes = False if is_definite(polynomial(total, variables)) else None
        if vanishes is None:
            raise outside(total, "its terms have both signs, and its zeros cannot be found")
        if vanishes and (branch is not None or len(variables) > 1):
            raise outside(total if branch is None else branch, "it is singular inside the range")
        vanishing |= vanishes
    return vanishing


def _denominators(form: sp.Expr, variables: Variables) -> Iterator[tuple[sp.Expr, sp.Expr | None]]:
    """The sums that must not vanish unnoticed, each with the factor that branches if it does."""
    for part in sp.preorder_traversal(form):
        if not isinstance(part, sp.Expr) or not part.has(*variables):
            continue
        if isinstance(part, sp.log):
            yield from ((total, part) for total in _sums(part.args[0], variables))
        elif part.is_Pow and not (part.exp.is_Integer and part.exp > 0):
            if isinstance(part.base, sp.log) and part.exp.is_Integer:
                yield from ((total, None) for total in _sums(part.base.args[0] - 1, variables))
            elif is_known(part.base) or isinstance(part.base, sp.log):
                raise outside(part)
            else:
                branch = None if part.exp.is_Integer else part
                yield from ((total, branch) for total in _sums(part.base, variables))
        elif isinstance(part, sp.hyper) and len(part.ap) > len(part.bq):
            yield from ((total, part) for total in _sums(1 - part.argument, variables))


def _sums(product: sp.Expr, variables: Variables) -> list[sp.Expr]:
    factors = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(product))
    return [base for base in factors if base.is_Add and base.has(*variables)]


def polynomial(expression: sp.Expr, variables: Variables) -> SparsePolynomial | None:
    """The coefficient of each monomial, if it is a sum of rational powers with real coefficients."""
    result = {}
    for monomial, c in by_monomial(expression, variables).items():
        powers = monomial.as_powers_dict()
        exponents = tuple(sp.S(powers.get(x, 0)) for x in variables)
        if set(powers) - {*variables, 1} or not all(k.is_Rational for k in exponents):
            return None
        result[exponents] = c
    return None if any(map(is_complex, result.values())) else result


def is_definite(terms: SparsePolynomial | None) -> bool:
    """Whether it is shown to have one sign for positive variables, as has each of its faces."""
    if not terms:
        return False
    columns = list(zip(*terms, strict=True))
    grains, lowest = [lcm(*(k.q for k in column)) for column in columns], list(map(min, columns))
    ring = fmpq_mpoly_ctx.get(("x", len(columns)), "lex")
    whole = {
        tuple(int((k - low) * grain) for k, low, grain in zip(row, lowest, grains, strict=True)): c
        for row, c in terms.items()
    }
    product = ring.from_dict({row: rational(rounded(c, BITS)) for row, c in whole.items()})
    factor = ring.from_dict(dict.fromkeys(whole, 1))
    for _ in range(MOST_SQUARINGS):
        checkpoint("finding the sign of a sum")
        if len({c > 0 for c in product.coeffs()}) == 1:
            return True
        if len(factor) > MOST_TERMS:
            break
        product, factor = product * factor, factor * factor
    return False
