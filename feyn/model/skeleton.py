"""What a graph and a list of propagators have in common once they are read, and its amplitudes."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from feyn.errors import InputError, suggestion, within
from feyn.limits import MOST_LEGS
from feyn.model import arguments, keys, kinematics, labels, numerator, powers, values
from feyn.model.amplitude import DIMENSION_SYMBOL, NO_NUMERATOR, Amplitude, TensorPolynomial
from feyn.model.family import Family, Line
from feyn.model.graphs import Edge, route
from feyn.model.numerator import NamedMomenta
from feyn.model.powers import PowerList, Written
from feyn.model.propagators import warn_of_signature
from mob import Affine


@dataclass(frozen=True, eq=False)
class Skeleton:
    """Propagators with one or more lists of powers. Only the key `integrals` makes it a list."""

    propagators: tuple[Written, ...]
    rows: tuple[PowerList, ...]
    is_list: bool
    momenta: NamedMomenta

    @staticmethod
    def of_graph(
        edges: Sequence[Edge],
        legs: Mapping[sp.Symbol, Hashable],
        relations: Mapping[Any, Any],
        integrals: object,
        signature: object,
    ) -> Skeleton:
        loops, momenta = route(edges, legs)
        # Conservation gives the last leg in terms of the others.
        free = list(legs)[:-1]
        dependent = {last: -sp.Add(*free) for last in list(legs)[-1:]}
        gram = kinematics.solve(free, relations, dependent)
        named = labels.named_momenta([edge.label for edge in edges], momenta, list(legs))
        lines = (Line(q, edge.mass2, edge.power) for q, edge in zip(momenta, edges, strict=True))
        own = tuple(edge.power for edge in edges)
        return Skeleton(
            tuple(map(Written.of_line, lines)),
            _rows(None if set(own) == {powers.FIRST} else own, integrals, len(edges)),
            integrals is not None,
            NamedMomenta.of(named, loops, gram, keys.is_euclidean(signature)),
        )

    @staticmethod
    def of_propagators(
        texts: Sequence[object],
        names: tuple[Sequence[object], Sequence[object]],
        exponents: Sequence[object] | None,
        relations: Mapping[Any, Any],
        integrals: object,
        signature: object,
    ) -> Skeleton:
        """`names` are those of the loop momenta, and those of the external ones."""
        arguments.check_count(len(texts), "propagators")
        with within("loop_momenta"):
            loops = arguments.momenta(names[0])
        with within("external_momenta"):
            # Checked together, so that no name is in both lists.
            both = arguments.momenta([*loops, *names[1]], MOST_LEGS + len(loops))
        gram = kinematics.solve(both[len(loops) :], relations, {})
        is_euclidean = keys.is_euclidean(signature)
        arguments.each(exponents, 1, len(texts), "powers")
        with within("powers"):
            own = None if exponents is None else powers.power_list(exponents)
        rows = _rows(own, integrals, len(texts))
        written = []
        for i, text in enumerate(texts):
            with within("propagators", i):
                written.append(
                    Written.of_text(text, (x[i] for x in rows), loops, gram, is_euclidean)
                )
        momenta = NamedMomenta.of(
            labels.unit_vectors(both, len(both)), len(loops), gram, is_euclidean
        )
        return Skeleton(tuple(written), rows, integrals is not None, momenta)

    def warn_of_signature(self) -> None:
        """If lines that were given as text look like those of the other signature."""
        pairs = zip(self.propagators, powers.covering(self.rows), strict=True)
        lines = {i: (x.text, x.below) for i, (x, power) in enumerate(pairs) if x.below and power}
        warn_of_signature(
            lines, list(self.momenta.named), self.momenta.loops, self.momenta.is_euclidean
        )

    def family(self, row: PowerList, dimension: Affine) -> Family:
        return powers.family(
            self.momenta.loops, self.propagators, row, self.momenta.kinematics, dimension
        )

    def amplitudes(
        self, dimension: Affine, above: object, derivative: object
    ) -> tuple[tuple[Amplitude, ...], frozenset[sp.Symbol]]:
        """One for each list of powers, under the numerator `above`; and the symbols that a point gives."""
        families = []
        for i, row in enumerate(self.rows):
            with within(*(("integrals", i) if self.is_list else ())):
                families.append(self.family(row, dimension))
        with within("numerator"):
            polynomial = NO_NUMERATOR if above is None else numerator.read(above, self.momenta)
        parameters = frozenset().union(*(family.parameters for family in families))
        # A dropped line's mass may still be given at a point.
        masses = {s for x in self.propagators for s in x.above.mass2.free_symbols if not s.is_Dummy}
        known = families[0].scales | parameters | masses
        self._require_no_stray_momentum(polynomial.symbols - known)
        symbols = known | polynomial.symbols
        for symbol in sorted(symbols & self.momenta.named.keys(), key=str):
            raise InputError(f"{symbol} is both a momentum and a scale or power; rename one")
        _require_meaning(polynomial, families, symbols)
        polynomial = _following(polynomial, dimension)
        with within("derivative"):
            scales = keys.derivative(derivative, symbols, parameters)
        return tuple(Amplitude(family, polynomial, scales) for family in families), symbols

    def _require_no_stray_momentum(self, new_scales: frozenset[sp.Symbol]) -> None:
        """In q^2, nothing but its name shows that an unknown q was meant as a momentum."""
        for name in sorted(x.name for x in new_scales if re.fullmatch(r"[klpq]\d*", x.name)):
            hint = suggestion(name, (q.name for q in self.momenta.named))
            raise InputError(
                f"{name} is not a momentum; {hint}. An edge names one with 'momentum: {name}', and a "
                "new scale needs another name",
                ("numerator",),
            )


def _rows(own: PowerList | None, integrals: object, count: int) -> tuple[PowerList, ...]:
    if integrals is None:
        return (own or (powers.FIRST,) * count,)
    with within("integrals"):
        if own is not None:
            raise InputError("integrals stands in place of the powers; remove one or the other")
        return tuple(powers.power_lists(integrals, count))


def _following(polynomial: TensorPolynomial, dimension: Affine) -> TensorPolynomial:
    """With the symbol of a dimension like d written in D, so that it takes part in the limit too."""
    used = [name for name in dimension.names[:1] if sp.Symbol(name) in polynomial.symbols]
    if not used or dimension[values.EPS.name]:
        return polynomial
    gap = (Affine.of(DIMENSION_SYMBOL.name) - dimension) / dimension[used[0]]
    moved = {sp.Symbol(used[0]): (gap + Affine.of(used[0])).expression()}
    terms = (replace(x, coefficient=x.coefficient.xreplace(moved)) for x in polynomial.terms)
    return replace(polynomial, terms=tuple(terms))


def _require_meaning(
    polynomial: TensorPolynomial, families: Sequence[Family], symbols: frozenset[sp.Symbol]
) -> None:
    """That of D and of eps in a numerator."""
    used = set().union(*(term.coefficient.free_symbols for term in polynomial.terms))
    is_taken = numerator.D in symbols and families[0].dimension.expression() != numerator.D
    if DIMENSION_SYMBOL in used and is_taken:
        raise InputError("D in a numerator is the dimension; rename the other D", ("numerator",))
    if values.EPS in used and not all(family.is_regulated for family in families):
        raise InputError(
            "the numerator holds eps, but the dimension does not; write D instead", ("numerator",)
        )
