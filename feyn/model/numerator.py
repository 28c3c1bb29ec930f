"""Read a numerator: multiply it out, contract its repeated indices, and put in the kinematics."""

import numbers
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from feyn.errors import InputError, shown
from feyn.limits import MOST_INDICES, MOST_RANK, MOST_STRUCTURES
from feyn.model import values
from feyn.model.amplitude import DIMENSION_SYMBOL, NO_NUMERATOR, NumeratorTerm, TensorPolynomial
from feyn.model.family import Numerator, form_of
from feyn.model.kinematics import Kinematics, Momentum
from feyn.model.numerator_text import IndexedFactor, NumeratorParser
from feyn.model.structures import count
from mob import checkpoint

D = sp.Symbol("D")
NamePair = tuple[sp.Symbol, ...]  # the two momenta of a scalar product


@dataclass(frozen=True)
class NamedMomenta:
    """The momenta that a numerator may name, in the loop momenta and the independent external ones."""

    named: Mapping[sp.Symbol, Momentum]
    loops: int
    kinematics: Kinematics
    is_euclidean: bool

    @staticmethod
    def of(
        named: Mapping[sp.Symbol, Momentum], loops: int, given: Kinematics, is_euclidean: bool
    ) -> NamedMomenta:
        """From kinematics in the user's signature."""
        return NamedMomenta(named, loops, given.reversed() if is_euclidean else given, is_euclidean)

    def product(self, pair: NamePair) -> tuple[sp.Expr, Numerator | None]:
        """p·q as the user means it: a factor, and a numerator unless that factor is all."""
        p, q = (self.named[name] for name in pair)
        form, sign = _half_form(p, q), -1 if self.is_euclidean else 1
        if any(any(row) for row in form[: self.loops]):
            return sp.S(-sign), Numerator(form, sp.S.Zero, 1)
        outer = [row[self.loops :] for row in form[self.loops :]]
        return sign * self.kinematics.contract(outer), None


@lru_cache(maxsize=1024)
def _half_form(p: Momentum, q: Momentum) -> tuple[Momentum, ...]:
    return form_of(p, tuple(c / 2 for c in q))


def read(given: object, vectors: NamedMomenta) -> TensorPolynomial:
    """The polynomial in a text, or in a SymPy expression that prints as one."""
    text = _text(given, vectors)
    try:
        parser = NumeratorParser(text, vectors.named.keys())
        value = parser.whole()
    except ValueError as error:
        has_loops = any(any(q[: vectors.loops]) for q in vectors.named.values())
        hint = "" if has_loops else ". To name a loop momentum, give an edge 'momentum: k'"
        raise InputError(f"cannot read the numerator {shown(text)}: {error}{hint}") from None
    mentioned = list(dict.fromkeys(i for x in parser.indexed.values() for i in x.indices))
    sums: dict[NumeratorTerm, list[sp.Expr]] = {}
    indices: tuple[str, ...] | None = None
    for coefficient, pairs, factors in _monomials(value, parser, vectors):
        checkpoint("reading the numerator")
        own = _open_indices(factors, mentioned)
        if indices is not None and own != indices:
            one, other = (", ".join(x) or "none" for x in (indices, own))
            raise InputError(
                f"the terms of the numerator have different open indices ({one}; {other}); give all "
                "the same"
            )
        indices = own
        term = _term(coefficient, pairs, factors, own, vectors)
        sums.setdefault(replace(term, coefficient=sp.S.One), []).append(term.coefficient)
    terms = (replace(term, coefficient=sp.expand(sp.Add(*parts))) for term, parts in sums.items())
    kept = tuple(sorted((term for term in terms if term.coefficient != 0), key=_order))
    if any(term.coefficient.has(sp.zoo, sp.nan) for term in kept):
        raise InputError("the numerator divides by a product that the kinematics set to zero")
    for term in kept:
        vectors.kinematics.require(term.coefficient)
    if (size := count(len(indices or ()), len(vectors.kinematics.momenta))) > MOST_STRUCTURES:
        raise InputError(
            f"the result has {size} tensor structures, and the limit is {MOST_STRUCTURES}; "
            "contract some indices"
        )
    polynomial = TensorPolynomial(kept, indices or (), vectors.is_euclidean and bool(indices))
    return NO_NUMERATOR if polynomial == NO_NUMERATOR else polynomial


def _text(given: object, vectors: NamedMomenta) -> str:
    if given is None or isinstance(given, bool | list | tuple | dict):
        raise InputError("the numerator must be one expression, like k.p + s")
    if isinstance(given, numbers.Number):
        given = values.expression(given)
    if isinstance(given, sp.Expr):
        # SymPy does not keep the order of a product, and so not which vector goes with which.
        bare = given.xreplace({x: sp.Dummy() for x in given.atoms(sp.Indexed)})
        momenta = [x for x in bare.free_symbols if sp.Symbol(x.name) in vectors.named]
        for term in sp.Add.make_args(sp.expand(bare)):
            powers = [k for x, k in term.as_powers_dict().items() if x in momenta]
            if len(powers) > 1 and sum(powers) != 2:
                raise InputError(
                    f"in {shown(term)} it is not clear which momenta are multiplied; give the "
                    "numerator as text, like '(k.p)*(k.q)'"
                )
        given = given.xreplace({sp.I: sp.Symbol("sqrt(-1)")})  # I would be read as a scale
    return str(given)


def _monomials(
    value: sp.Expr, parser: NumeratorParser, vectors: NamedMomenta
) -> Iterator[tuple[sp.Expr, list[NamePair], list[IndexedFactor]]]:
    """Each term as its coefficient, its products with a loop momentum, and its factors with indices."""
    inner, outer = {}, {D: DIMENSION_SYMBOL}
    for pair, symbol in parser.products.items():
        factor, numerator = vectors.product(pair)
        if numerator:
            inner[symbol] = pair
        else:
            outer[symbol] = factor
    for power in value.atoms(sp.Pow):
        if power.exp < 0 and not inner.keys().isdisjoint(power.free_symbols):
            raise InputError(
                "the numerator is no polynomial, since it divides by a product with a loop momentum; "
                "make that a propagator"
            )
    for term in sp.Add.make_args(sp.expand(value)):
        rest, pairs, factors = [], [], []
        for part in sp.Mul.make_args(term):
            base, times = part.as_base_exp()
            if base in inner:
                pairs += [inner[base]] * times
            elif base in parser.indexed:
                factors += [parser.indexed[base]] * times
            else:
                rest.append(part)
        yield sp.Mul(*rest).xreplace(outer), pairs, factors


def _open_indices(factors: Sequence[IndexedFactor], mentioned: Sequence[str]) -> tuple[str, ...]:
    counts = Counter(index for factor in factors for index in factor.indices)
    for index, times in counts.items():
        if times > 2:
            raise InputError(
                f"the index {index} is used {times} times in one term of the numerator; use it once "
                "if it is open, or twice for a sum"
            )
    found = tuple(index for index in mentioned if counts[index] == 1)
    if len(found) > MOST_INDICES:
        raise InputError(
            f"the numerator has {len(found)} open indices; the limit is {MOST_INDICES}"
        )
    return found


def _term(
    coefficient: sp.Expr,
    pairs: Sequence[NamePair],
    factors: Sequence[IndexedFactor],
    indices: tuple[str, ...],
    vectors: NamedMomenta,
) -> NumeratorTerm:
    traces, links = _contracted(factors)
    coefficient *= DIMENSION_SYMBOL**traces
    pairs, slots, metrics = list(pairs), [], []
    for ends in links:
        momenta = [end for end in ends if isinstance(end, sp.Symbol)]
        numbers = sorted(indices.index(end) for end in ends if isinstance(end, str))
        if not numbers:
            pairs.append(tuple(momenta))
        elif momenta:
            slots.append((numbers[0], vectors.named[momenta[0]]))
        else:
            metrics.append((numbers[0], numbers[1]))
            coefficient *= -1 if vectors.is_euclidean else 1
    degrees: Counter[Numerator] = Counter()
    for factor, numerator in map(vectors.product, pairs):
        coefficient *= factor
        degrees.update([numerator] if numerator else [])
    if degrees.total() > MOST_RANK:
        raise InputError(
            f"a term of the numerator has {degrees.total()} products with a loop momentum; the limit "
            f"is {MOST_RANK}"
        )
    products = sorted((replace(x, degree=n) for x, n in degrees.items()), key=lambda x: x.form)
    return NumeratorTerm(coefficient, tuple(products), tuple(sorted(slots)), tuple(sorted(metrics)))


def _contracted(factors: Sequence[IndexedFactor]) -> tuple[int, list[list[sp.Symbol | str]]]:
    """The number of closed chains of metrics, and the two ends of each other chain.

    An end is a momentum or an open index. Each factor is a link, and a repeated index joins two.
    """
    waiting: list[list[sp.Symbol | str]] = [
        [*([] if x.momentum is None else [x.momentum]), *x.indices] for x in factors
    ]
    traces, done = 0, []
    while waiting:
        link = waiting.pop()
        names = [end for end in link if isinstance(end, str)]
        joint = next(((x, other) for x in names for other in waiting if x in other), None)
        if len(names) == 2 and names[0] == names[1]:
            traces += 1
        elif joint:
            index, other = joint
            waiting.remove(other)
            waiting.append([end for end in (*link, *other) if end != index])
        else:
            done.append(link)
    return traces, done


def _order(term: NumeratorTerm) -> tuple[object, ...]:
    return [(x.form, x.degree) for x in term.products], term.vectors, term.metrics
