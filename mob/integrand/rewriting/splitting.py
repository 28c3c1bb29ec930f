"""Split an integrand in normal form into products that each make one bracket series.

Sums are multiplied out, and a product of waves (sines and cosines) becomes a sum of single ones,
since more terms are cheaper than more indices. Terms that diverge apart are fine: all get the same
regulator. A logarithm has no bracket series, so its powers are set apart: log(B)^n is a derivative
of B^w in w, and 1/log(B) an integral over w, whose range is called the window. This is our own
arrangement of elementary identities.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product as choices

import sympy as sp

from mob.integrand.functions.reductions import by_hankel_functions, paired_bessels, scaled
from mob.integrand.functions.transforms import is_known
from mob.integrand.terms import Variables, by_monomial, outside, products

MOST_FREQUENCIES = 600  # a limit: each becomes a bracket series of its own
WINDOW = sp.Dummy("w")  # the exponent over which 1/log is an integral
Log = tuple[sp.Expr, sp.Expr]  # an argument and a power


@dataclass(frozen=True)
class Product:
    """coefficient · body · ∏ log(base)^power, integrated over WINDOW between two ends if it has them."""

    coefficient: sp.Expr
    body: sp.Expr
    logs: tuple[Log, ...] = ()
    window: tuple[sp.Expr, sp.Expr] | None = None


def variants(
    integrand: sp.Expr, variables: Variables, for_formulas: bool = False
) -> Iterator[list[Product]]:
    """Equal splittings: first the plain one, then those that reach what its series do not.

    The others merge the growth or decay of functions into one exponential, and write a wave as two
    that are damped on either side of the real axis. Formulas get only the one that merges growth.
    """
    seen = []
    for form, split_waves in _forms(integrand, variables, for_formulas):
        terms = products(form, variables)
        total = sp.Add(*(part for term in terms for part in _waves(term, variables, split_waves)))
        if total not in seen:
            seen.append(total)
            parts = [_product(c, body) for body, c in by_monomial(total, variables).items()]
            yield _reciprocal_logs(parts, variables)


def _forms(
    integrand: sp.Expr, variables: Variables, for_formulas: bool
) -> Iterator[tuple[sp.Expr, bool]]:
    """Each form that is tried, with whether its waves are to be split into exponentials."""
    yield integrand, False
    growth_merged = _scaled(integrand, variables, decaying=False)
    yield growth_merged, False
    if for_formulas:
        return
    decay_merged = _scaled(integrand, variables, decaying=True)
    yield decay_merged, False
    for form in (integrand, growth_merged, decay_merged):
        yield form, True


def _scaled(integrand: sp.Expr, variables: Variables, decaying: bool) -> sp.Expr:
    return integrand.replace(
        lambda f: is_known(f) and f.has(*variables), lambda f: scaled(f, decaying)
    )


def _waves(term: sp.Expr, variables: Variables, split: bool) -> list[sp.Expr]:
    """The term with its sines and cosines combined into one of each monomial, or into exponentials."""
    rest, waves, bessels, decaying = sp.S.One, [], [], []
    for factor in sp.Mul.make_args(term):
        call, power = factor.as_base_exp()
        whole = call.has(*variables) and power.is_Integer and power > 0
        if whole and isinstance(call, sp.sin | sp.cos) and not call.has(sp.exp):
            waves += [call] * int(power)
        elif whole and isinstance(call, sp.besselj | sp.bessely):
            bessels += [call] * int(power)
        elif whole and isinstance(call, sp.besselk):
            decaying += [call] * int(power)
        else:
            rest *= factor
    total = sp.S.One
    if waves:
        total = sp.Add(
            *(c * _wave(phase, variables, split) for phase, c in _phases(waves, variables).items())
        )
    elif split and bessels:
        total = by_hankel_functions(bessels.pop(0))
    parts = by_monomial(total, variables)
    return [
        c * monomial * rest * paired_bessels(bessels + decaying)
        for monomial, weight in parts.items()
        if (c := sp.expand(weight)) != 0
    ]


def _phases(waves: list[sp.Expr], variables: Variables) -> dict[sp.Expr, sp.Expr]:
    """The product as Σ c·exp(i·phase)."""
    phases = {sp.S.Zero: sp.S.One}
    for call in waves:
        angle = sp.Add(*products(call.args[0], variables))
        weights = (-sp.I / 2, sp.I / 2) if isinstance(call, sp.sin) else (sp.S.Half, sp.S.Half)
        before, phases = phases, {}
        for (phase, c), (sign, weight) in choices(
            before.items(), zip((1, -1), weights, strict=True)
        ):
            phases[phase + sign * angle] = phases.get(phase + sign * angle, 0) + c * weight
        if len(phases) > MOST_FREQUENCIES:
            raise outside(call, "the product of waves has too many frequencies")
    return phases


def _wave(phase: sp.Expr, variables: Variables, split: bool) -> sp.Expr:
    result = sp.S.One
    for monomial, frequency in by_monomial(phase, variables).items():
        if monomial == 1:
            result *= sp.cos(frequency) + sp.I * sp.sin(frequency)
        elif split:
            result *= sp.exp(sp.I * frequency * monomial)
        else:
            sign = -1 if frequency.could_extract_minus_sign() else 1
            size = abs(sign * frequency)
            direction = sign * sp.sign(sign * frequency)
            result *= sp.cos(size * monomial) + sp.I * direction * sp.sin(size * monomial)
    return result


def _product(coefficient: sp.Expr, term: sp.Expr) -> Product:
    body, logs = sp.S.One, []
    for factor in sp.Mul.make_args(term):
        call, power = factor.as_base_exp()
        if isinstance(call, sp.log) and not call.has(sp.exp):
            if power.is_number and not power.is_Integer:
                raise outside(factor)
            logs.append((call.args[0], power))
        else:
            body *= factor
    return Product(coefficient, body, tuple(logs))


def _reciprocal_logs(parts: list[Product], variables: Variables) -> list[Product]:
    """Write Σ c·B^p/log(B)^m as Σ c·∫ (p-w)^(m-1)/(m-1)! · B^w dw.

    w runs from the first p to each other.
    That holds when Σ c·p^k = 0 for k < m, as it must for the sum to be finite at B = 1.
    """
    result = []
    groups: dict[tuple[Log, tuple[Log, ...]], list[Product]] = {}
    for part in parts:
        below = [log for log in part.logs if log[1].is_negative]
        if len(below) > 1:
            raise outside(sp.Mul(*(sp.log(b) ** k for b, k in below)))
        if below:
            other_logs = tuple(log for log in part.logs if log != below[0])
            groups.setdefault((below[0], other_logs), []).append(part)
        else:
            result.append(part)
    for ((base, power), logs), members in groups.items():
        for rest, weights in _by_cofactor(members, base, variables).items():
            if any(
                sp.expand(sum(c * p**k for p, c in weights.items())) != 0 for k in range(-power)
            ):
                raise outside(
                    sp.log(base) ** power, "it must divide a difference of powers of its argument"
                )
            first, *others = weights
            for p in others:
                weight = weights[p] * (p - WINDOW) ** (-power - 1) / sp.factorial(-power - 1)
                result.append(Product(weight, rest * base**WINDOW, logs, (first, p)))
    return result


def _by_cofactor(
    members: list[Product], base: sp.Expr, variables: Variables
) -> dict[sp.Expr, dict[sp.Expr, sp.Expr]]:
    """For each cofactor, the coefficient of each power of `base`."""
    if (
        base.is_Add
        and len(base.args) == 2
        and not (start := base.as_independent(*variables)[0]).is_zero
    ):
        # Whole powers of the variable part of a + b·x^k are powers of the base in disguise.
        size, monomial = (base - start).as_independent(*variables, as_Add=False)
        x, k = monomial.as_base_exp()
        degrees = [part.body.as_powers_dict().get(x, 0) / sp.S(k) for part in members]
        steps = [degree - degrees[0] for degree in degrees]
        if all(step.is_Integer for step in steps):
            shifted = []
            for part, n in zip(members, (step - min(steps) for step in steps), strict=True):
                for j in range(n + 1):
                    weight = sp.binomial(n, j) * (-start) ** (n - j) / size**n
                    body = part.body / monomial**n * base**j
                    shifted.append(replace(part, coefficient=part.coefficient * weight, body=body))
            members = shifted
    groups: dict[sp.Expr, Counter[sp.Expr]] = {}
    for part in members:
        powers = part.body.as_powers_dict()
        p = sp.expand(powers.pop(base, sp.S.Zero))
        cofactor = sp.Mul(*(b**k for b, k in powers.items()))
        groups.setdefault(cofactor, Counter())[p] += part.coefficient
    return {
        rest: {p: c for p, c in weights.items() if c != 0}
        for rest, weights in groups.items()
        if any(c != 0 for c in weights.values())
    }
