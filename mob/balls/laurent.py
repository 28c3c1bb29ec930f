"""Laurent coefficients from values at small rational eps.

Every method then works with plain numbers, and none needs to expand a Gamma function or a matrix in
eps. The price is more bits and a few values, as in X. Liu and Y.-Q. Ma, "AMFlow", arXiv:2201.11669.

eps^poles·f is interpolated through the points ρ, -2ρ, 2ρ, -3ρ, … The first is a check, computed with other
cut-offs, another path and more bits. How far it misses the fit through the others measures all
at once: the orders left out, the errors of the values, and a pole higher than the one assumed.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from math import ceil, inf, log2
from operator import mul
from typing import Protocol

import mpmath
from flint import acb, arb, ctx, fmpq, fmpq_mat

from mob.balls.floats import to_mpmath
from mob.balls.sizes import largest, magnitude, uncertainty
from mob.errors import Unreachable
from mob.watch import checkpoint, progress

__all__ = ["Laurent"]

OfEps = Callable[[fmpq, int, bool], acb]  # eps, bits, whether it is the check
SeveralOfEps = Callable[[fmpq, int, bool], Sequence[acb]]  # likewise, for functions that share work
Call = tuple[fmpq, int, bool]
# A value is taken to cost (bits + overhead)^power. The optimum is flat: in
# `benchmark.py tuning_transport`, powers from 1 to 3 and overheads from 0 to 500 are within a tenth.
COST_POWER, OVERHEAD_BITS = 1.5, 90

SAFETY = 8  # bits by which the measured error is enlarged
SPARE = 7  # bits beyond the digits asked for
_DISAGREEMENT = "two independent evaluations do not agree to the digits asked for"


class Batches(Protocol):
    """Functions whose values are best computed several at a time."""

    @property
    def width(self) -> int:
        """How many take no longer than one."""

    def ahead(self, calls: Sequence[Call]) -> None:
        """Be told the arguments of the next calls."""


@dataclass(frozen=True)
class Laurent(Mapping[int, mpmath.mpf | mpmath.mpc]):
    """Coefficients by power of eps, from the leading pole on, with their absolute errors.

    `notes` are sentences on what the numbers mean, where that is not the obvious.

    >>> import mob, sympy as sp
    >>> gamma = mob.evaluate([(sp.gamma(sp.Symbol("eps")), [])], {}, order=0, digits=10)
    >>> {power: mpmath.nstr(value, 10) for power, value in gamma.items()}
    {-1: '1.0', 0: '-0.5772156649'}
    >>> gamma.errors[0] < 1e-10
    True
    """

    coefficients: Mapping[int, mpmath.mpf | mpmath.mpc]
    errors: Mapping[int, mpmath.mpf]
    digits: int
    method: str = ""
    notes: tuple[str, ...] = ()

    def __getitem__(self, power: int) -> mpmath.mpf | mpmath.mpc:
        return mpmath.mpf(0) if power < min(self.coefficients) else self.coefficients[power]

    def __iter__(self) -> Iterator[int]:
        return iter(self.coefficients)

    def __len__(self) -> int:
        return len(self.coefficients)

    def __contains__(self, power: object) -> bool:
        return power in self.coefficients

    def _repr_latex_(self) -> str:
        # Digits count from the largest coefficient, so a smaller one shows fewer.
        top = max(map(abs, self.values()))
        terms = []
        for k, x in self.items():
            real, imaginary = (_latex(part, top, self.digits) for part in (x.real, x.imag))
            number = real if imaginary == "0" else f"{real} + {imaginary}\\,i".replace("+ -", "- ")
            power = f"\\epsilon^{{{k}}}" if k else ""
            terms.append(f"\\left({number}\\right){power}")
        series = f"{' + '.join(terms)} + O(\\epsilon^{{{max(self) + 1}}})"
        notes = "".join(f" \\quad \\text{{({note})}}" for note in self.notes)
        return f"$\\displaystyle {series}{notes}$"


def _latex(part: mpmath.mpf, top: mpmath.mpf, digits: int) -> str:
    shown = digits + int(mpmath.floor(mpmath.log10(abs(part) / top))) + 1 if part else 0
    text = mpmath.nstr(part, min(shown, digits)) if shown > 0 else "0"
    mantissa, _, exponent = text.partition("e")
    return mantissa + (f" \\cdot 10^{{{int(exponent)}}}" if exponent else "")


def working_bits(digits: int, order: int) -> int:
    """About the precision at which `laurent` will ask for values."""
    # The fit adds bits for each order; this is their usual share.
    return int((digits * log2(10) + SPARE + SAFETY) * (1.5 if order >= 0 else 1.2))


def single_bits(digits: int) -> int:
    """The precision at which `confirmed` first asks for its value."""
    return ceil(digits * log2(10)) + SPARE + SAFETY + 4


def confirmed(functions: SeveralOfEps, digits: int) -> list[Laurent]:
    """The values of functions that ignore eps, as coefficients of eps^0: no fit, only a check."""
    goal, bits = ceil(digits * log2(10)) + SPARE, single_bits(digits)
    for _ in range(4):
        values, checks = (functions(fmpq(0), bits, flag) for flag in (False, True))
        with ctx.workprec(bits + 64):
            sizes = [
                (max(magnitude(x - check) + SAFETY, uncertainty(x) + 1), magnitude(x))
                for x, check in zip(values, checks, strict=True)
            ]
            missing = [error - scale + goal for error, scale in sizes if error > scale - goal]
            if not missing:
                return [
                    _result([x.mid()], [error], 0, 0, digits, scale - goal)
                    for x, (error, scale) in zip(values, sizes, strict=True)
                ]
        bits += ceil(min(max(missing), bits)) + 12
    raise Unreachable(_DISAGREEMENT)


def laurent(function: OfEps, order: int, digits: int, most_poles: int, loss: float) -> Laurent:
    """The expansion of `function` through eps^order, to `digits` of its largest coefficient.

    About `loss` powers of eps cancel inside the function, which makes a small eps dear.
    """
    return laurents(lambda *at: [function(*at)], 1, order, digits, most_poles, loss)[0]


def laurents(
    functions: SeveralOfEps,
    count: int,
    order: int,
    digits: int,
    most_poles: int,
    loss: float,
    nearness: int = 0,
    batches: Batches | None = None,
) -> list[Laurent]:
    """The same for `count` functions, from the same values of eps. Each has its own `digits`.

    Those values are smaller by `nearness` bits, for functions with a further pole very near to 0.
    """
    goal = ceil(digits * log2(10)) + SPARE
    guesses = (
        _probe(functions, most_poles, nearness) if most_poles else list[int | None]([0] * count)
    )
    bits = goal + SAFETY + 4
    done: dict[int, Laurent] = {}
    previous: dict[int, float] = {}
    for attempt in range(6):
        # A function that begins after eps^order is followed to its first term, which gives the scale.
        waiting = {i: own for i, own in enumerate(guesses) if i not in done}
        known = [own for own in waiting.values() if own is not None] or [most_poles]
        poles = max(known)
        fits = _fit(functions, poles, max(order, -min(known)), bits, loss, nearness, batches)
        most_missing = 0.0
        for i, guess in waiting.items():
            own = poles if guess is None else guess
            fit, errors = (x[: max(order, -own) + poles + 1] for x in fits[i])
            scale, error, before = largest(fit), max(errors), previous.get(i, inf)
            if error <= scale - goal or error == -inf:
                done[i] = _result(fit, errors, poles, order, digits, scale - goal)
            # Only noise by the third try, and far smaller than in the second: every coefficient is zero.
            elif (
                attempt >= 2
                and scale <= error + SAFETY
                and error < min(before - goal / 2, -2 * goal)
            ):
                done[i] = _result(fit, errors, poles, order, digits, error)
            elif attempt >= 3 and error > before - 4:
                raise Unreachable(_DISAGREEMENT)  # more bits no longer help
            else:
                missing = min(error - scale + goal, goal + SAFETY)
                # A large miss, or a second one, may mean a higher pole than was assumed.
                if attempt or missing > goal / 2:
                    guesses[i] = max(own, most_poles + max(attempt - 1, 0))
                most_missing, previous[i] = max(most_missing, missing), error
        if len(done) == count:
            return [done[i] for i in range(count)]
        bits += ceil(most_missing) + 12
    raise Unreachable(_DISAGREEMENT)


def _probe(functions: SeveralOfEps, most_poles: int, nearness: int) -> list[int | None]:
    """A guess at the order of each pole, from two rough values; None where both are exactly zero.

    The fit will show if a guess is too low.
    """
    return list(
        map(
            partial(_pole, most_poles),
            *(functions(fmpq(k, 2 ** (22 + nearness)), 16, False) for k in (1, 16)),
        )
    )


def _pole(most_poles: int, near: acb, far: acb) -> int | None:
    if near.is_zero() and far.is_zero():
        return None
    if min(near.rel_accuracy_bits(), far.rel_accuracy_bits()) < 1:  # their terms cancel
        return most_poles
    # The values of eps differ by 16, so a pole of order k shows as a factor 16^k.
    with ctx.workprec(53):
        slope = float(abs(near.mid() / far.mid()).log()) / float(arb(16).log())
    return round(slope) if abs(slope - round(slope)) < 0.05 else most_poles


def _fit(
    functions: SeveralOfEps,
    poles: int,
    order: int,
    bits: int,
    loss: float,
    nearness: int,
    batches: Batches | None,
) -> list[tuple[list[acb], list[float]]]:
    """For each, the coefficients from eps^-poles to eps^order, and the magnitudes of their errors."""
    wanted = order + poles + 1
    count = _cheapest_count(wanted, bits, loss, batches.width if batches else 1)
    # Row k takes the values at the nodes to the coefficient of (eps/ρ)^k. The last row gives one that
    # should vanish, and so measures the miss of the check.
    rows = _inverse(count).tolist()
    # How far each coefficient may be off, for each unit by which the check misses the others' fit.
    gains = [sum(map(abs, row)) / abs(rows[-1][0]) for row in rows[:wanted]]
    shift = _shift(wanted, count, bits, magnitude(arb(gains[-1]))) + nearness
    # The last coefficient wanted is smaller by ρ for each order, and its row enlarges errors.
    needed = bits + shift * (wanted - 1) + int(magnitude(arb(sum(map(abs, rows[wanted - 1]))))) + 4
    nodes = [fmpq(k, 2**shift) for k in _nodes(count)]
    if batches:
        batches.ahead([(eps, needed, number == 1) for number, eps in enumerate(nodes, 1)])
    values = []
    for number, eps in enumerate(nodes, 1):
        with progress(f"value {number} of {count}"):
            values.append(functions(eps, needed, number == 1))
    with ctx.workprec(needed + 64 + 2 * count):
        weights = [
            [arb(c) * arb(eps) ** poles for c, eps in zip(row, nodes, strict=True)]
            for row in (*rows[:wanted], rows[-1])
        ]
        return [_fitted(own, weights, gains, shift) for own in zip(*values, strict=True)]


def _fitted(
    values: Sequence[acb], weights: list[list[arb]], gains: list[fmpq], shift: int
) -> tuple[list[acb], list[float]]:
    checkpoint("fitting in eps")
    *fit, miss = (sum(map(mul, values, row), acb(0)) for row in weights)
    fit = [x * arb(2) ** (shift * k) for k, x in enumerate(fit)]
    misses = [magnitude(miss * gain) + shift * k for k, gain in enumerate(gains)]
    errors = [max(m + SAFETY, uncertainty(x) + 1) for m, x in zip(misses, fit, strict=True)]
    return [x.mid() for x in fit], errors


def _shift(wanted: int, count: int, bits: int, gain: float) -> int:
    """-log2 ρ, such that the orders left out are negligible if each is 8 times the last."""
    return max(10, ceil((bits + 3 * (count - wanted) + max(gain, 0) + 6) / (count - wanted)))


def _cheapest_count(wanted: int, bits: int, loss: float, width: int) -> int:
    """More points allow a larger ρ, and so fewer bits. They are computed `width` at a time."""

    def cost(count: int) -> float:
        shift = _shift(wanted, count, bits, (count - wanted) * log2(count / 2))
        needed = bits + shift * (wanted - 1) + OVERHEAD_BITS
        return ceil(count / width) * (needed**COST_POWER + (needed + shift * loss) ** COST_POWER)

    return min(range(wanted + 1, 3 * wanted + 6), key=cost)


def _nodes(count: int) -> list[int]:
    # Without -1 they have no symmetry, behind which a pole of even order could hide.
    return [1, *((k // 2 + 2) * (-1) ** (k + 1) for k in range(count - 1))]


@lru_cache(maxsize=16)
def _inverse(count: int) -> fmpq_mat:
    return fmpq_mat([[x**k for k in range(count)] for x in _nodes(count)]).inv()


def _result(
    fit: list[acb], errors: list[float], poles: int, order: int, digits: int, bound: float
) -> Laurent:
    """Plain numbers, with what cannot be told from zero made zero. None claims more than `bound`."""
    coefficients: dict[int, mpmath.mpf | mpmath.mpc] = {}
    bounds = {}
    for power, value, error in zip(range(-poles, order + 1), fit, errors, strict=False):
        re, im = (
            to_mpmath(part) if magnitude(part) > error else mpmath.mpf(0)
            for part in (value.real, value.imag)
        )
        if re or im or coefficients or power >= min(order, 0):
            coefficients[power] = mpmath.mp.make_mpc((re._mpf_, im._mpf_)) if im else re
            bounds[power] = mpmath.ldexp(1, ceil(bound) + 2) if bound > -inf else mpmath.mpf(0)
    for power in range(min(order, 0), min(-poles, order + 1)):
        coefficients[power] = bounds[power] = mpmath.mpf(0)
    return Laurent(dict(sorted(coefficients.items())), bounds, digits)
