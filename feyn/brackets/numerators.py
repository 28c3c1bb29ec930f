"""Trade numerators for raised powers and a shifted dimension.

A numerator N^n is (-∂/∂y)^n of exp(-y·N) at y = 0, so it is one more Schwinger parameter that is
differentiated and not integrated. Each x that the derivatives bring down raises a power, and each
1/U raises the dimension by 2. Irreducible numerators are no different from others.

The result is scalar integrals with the same U and F, so no reduction by identities is needed.

Reference: O. V. Tarasov, "Connection between Feynman integrals having different values of the
space-time dimension", Phys. Rev. D 54 (1996) 6479.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import sympy as sp
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from feyn.brackets.symanzik import eliminate, symanzik, terms
from feyn.model.amplitude import FamilySum, collected
from feyn.model.family import Family
from mob import checkpoint

TERMS = "deriving the terms"  # the stage that is named for each, and by which their work is counted


def scalar_sum(total: FamilySum) -> FamilySum:
    """The same sum, of families without numerators."""
    present = ((c, family) for c, family in total if symanzik(family).u)
    return collected((c * x, scalar) for c, family in present for x, scalar in scalar_terms(family))


def scalar_terms(family: Family) -> list[tuple[sp.Expr, Family]]:
    """Coefficients and families without numerators, whose sum is `family`."""
    if not family.numerators:
        return [(sp.S.One, family)]
    if not family.lines:
        return []
    count = len(family.lines)
    polynomials, constants = _derivatives(family)
    result = []
    for shift, polynomial in sorted(polynomials.items()):
        parts = defaultdict(list)
        for monomial, c in terms(polynomial).items():
            powers = monomial[count + len(family.numerators) :]
            parts[monomial[:count]].append(
                sp.Mul(c, *(x**k for x, k in zip(constants, powers, strict=True)))
            )
        for raised, summands in parts.items():
            checkpoint(TERMS)
            if (coefficient := sp.expand(sp.Add(*summands))) != 0:
                pairs = list(zip(family.lines, raised, strict=True))
                rising = sp.Mul(
                    *(line.power.expression() + j for line, k in pairs for j in range(k))
                )
                lines = tuple(replace(line, power=line.power + k) for line, k in pairs)
                scalar = replace(
                    family, lines=lines, numerators=(), dimension=family.dimension + 2 * shift
                )
                result.append((coefficient * rising, scalar))
    return result


def _derivatives(family: Family) -> tuple[dict[int, fmpq_mpoly], list[sp.Expr]]:
    """For each k the polynomial over U^k, and what its last variables stand for."""
    count, extra = len(family.lines), len(family.numerators)
    products = sorted({x for row in family.kinematics.gram for x in row if x != 0}, key=str)
    constants = [
        family.dimension.expression() / 2,
        *(n.mass2 for n in family.numerators),
        *products,
    ]
    variables = fmpq_mpoly_ctx.get(("x", count + extra + len(constants))).gens()
    half, *others = variables[count + extra :]
    invariant = dict(zip(products, others[extra:], strict=True))
    forms = [line.form for line in family.lines] + [
        numerator.form for numerator in family.numerators
    ]
    u, rest = eliminate(forms, variables, family.loops)
    zero = u * 0
    entries = (
        pair
        for rows in zip(rest, family.kinematics.gram, strict=False)
        for pair in zip(*rows, strict=True)
    )
    f = -sum((entry * invariant[product] for entry, product in entries if product != 0), zero)

    state = {0: zero + 1}
    for j, numerator in enumerate(family.numerators):
        y = count + j
        du, mass = u.derivative(y), others[j] if numerator.mass2 != 0 else zero
        # -∂(F/U) over U²; much of it cancels.
        slope = f * du - f.derivative(y) * u
        for _ in range(numerator.degree):
            checkpoint("reducing numerators")
            new: dict[int, fmpq_mpoly] = defaultdict(lambda: zero)
            for k, polynomial in state.items():
                new[k] += mass * polynomial - polynomial.derivative(y)
                new[k + 1] += (half + k) * du * polynomial
                new[k + 2] -= slope * polynomial
            state = new
        state = {k: polynomial.subs({y: 0}) for k, polynomial in state.items()}
        u, f = u.subs({y: 0}), f.subs({y: 0})
    return without_common_u(state, u), constants


def without_common_u(state: Mapping[int, fmpq_mpoly], u: fmpq_mpoly) -> dict[int, fmpq_mpoly]:
    """Cancel factors of U in Σ state[k]/U^k, wherever that leaves fewer terms."""
    state = dict(state)
    for k in range(max(state), 0, -1):
        if k in state and not u.is_zero():
            quotient, remainder = divmod(state[k], u)
            if len(quotient) + len(remainder) < len(state[k]):
                state[k], state[k - 1] = remainder, state.get(k - 1, u * 0) + quotient
    return state
