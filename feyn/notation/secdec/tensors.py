"""pySecDec's numerators, such as k(mu)*p(mu) + s*g(1,2)*k(1)*k(2), rewritten in our notation.

Each factor with indices becomes a symbol whose name is that factor as we write it. The rest is
plain algebra: multiply out, and give each coefficient the replacement rules. The indices are
contracted later, as those of any numerator are.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache, partial

import sympy as sp

from feyn.errors import InputError, shown
from feyn.model import values
from feyn.model.numerator import D
from feyn.model.numerator_text import METRIC, NumeratorParser
from feyn.notation.secdec import rules as replacement
from feyn.notation.secdec.inputs import NAMES, expression
from feyn.notation.secdec.rules import Rules
from mob import checkpoint
from mob.algebra.names import unused
from mob.algebra.parse import Parser


class _LongParser(Parser):
    most_characters, most_terms = NumeratorParser.most_characters, NumeratorParser.most_terms


def constant_factors(
    numerator: object, momenta: Collection[sp.Symbol], given: Rules
) -> list[sp.Expr] | None:
    """Propagators of power -1 whose product is `numerator`, if that holds only numbers and scales.

    In this form a scale may have any name, even D.
    """
    try:
        value = expression(numerator)
    except InputError:  # k(mu) is no function that the parser knows
        return None
    if value == 1:
        return []
    if value.has(values.EPS, sp.Function):  # given as a SymPy expression, it may hold k(mu)
        return None
    value = replacement.rewritten(value, given)
    # Each enters with its sign reversed, so it takes two to keep the sign in every convention.
    return None if value.has(*momenta, values.EPS) else [value, sp.S.One]


def translated(
    numerator: object,
    indices: Iterable[object],
    metric: object,
    momenta: Collection[sp.Symbol],
    given: Rules,
) -> str:
    """The text of our `numerator` keyword. `momenta` are the loop and the independent external ones."""
    others = replacement.without_products(given, momenta)
    factors = _IndexedSymbols(indices, momenta, others)
    replaced = (left for left, _ in others if left.is_Symbol)
    functions: dict[str, Callable[..., sp.Expr]] = {"sqrt": sp.sqrt}
    functions |= {p.name: partial(factors.vector, p) for p in (*momenta, *replaced)}
    functions[values.name(metric).name] = factors.metric
    try:
        value = _LongParser(str(numerator), NAMES, functions).whole()
        if not isinstance(value, sp.Expr):
            raise ValueError("one expression is needed")
    except ValueError as error:
        mend = (
            ", and list every momentum in external_momenta"
            if "known function" in str(error)
            else ""
        )
        raise InputError(f"cannot read the numerator {shown(numerator)}: {error}{mend}") from None
    if value.has(values.EPS) and any(right == values.EPS for _, right in given):
        raise InputError("the numerator holds eps, which is not its regulator; rename that symbol")

    @cache
    def coefficient(scalar: sp.Expr) -> sp.Expr:
        return _checked(replacement.rewritten(scalar, others), momenta)

    terms = []
    for term in sp.Add.make_args(sp.expand(value)):
        checkpoint("reading the numerator")
        number, product = term.as_coeff_Mul()
        scalar, tensor = product.as_independent(*factors.order, as_Add=False)
        terms.append("*".join([_text(number * coefficient(scalar)), *factors.listed(tensor)]))
    return " + ".join(terms)


class _IndexedSymbols:
    """Makes the symbols for factors with indices. `order` tells when their indices were first met."""

    def __init__(
        self, indices: Iterable[object], momenta: Collection[sp.Symbol], others: Rules
    ) -> None:
        self._momenta, self._others = momenta, others
        self._names = _index_names(list(map(expression, indices)), momenta)
        self._met: dict[sp.Expr, int] = {}
        self.order: dict[sp.Symbol, int] = {}

    def vector(self, momentum: sp.Symbol, index: sp.Expr) -> sp.Expr:
        value = replacement.rewritten(momentum, self._others)
        replacement.require_vector(value, self._momenta, "the vector")
        present = sorted(value.free_symbols & set(self._momenta), key=str)
        return value.xreplace({p: self._symbol(p.name, index) for p in present})

    def metric(self, first: sp.Expr, second: sp.Expr) -> sp.Expr:
        return self._symbol(METRIC, first, second)

    def _symbol(self, name: str, *indices: sp.Expr) -> sp.Symbol:
        for index in indices:
            if index not in self._names:
                raise ValueError(f"the index {index} is not in Lorentz_indices; add it there")
            self._met.setdefault(index, len(self._met))
        symbol = sp.Symbol(f"{name}[{','.join(self._names[index] for index in indices)}]")
        self.order[symbol] = min(self._met[index] for index in indices)
        return symbol

    def listed(self, product: sp.Expr) -> list[str]:
        """The factors of a product, in the order in which the user wrote their indices."""
        powers = {} if product == 1 else product.as_powers_dict()
        if not all(x in self.order and n.is_Integer and n > 0 for x, n in powers.items()):
            raise InputError(f"the numerator is no polynomial, with {shown(product)} in it")
        ordered = sorted(powers, key=lambda x: (self.order[x], x.name))
        return [x.name for x in ordered for _ in range(powers[x])]


def _index_names(
    indices: Sequence[sp.Expr], momenta: Collection[sp.Symbol]
) -> Mapping[sp.Expr, str]:
    """Each index keeps its name if it can. The number 1 becomes mu1."""
    taken = {str(x) for x in (*indices, *momenta)}
    names = {}
    for number, index in enumerate(indices, 1):
        if index.is_Symbol and index not in momenta:
            names[index] = index.name
        else:
            names[index] = unused(f"mu{index if str(index).isdigit() else number}", taken)
            taken.add(names[index])
    return names


def _checked(scalar: sp.Expr, momenta: Collection[sp.Symbol]) -> sp.Expr:
    for p in sorted(scalar.free_symbols & set(momenta), key=str):
        raise InputError(
            f"the momentum {p} has no index in the numerator; write a product as {p}(mu)*{p}(mu), "
            "with mu in Lorentz_indices"
        )
    if scalar.has(D):
        raise InputError(
            "D in the numerator is a plain symbol to pySecDec, but the dimension here; rename it, "
            "or add the rule ('D', '4-2*eps')"
        )
    values.scale(scalar.xreplace({values.EPS: sp.Symbol("ε")}))  # refuses roots and constants
    return scalar


def _text(scalar: sp.Expr) -> str:
    return f"({scalar.xreplace({sp.I: sp.Symbol('sqrt(-1)')})})"
