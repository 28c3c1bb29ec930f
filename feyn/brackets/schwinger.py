"""From U and F to a bracket series with few sums.

The integral is ∫ ∏ dx x^(a-1)/Γ(a) · U^(-D/2) · exp(-F/U). Its index is the number of additions
in U and F together, plus 1, minus the number of lines. So a sum that they share is named and
expanded once. Which sums there are depends on how F is written, with masses as U·mass2·x or
multiplied out; each way is factorised, and the search compares them.

Factorising to lower the index is from
I. González and I. Schmidt, "Optimized negative dimensional integration method (NDIM) and
multiloop Feynman diagram calculation", Nucl. Phys. B 769 (2007) 124, arXiv:hep-th/0702218.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import sympy as sp

import mob
from feyn.brackets.symanzik import Symanzik
from mob.algebra.monomials import Monomial, Polynomial, term

U = sp.Dummy("U")
SHOWN_U = sp.Symbol("#U")  # the same, in a formula that is saved; no name of a user's has a #

_ScaledTerms = list[tuple[Monomial, sp.Rational, sp.Expr]]  # each with a number and a scale

# These bound the work, and were measured by `benchmark.py tuning_search`. No value tried there changed
# an index. Sizes are numbers of terms in U and F together.
#
# With more masses, they are all merged into the momenta or all kept apart. At 4, the general box and
# banana6 take five times as long.
MOST_MASSES = 3
# Up to this size every way is kept, since another may be cheaper to evaluate at the same index.
# Keeping the longer ones too doubles the time of those two diagrams.
SHORT = 24
# A step costs size², so above this size the beam has EFFORT/size² of its width. With the full width
# up to size 200, the triple box takes over twice as long; EFFORT matters little from 200 to 6400.
LONG = 40
EFFORT = 800

_text = lru_cache(maxsize=1024)(
    str
)  # the same scales are sorted for every way, and SymPy prints slowly


@dataclass(frozen=True, eq=False)
class Factorisation:
    """A way of writing U and F."""

    variables: tuple[sp.Symbol, ...]
    f: tuple[sp.Expr, ...]
    sums: dict[sp.Symbol, list[sp.Expr]]  # U among them; each before those that it holds
    scales: dict[sp.Symbol, sp.Expr]  # whole coefficients such as -s or m² - s, as symbols

    @property
    def index(self) -> int:
        return (
            len(self.f) + sum(len(terms) - 1 for terms in self.sums.values()) - len(self.variables)
        )

    def expand(
        self, series: mob.BracketSeries, powers: Sequence[mob.Affine], dimension: mob.Affine
    ) -> mob.BracketSeries:
        """`series` times the bracket series of this integral. Scales are left as symbols."""
        series = series.times_gammas(below=powers).times(U, -dimension / 2)
        for x, power in zip(self.variables, powers, strict=True):
            series = series.times(x, power)
        series = series.exponential(x / U for x in self.f)
        for symbol, terms in self.sums.items():
            series = series.multinomial(symbol, terms)
        for x in self.variables:
            series = series.integrate(x, measure=0)
        return series

    def polynomials(self) -> tuple[sp.Expr, sp.Expr]:
        """U and F, with their shared sums in brackets."""
        names = {x: shown_variable(i) for i, x in enumerate(self.variables)} | self.scales
        for symbol, terms in reversed(self.sums.items()):
            names[symbol] = sp.Add(*terms).xreplace(names)
        return names[U], sp.Add(*self.f).xreplace(names | {U: SHOWN_U})

    def __str__(self) -> str:
        names = {x: sp.Symbol(x.name) for x in (*self.variables, *self.sums)} | self.scales
        parts = [
            ("F", self.f),
            *((symbol.name, tuple(terms)) for symbol, terms in self.sums.items()),
        ]
        return ";  ".join(f"{name} = {sp.Add(*terms).xreplace(names)}" for name, terms in parts)


def shown_variable(number: int) -> sp.Symbol:
    return sp.Symbol(f"#x{number + 1}")


def factorisations(
    polynomials: Symanzik, aligned: Polynomial, width: int, least: int = -1
) -> list[Factorisation]:
    """One factorisation for each way of writing the mass terms, by rising index.

    F is also tried with its `aligned` terms apart from the rest; see `cusps`.
    """
    variables = _variables(polynomials)
    result: list[Factorisation] = []
    ways = (parts for f in _mass_terms(polynomials) for parts in _coefficients(f))
    for parts in (completed for way in ways for completed in _completed(way, aligned)):
        scales = sorted({scale for _, _, scale in parts} - {sp.S.One}, key=_text)
        symbols = [sp.Dummy("c") for _ in scales]
        first = {(*m, 0, *(0 for _ in scales)): c for m, c in sorted(polynomials.u.items())}
        second = {(*m, *(int(scale == s) for s in scales)): c for m, c, scale in parts}
        size = len(first) + len(second)
        if size > SHORT and any(way.index <= least for way in result):
            continue
        beam = width if size <= LONG else width * EFFORT // size**2
        (u, terms), sums = mob.factorise(
            [first, second], [*variables, U, *symbols], max(1, beam), least + len(variables) - 1
        )
        ordered = _outermost_first(sums | {U: u})
        result.append(
            Factorisation(variables, tuple(terms), ordered, dict(zip(symbols, scales, strict=True)))
        )
    return sorted(result, key=lambda one: one.index)


def unfactorised(polynomials: Symanzik) -> Factorisation:
    """U and F as they stand, with one term for each monomial."""
    variables = _variables(polynomials)
    f = sorted(polynomials.f().items())
    scales = {sp.Dummy("c"): coefficient for _, coefficient in f}
    terms = tuple(term(monomial, c, variables) for (monomial, _), c in zip(f, scales, strict=True))
    u = [term(*pair, variables) for pair in sorted(polynomials.u.items())]
    return Factorisation(variables, terms, {U: u}, scales)


def _variables(polynomials: Symanzik) -> tuple[sp.Symbol, ...]:
    return tuple(sp.Dummy(f"x{i + 1}") for i in range(len(polynomials.masses)))


def plain_index(polynomials: Symanzik) -> int:
    """The index when U and F are expanded term by term."""
    terms = sum(len(sp.Add.make_args(c)) for c in polynomials.f().values())
    return terms + len(polynomials.u) - 1 - len(polynomials.masses)


def _coefficients(f: Polynomial) -> Iterator[_ScaledTerms]:
    """The terms of F with a coefficient such as 2m² - s kept whole, and then taken apart."""
    ordered = sorted(f.items())
    yield [(monomial, *_split(c)) for monomial, c in ordered]
    if any(c.is_Add and not c.is_number for _, c in ordered):
        apart = ((m, c if c.is_number else x) for m, c in ordered for x in sp.Add.make_args(c))
        yield [(monomial, *_split(c)) for monomial, c in dict.fromkeys(apart)]


def _completed(parts: _ScaledTerms, aligned: Polynomial) -> Iterator[_ScaledTerms]:
    """The terms as they are; and then with the aligned ones, and what is left over of those."""
    yield parts
    completed, is_new = [x for x in parts if x[0][:-1] not in aligned], False
    for monomial, c in sorted(aligned.items()):
        key, (size, scale) = (*monomial, 0), _split(c)
        completed.append((key, size, scale))
        if rest := sp.expand(sum(a * b for m, a, b in parts if m == key) - c):
            is_new, (size, other) = True, _split(rest)
            # With the same scale, the two terms would be added up again.
            completed.append((key, size / 2, 2 * other) if other == scale else (key, size, other))
    if is_new:
        yield completed


def _split(coefficient: sp.Expr) -> tuple[sp.Rational, sp.Expr]:
    """A positive number, and a scale that keeps the sign."""
    content, scale = sp.S(coefficient).primitive()
    return abs(content), scale * sp.sign(content)


def _mass_terms(polynomials: Symanzik) -> Iterator[Polynomial]:
    """F with some masses kept as U·mass2·x, where the last exponent is that of U.

    Forms in which terms cancel are left out: they would put the point on a singularity.
    """
    masses = polynomials.masses
    distinct = sorted({mass for mass in masses if mass != 0}, key=str)
    sizes = range(len(distinct), -1, -1) if len(distinct) <= MOST_MASSES else (len(distinct), 0)
    whole = polynomials.f()
    for apart in (chosen for size in sizes for chosen in combinations(distinct, size)):
        merged = polynomials.f([i for i, mass in enumerate(masses) if mass not in apart])
        if merged.keys() <= whole.keys():
            kept = {
                (*(int(i == j) for j in range(len(masses))), 1): m
                for i, m in enumerate(masses)
                if m in apart
            }
            yield {(*monomial, 0): c for monomial, c in merged.items()} | kept


def _outermost_first(sums: dict[sp.Symbol, list[sp.Expr]]) -> dict[sp.Symbol, list[sp.Expr]]:
    """Order the sums so that each is expanded once, after all that hold it."""
    pending = {
        symbol: set().union(*(x.free_symbols for x in terms)) for symbol, terms in sums.items()
    }
    ordered = {}
    while pending:
        symbol = next(s for s in pending if not any(s in inner for inner in pending.values()))
        ordered[symbol] = sums[symbol]
        del pending[symbol]
    return ordered
