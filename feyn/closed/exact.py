"""From a sum of functions with balls for weights to an exact formula, and what keeps it analytic."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import sympy as sp
from flint import fmpq, fmpq_mat

from feyn.closed.branch import Branch, Signs, factors
from feyn.closed.canonical.functions import Quotient
from feyn.closed.corners import CornerPath, size
from feyn.closed.polylogs.constants import recognise
from feyn.closed.polylogs.function import MPL
from feyn.closed.solution import Amplitudes, common_numerators
from feyn.closed.substitution import FunctionProduct, FunctionSum
from feyn.closed.words import Letters, add_to
from feyn.closed.writing import ChartWriter, polylog
from feyn.closed.zeros import horner, is_nested
from mob import checkpoint
from mob.algebra.rationals import rational, to_sympy

# For each power of eps: prefactors, each with the terms of the sum that it multiplies.
Brackets = dict[int, dict[sp.Expr, list[sp.Expr]]]
# For an amplitude, a power of eps, a product of functions and one of constants: shares of the prefactors.
_Shares = dict[tuple[int, int, FunctionProduct, sp.Expr], dict[int, fmpq]]
_RootTerm = tuple[tuple[int, ...], Quotient]  # some roots, times a function of the ratios


@dataclass(frozen=True, eq=False)
class ExactSums:
    """The `brackets` of each amplitude. They are analytic while the `signs` hold, but for the `poles`."""

    brackets: list[Brackets]
    signs: Signs
    poles: Signs


def recognised(
    totals: Mapping[int, FunctionSum], amplitudes: Amplitudes, weight: Callable[[int], int]
) -> _Shares | None:
    """None if the digits do not show some constant. `weight` bounds that of a power of eps."""
    shares: _Shares = {}
    # The constants of the highest weight are the likeliest to fail, so they come first.
    products = [(k, key) for k, total in totals.items() for key in total]
    # Words that are left mostly show the true weight, and below the bound the lists are much shorter.
    likely = {
        k: max((x.weight for x in own if x.words), default=weight(k)) for k, own in totals.items()
    }
    for k, key in sorted(products, key=lambda x: x[1].weight - x[0]):
        checkpoint("recognising the constants")
        for (target, b), value in zip(amplitudes.places, totals[k][key].entries(), strict=True):
            bounds = sorted({min(likely[k], weight(k)), weight(k)})
            tries = (recognise(value, bound - key.weight) for bound in bounds)
            if (constant := next((x for x in tries if x is not None), None)) is None:
                return None
            for term in sp.Add.make_args(constant) if constant else ():
                number, monomial = term.as_coeff_Mul()
                shares.setdefault((target, k, key, monomial), {})[b] = rational(number)
    return shares


def exact_sums(
    shares: _Shares,
    amplitudes: Amplitudes,
    corner: CornerPath,
    writer: ChartWriter,
    count: int,
) -> ExactSums:
    """For `count` amplitudes."""
    branch = corner.branch
    written = cache(lambda key: _written(key, corner, writer))
    brackets: list[Brackets] = [{} for _ in range(count)]
    parts: set[_RootTerm] = set()
    for number, own in enumerate(brackets):
        rows = {
            key: shares[key] for key in sorted(shares, key=lambda key: key[1]) if key[0] == number
        }
        orders = [k for _, k, _, _ in rows]
        for part, weights in _simplest(
            list(rows.values()), orders, amplitudes.prefactors, branch
        ).items():
            parts.add(part)
            factor, prefactor = _prefactor(part, writer, branch).as_coeff_Mul()
            for (_, k, key, constant), weight in zip(rows, weights, strict=True):
                if weight:
                    terms = own.setdefault(k, {}).setdefault(prefactor, [])
                    terms += (factor * to_sympy(weight) * constant * x for x in written(key))
    keys = {key for _, _, key, _ in shares}
    signs = [function.signs for key in keys for _, function in key.classical]
    signs += [
        corner.letters[a].signs or Signs() for key in keys for word in key.words for a in word
    ]
    roots = branch.of_roots({j for own, _ in parts for j in own})
    poles = factors(*(Quotient.of(x.below) for _, x in parts))
    return ExactSums(brackets, roots.union(*signs), poles)


def _simplest(
    rows: Sequence[Mapping[int, fmpq]],
    orders: Sequence[int],
    prefactors: Sequence[Quotient],
    branch: Branch,
) -> dict[_RootTerm, list[fmpq]]:
    """New prefactors, in the ratios and the roots, each with its weight in every row.

    They are chosen among those that the rows have: the lowest orders first, and of those the shortest.
    """
    split = [branch.parts(x) for x in prefactors]
    matrix = fmpq_mat(
        len(rows), len(split), [row.get(b, 0) for row in rows for b in range(len(split))]
    )
    found = {}
    for roots in sorted({roots for parts in split for roots in parts}) if rows else ():
        nothing = 0 * next(iter(split[0].values()))
        below, monomials, numerators = common_numerators(
            [parts.get(roots, nothing) for parts in split]
        )
        vectors = (matrix * numerators).tolist()
        offered: dict[tuple[fmpq, ...], int] = {}
        for order, vector in zip(orders, vectors, strict=True):
            if lead := next(filter(None, vector), None):
                offered.setdefault(tuple(c / lead for c in vector), order)
        above = below.context().from_dict
        function = {
            x: Quotient.of(above(dict(zip(monomials, x, strict=True))), below) for x in offered
        }
        choice = sorted(offered, key=lambda x: (offered[x], size(function[x])))
        echelon, rank = fmpq_mat([*map(list, choice), *vectors]).transpose().rref()
        for row in echelon.tolist()[:rank]:
            pivot = next(j for j, c in enumerate(row) if c)
            found[roots, function[choice[pivot]]] = row[len(choice) :]
    return found


def _prefactor(part: _RootTerm, writer: ChartWriter, branch: Branch) -> sp.Expr:
    """A root stands below if its radicand does."""
    roots, function = part
    result = sp.S.One
    for j in roots:
        lowered = function * Quotient.of(branch.chart.radicands[j])
        is_below = size(lowered) < size(function)
        function, result = (
            (lowered, result / writer.roots[j])
            if is_below
            else (function, result * writer.roots[j])
        )
    return result * writer.ratios.expression(function)


def _written(key: FunctionProduct, corner: CornerPath, writer: ChartWriter) -> tuple[sp.Expr, ...]:
    """As a sum, since a letter may have several zeros."""
    arguments = (
        (weight, writer.expression(function.argument)) for weight, function in key.classical
    )
    classical = sp.Mul(
        *(sp.log(x) if weight == 1 else polylog(weight, x) for weight, x in arguments)
    )
    terms: dict[sp.Expr, sp.Expr] = {}
    for choice in product(*(_polylogarithms(word, corner, writer) for word in key.words)):
        number, rest = sp.Mul(classical, *choice).as_coeff_Mul()
        add_to(terms, rest, number)
    return tuple(number * rest for rest, number in terms.items())


def _polylogarithms(word: Letters, corner: CornerPath, writer: ChartWriter) -> list[sp.Expr]:
    """The terms of a Lyndon word, which ends in 0 only if that is all of it."""
    letter = corner.letters[word[0]]
    local, (constant, *others) = letter.local, letter.coefficients
    if (
        len(word) == 1 < len(others)
        and not letter.numerator
        and corner.branch.conjugate(local) == local
    ):
        # On a real path the logarithms of the zeros join into one.
        return [sp.log(writer.expression(horner(letter.coefficients, local) / constant))]
    end, terms = writer.expression(local), []
    for choice in product(*(corner.letters[a].zeros() for a in word)):
        *first, last = (zero for zero, _ in choice)
        weight = sp.Mul(*(writer.number(c, "c") for _, c in choice))
        if last == 0:
            terms.append(sp.log(end))
        elif any(zero != 0 for zero in first):
            zeros = (
                writer.expression(x) if isinstance(x, Quotient) else writer.number(x, "a")
                for x in (*first, last)
            )
            terms.append(weight * MPL(*zeros, end))
        else:
            if isinstance(last, Quotient):
                ratio = writer.expression(local / last)
            elif is_nested(last):
                ratio = end / writer.number(last, "a")
            else:
                ratio = end * sp.expand(sp.radsimp(1 / last), complex=True)
            terms.append(
                -weight * polylog(len(word), ratio) if first else weight * sp.log(1 - ratio)
            )
    return terms
