"""The normal form of an integrand: powers, exp, log and the functions that have Mellin transforms.

The rules of the method give different series for different ways of writing one integrand, and rule
E3 may then count a series twice. So one way is chosen first, with as few terms inside sums as can
be found, since each term adds a summation index. The choice of form is our own.

Reference for the aim of a least index: I. Gonzalez, K. Kohl and V. H. Moll, "Evaluation of entries
in Gradshteyn and Ryzhik employing the method of brackets", Scientia 25 (2014) 65, section 6.
"""

import sympy as sp

from mob.balls.constants import is_complex
from mob.integrand.functions.reductions import RULES, bessel_series
from mob.integrand.functions.transforms import TRANSFORMS
from mob.integrand.terms import (
    Variables,
    by_monomial,
    is_mixed,
    is_negative,
    outside,
)

MOST_DEGREE = 60  # a limit: a sum of higher degree is not factored
_PERIODIC = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh)


def unnested(integrand: sp.Expr, variables: Variables) -> sp.Expr:
    """The normal form, after x → log(1+x) if an exponent holds a growing exponential."""
    form = normal(integrand, variables)
    inner = {f for call in form.atoms(sp.exp) for f in call.args[0].atoms(sp.exp)}
    for x in variables:
        if rates := [c for f in inner if (c := f.args[0].diff(x)).is_positive and not c.has(x)]:
            rate = min(rates, key=sp.default_sort_key)
            moved = form.xreplace({x: sp.log(1 + x) / rate}) / (rate * (1 + x))
            form = normal(moved, variables)
    return form


def normal(expression: sp.Expr, variables: Variables) -> sp.Expr:
    """The same function, made of powers, exp, log and the functions that have transforms."""
    if expression.is_Atom or isinstance(expression, sp.Tuple) or not expression.has(*variables):
        return expression
    parts = [normal(part, variables) for part in expression.args]
    if expression.is_Pow:
        base, power = parts
        if is_complex(power) and base.has(*variables):
            raise outside(expression, "its exponent is complex")
        if power.has(*variables):
            if base.has(*variables) or is_negative(base):
                raise outside(expression)
            return sp.exp(power * sp.log(base))
        if power.is_Integer and power > 0:
            return base**power
        if not power.is_Integer:
            _require_one_phase(expression, base, variables)
        return _power(_sums(base, variables), power, variables)
    if isinstance(expression, sp.log):
        _require_one_phase(expression, parts[0], variables)
        return _logarithm(_sums(parts[0], variables), variables)
    if expression.is_Function and any(part.has(*variables) for part in parts[:-1]):
        raise outside(expression, "its order holds a variable")
    if expression.is_Function and not isinstance(expression, _PERIODIC) and is_complex(parts[-1]):
        raise outside(expression, "its argument is complex")
    if (
        expression.func in TRANSFORMS
        and not isinstance(expression, _PERIODIC)
        and parts[-1].is_negative
    ):
        if not isinstance(expression, sp.besselj):
            raise outside(expression, "it is not real")
        # SymPy would take the sign of besselj(v, -z) straight back out.
        return bessel_series(*parts, sign=-1)
    if expression.func in RULES and (simpler := RULES[expression.func](*parts)) is not None:
        return normal(simpler, variables)
    return expression.func(*parts)


def _require_one_phase(call: sp.Expr, base: sp.Expr, variables: Variables) -> None:
    """A root or a logarithm is taken factor by factor, which fails where a phase passes π."""
    if is_complex(base.as_independent(*variables, as_Add=False)[1]):
        raise outside(call, "the phase of its argument varies")


def _factors(
    product: sp.Expr, variables: Variables
) -> tuple[sp.Expr, list[tuple[sp.Expr, sp.Expr]]]:
    constant, rest = product.as_independent(*variables, as_Add=False)
    return constant, [factor.as_base_exp() for factor in sp.Mul.make_args(rest) if factor != 1]


def _power(base: sp.Expr, power: sp.Expr, variables: Variables) -> sp.Expr:
    constant, factors = _factors(base, variables)
    if not power.is_Integer and (
        is_negative(constant) or not all(_is_plain(b, k) for b, k in factors)
    ):
        return sp.Pow(base, power, evaluate=False)
    return constant**power * sp.Mul(*(b ** (k * power) for b, k in factors))


def _is_plain(base: sp.Expr, power: sp.Expr) -> bool:
    """Whether a power of this may be taken factor by factor: an even power may hide a sign."""
    return base is sp.E or bool(base.is_positive) or not power.is_even


def _logarithm(argument: sp.Expr, variables: Variables) -> sp.Expr:
    constant, factors = _factors(argument, variables)
    if is_negative(constant):
        raise outside(sp.log(argument), "it is not real")
    # log of an even power of a sum that changes sign is the real part of what this gives.
    if not all(_is_plain(b, k) for b, k in factors):
        raise outside(sp.log(argument), "its argument vanishes inside the range")
    return sp.log(constant) + sp.Add(*(k * sp.log(b) for b, k in factors))


def _sums(product: sp.Expr, variables: Variables) -> sp.Expr:
    """The product with each sum in it put in its best form."""
    constant, factors = _factors(product, variables)
    return constant * sp.Mul(
        *(_best(b, variables) ** k if b.is_Add and k.is_Integer else b**k for b, k in factors)
    )


def _best(total: sp.Expr, variables: Variables) -> sp.Expr:
    """A sum as a product of sums with few additions, each positive where the variables are small."""
    if any(call.has(*variables) for call in total.atoms(sp.exp)):
        return _decaying(total, variables)
    # A sum inside a sum is raised to powers that are not whole, so it must not change sign.
    mixed = is_mixed(total, variables)
    if not total.is_rational_function(*variables):
        return _upright(total, variables)
    numerator, denominator = sp.fraction(sp.together(total))
    polynomial = sp.Poly(numerator, *variables)
    forms = []
    if not mixed or (total.is_polynomial(*variables) and total == sp.expand(total)):
        forms.append(total)
    forms.append(polynomial.as_expr() / denominator)
    if polynomial.total_degree() <= MOST_DEGREE:
        factored = sp.factor(polynomial.as_expr())
        repeated = any(b.is_Add and k > 1 for b, k in _factors(factored, variables)[1])
        forms = [factored / denominator] if repeated else [*forms, factored / denominator]
    best = min(
        forms,
        key=lambda form: sum(len(x.args) - 1 for x in form.atoms(sp.Add) if x.has(*variables)),
    )
    constant, factors = _factors(best, variables)
    return constant * sp.Mul(*(_upright(b, variables) ** k for b, k in factors))


def _upright(total: sp.Expr, variables: Variables) -> sp.Expr:
    """Take the sign of the lowest term out of a sum."""
    if not total.is_Add:
        return total
    terms = [term.as_independent(*variables, as_Add=False) for term in total.args]
    powers = ([monomial.as_coeff_exponent(x)[1] for x in variables] for _, monomial in terms)
    degrees = [[k if k.is_number and k.is_real else 1 for k in row] for row in powers]
    lowest = min(range(len(terms)), key=lambda i: (sum(degrees[i]), degrees[i]))
    # An unevaluated product keeps SymPy from multiplying the sign back in.
    return sp.Mul(-1, -total, evaluate=False) if is_negative(terms[lowest][0]) else total


def _decaying(total: sp.Expr, variables: Variables) -> sp.Expr:
    """A sum of exponentials as its largest times 1 + what decays."""
    hidden = {call: sp.Dummy() for call in total.atoms(sp.exp)}
    outer = total.xreplace(hidden)
    if any(x.exp.is_Integer and x.exp < 0 and x.base.is_Add for x in outer.atoms(sp.Pow)):
        shown = {name: call for call, name in hidden.items()}
        numerator, denominator = (x.xreplace(shown) for x in sp.fraction(sp.together(outer)))
        return _sums(numerator, variables) / _sums(denominator, variables)
    terms = by_monomial(total, variables)
    if not all(monomial == 1 or isinstance(monomial, sp.exp) for monomial in terms):
        raise outside(total, "it adds exponentials to other functions")
    top = next(iter(terms))
    for monomial in terms:
        growth = by_monomial(sp.log(monomial / top).expand(force=True), variables)
        if any(c.is_positive is None for m, c in growth.items() if m != 1):
            raise outside(
                total, "which of its exponentials is the largest depends on the parameters"
            )
        if any(c.is_positive for m, c in growth.items() if m != 1):
            top = monomial
    rest = sp.Add(*(c / terms[top] * sp.powsimp(monomial / top) for monomial, c in terms.items()))
    return terms[top] * top * rest
