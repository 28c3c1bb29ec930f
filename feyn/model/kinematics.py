"""Scalar products of the external momenta, from any set of relations between them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, combinations, combinations_with_replacement

import sympy as sp

from feyn.errors import InputError, shown, suggestion, within
from feyn.model import values

Momentum = tuple[sp.Rational, ...]
SymmetricMatrix = tuple[tuple[sp.Expr, ...], ...]


@dataclass(frozen=True)
class Kinematics:
    """The Gram matrix of the independent momenta. Products left open are Dummy symbols."""

    momenta: tuple[sp.Symbol, ...]
    gram: SymmetricMatrix

    def square(self, momentum: Momentum) -> sp.Expr:
        return _square(self.gram, momentum)

    def contract(self, matrix: Sequence[Sequence[sp.Rational]]) -> sp.Expr:
        """Σ matrix[a][b] · p_a·p_b"""
        pairs = (
            pair for rows in zip(matrix, self.gram, strict=True) for pair in zip(*rows, strict=True)
        )
        return sp.Add(*(c * product for c, product in pairs if c))

    def substitute(self, point: Mapping[sp.Symbol, sp.Expr]) -> Kinematics:
        gram = tuple(tuple(sp.expand(x.xreplace(point)) for x in row) for row in self.gram)
        return Kinematics(self.momenta, gram)

    def reversed(self) -> Kinematics:
        """With the sign of every product reversed, as from Euclidean ones to ours."""
        return Kinematics(self.momenta, tuple(tuple(-x for x in row) for row in self.gram))

    def require(self, value: sp.Expr) -> None:
        """Raise InputError, naming an invariant to add, unless the relations fix `value`."""
        unknown = value.atoms(sp.Dummy)
        if not unknown:
            return
        part = sp.expand(value).as_independent(*unknown, as_Add=True)[1]
        candidates = [(text, sq) for text, sq in self._squares() if sq.has(*unknown)]
        exact = (
            t
            for t, sq in candidates
            if sp.cancel(sq.as_independent(sp.Dummy, as_Add=True)[1] / part).is_number
        )
        same = (text for text, square in candidates if sp.expand(square + value) == 0)
        text = next(chain(same, exact), candidates[0][0])
        raise InputError(
            f"the kinematics do not fix {text}; add it, with a number or a new symbol: '{text}: u'",
            ("kinematics",),
        )

    def _squares(self) -> Iterator[tuple[str, sp.Expr]]:
        size = len(self.momenta)
        # The sum of all is the last leg, whose mass is what is most often forgotten.
        counts = sorted(range(1, size + 1), key=lambda count: (count > 1, count < size))
        for chosen in (c for count in counts for c in combinations(range(size), count)):
            text = "+".join(self.momenta[i].name for i in chosen)
            momentum = tuple(sp.Integer(int(i in chosen)) for i in range(size))
            yield (f"({text})^2" if len(chosen) > 1 else f"{text}^2"), self.square(momentum)


@lru_cache(maxsize=4096)
def _square(gram: SymmetricMatrix, momentum: Momentum) -> sp.Expr:
    used = [(i, c) for i, c in enumerate(momentum) if c]
    return sp.Add(*(a * b * gram[i][j] for i, a in used for j, b in used))


def quadratic_form(value: sp.Expr, momenta: Sequence[sp.Symbol]) -> tuple[SymmetricMatrix, sp.Expr]:
    """The symmetric matrix of `value` as a form in `momenta`, and the rest."""
    size = len(momenta)
    matrix = [[sp.S.Zero] * size for _ in range(size)]
    rest = []
    for term in sp.Add.make_args(sp.expand(value)):
        if not term.has(*momenta):
            rest.append(term)
            continue
        coefficient, product = term.as_independent(*momenta, as_Add=False)
        powers = product.as_powers_dict()
        if (
            not coefficient.is_Rational
            or set(powers) - set(momenta)
            or sorted(powers.values()) not in ([2], [1, 1])
        ):
            known = ", ".join(map(str, momenta))
            raise InputError(
                f"{shown(term)} is not a number times a product of two of the declared momenta ({known})"
            )
        i, j = (momenta.index(p) for p, k in powers.items() for _ in range(k))
        matrix[i][j] += coefficient / 2
        matrix[j][i] += coefficient / 2
    return tuple(map(tuple, matrix)), sp.Add(*rest)


def solve(
    momenta: Sequence[sp.Symbol],
    relations: Mapping[object, object],
    dependent: Mapping[sp.Symbol, sp.Expr],
) -> Kinematics:
    """Solve `relations`, in which the `dependent` momenta may appear too."""
    size, known = len(momenta), {*momenta, *dependent}
    unknown = {pair: sp.Dummy("product") for pair in combinations_with_replacement(range(size), 2)}
    gram = tuple(tuple(unknown[min(i, j), max(i, j)] for j in range(size)) for i in range(size))
    kinematics = Kinematics(tuple(momenta), gram)
    for key, given in relations.items():
        with within("kinematics", str(key)):
            left, right = values.expression(key), values.scale(given)
            for symbol in sorted(left.free_symbols - known, key=str):
                hint = suggestion(symbol.name, (p.name for p in known))
                raise InputError(f"{symbol} is not an external momentum; {hint}")
            if right.free_symbols & known:
                raise InputError(
                    f"the value {shown(given)} holds a momentum; give a number or a scale"
                )
            matrix, rest = quadratic_form(left.xreplace(dependent), momenta)
            value = kinematics.contract(matrix) + rest
            gap = sp.expand(value - right)
            pivot = next((x for x in reversed(unknown.values()) if gap.has(x)), None)
            if pivot is not None:
                kinematics = kinematics.substitute(
                    {pivot: sp.expand(pivot - gap / gap.coeff(pivot))}
                )
            elif sp.cancel(gap) != 0:
                raise InputError(
                    f"{key} = {right} contradicts momentum conservation and the entries before it, "
                    f"which make it {value}; correct or remove one"
                )
    return kinematics
