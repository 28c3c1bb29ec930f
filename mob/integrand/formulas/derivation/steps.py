"""The derivation as lines of text, rule by rule."""

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from mob.integrand.rewriting.bracket_terms import BracketTerm
from mob.series.mellin import Mellin
from mob.series.regions import Region

# Limits that keep the text readable.
MOST_TERMS = 8
MOST_SERIES = 6


def term_steps(terms: Sequence[BracketTerm], solved: Mapping[BracketTerm, Mellin]) -> Iterator[str]:
    """Rules P1 to E2, for each of the first terms."""
    for number, term in enumerate(terms[:MOST_TERMS], 1):
        product = term.product
        logs = sp.Mul(*(sp.log(base) ** k for base, k in product.logs))
        yield f"Term {number} of {len(terms)}: {product.coefficient * product.body * logs}"
        for i, (base, _) in enumerate(product.logs):
            yield f"  log({base}) is a derivative in log{i}"
        if product.window:
            low, high = product.window
            yield f"  1/log is an integral over w from {low} to {high}"
        if term.dirichlet:
            rate = f"{term.dirichlet.start} + k·{term.dirichlet.step}"
            yield f"  {term.dirichlet.function} is expanded in y, and term k has rate = {rate}"
        yield f"  P1, P2 (shift is the regulator): {term.constant} · {term.series}"
        if term.series.index >= 0:
            yield f"  P3: index {term.series.index}"
        else:
            yield "  it has no scale, and is zero"
        if term in solved:
            yield f"  E1, E2: {solved[term]}"


def region_steps(region: Region) -> Iterator[str]:
    """Rule E3: the series that are added in one region."""
    if region.small:
        yield f"E3 for small {', '.join(map(str, region.small))}:"
    else:
        yield "E3:"
    for line in region.steps(MOST_SERIES):
        yield f"  {line}"
