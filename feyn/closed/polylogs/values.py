"""Multiple polylogarithms as balls, many at once.

    MPL(a1, …, an, z) = ∫_0^z dt/(t - a1) MPL(a2, …, an, t),    MPL(0, …, 0, z) = log(z)^n/n!

The functions of all suffixes of the words obey one triangular system, which is carried along the
straight path by power series. That needs no case for where the letters lie: the steps only shorten
near one, so a hierarchy costs its logarithm. A series follows from that of the word's tail by a
recurrence, which also bounds the terms left out. If z is itself a letter, the path is walked from
both ends to its middle (Hölder convolution).

References: A. B. Goncharov, arXiv:math/0103059; J. Vollinga and S. Weinzierl, arXiv:hep-ph/0410259.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, factorial

from flint import acb, acb_poly, arb, ctx, fmpq

from mob.errors import Unreachable
from mob.watch import checkpoint

_LetterWord = tuple[int, ...]  # a word, as positions in the list of letters
PoleSum = Sequence[tuple[acb, acb]]  # each a and c in Σ c·dt/(t - a)

GUARD_BITS = 24  # a margin for the rounding in all steps
# Steps as fractions of the distance to the nearest letter. A series that serves both sides of its
# centre covers most ground for each term at √2 - 1; the last fraction always keeps within that.
STRIDES, RATIO = (fmpq(11, 16), fmpq(9, 16), fmpq(7, 16), fmpq(9, 32)), 0.42


@dataclass(frozen=True)
class _DiscSeries:
    """A power series on the unit disc, with a bound on the sum of the sizes of the terms left out."""

    terms: list[acb]
    tail: arb


def mpl_values(
    words: Iterable[_LetterWord], letters: Sequence[acb], z: acb
) -> dict[_LetterWord, acb]:
    """MPL(letters[w1], …, letters[wn], z) for each word, at the working precision.

    A letter is zero if it is exactly so, and is taken to be z if their balls overlap. Raises
    Unreachable if one may lie on the path, or if the integral diverges.

    >>> mpl_values([(0, 1)], [acb(0), acb(1)], acb(1))[0, 1].real.str(10, radius=False)  # -ζ(2)
    '-1.644934067'
    """
    wanted = set(words)
    used = {i: acb(letters[i]) for i in {i for word in wanted for i in word}}
    z = acb(z)
    if not all(x.is_finite() for x in (z, *used.values())):
        raise Unreachable("an argument of a polylogarithm has no finite value")
    if z.is_zero():
        if any(word and all(used[i].is_zero() for i in word) for word in wanted):
            raise Unreachable("MPL(0, …, 0, z) diverges at z = 0")
        return {word: acb(0 if word else 1) for word in wanted}
    with ctx.workprec(ctx.prec + GUARD_BITS):
        scaled = {i: _scaled(letter, z) for i, letter in used.items()}
        if any(letter == 1 for letter in scaled.values()):
            return _from_both_ends(wanted, scaled, z)
        values = _from_zero(wanted, _single(scaled), z.log(), fmpq(1))
    return {word: values[word] for word in wanted}


def iterated_values(
    words: set[_LetterWord], forms: Mapping[int, PoleSum], z: acb
) -> dict[_LetterWord, acb]:
    """Likewise for letters that are sums of poles, at the cost of their sum and not of their product.

    The only form with a pole at 0 is dt/t, and none has one at z.
    """
    with ctx.workprec(ctx.prec + GUARD_BITS):
        scaled = {i: [(_scaled(a, z), c) for a, c in poles] for i, poles in forms.items()}
        return _from_zero(words, scaled, z.log(), fmpq(1))


def _single(letters: Mapping[int, acb]) -> dict[int, PoleSum]:
    return {i: [(letter, acb(1))] for i, letter in letters.items()}


def _scaled(letter: acb, z: acb) -> acb:
    """The letter as it is seen from the path [0, 1]."""
    if letter.is_zero():
        return letter
    if letter.overlaps(z) and not z.contains(0):
        return acb(1)
    ratio = letter / z
    if ratio.imag.contains(0) and not (ratio.real < 0 or ratio.real > 1):
        a, end = (x.mid().str(6, radius=False) for x in (letter, z))
        raise Unreachable(f"the letter {a} lies on the path from 0 to {end}; move it to one side")
    return ratio


def _from_both_ends(
    words: set[_LetterWord], letters: Mapping[int, acb], z: acb
) -> dict[_LetterWord, acb]:
    for word in words:
        # Only a power of log(t), which vanishes at 1, makes up for the pole at the end.
        is_damped = z == 1 and len(word) > 1 and all(letters[i].is_zero() for i in word[1:])
        if word and letters[word[0]] == 1 and not is_damped:
            raise Unreachable("MPL(a1, …, an, z) diverges at z = a1")
    mirrored = {i: 1 - letter for i, letter in letters.items()}
    first = _from_zero(words, _single(letters), z.log(), fmpq(1, 2))
    second = _from_zero({word[::-1] for word in words}, _single(mirrored), acb(0), fmpq(1, 2))
    return {
        word: sum(
            ((-1) ** k * second[word[:k][::-1]] * first[word[k:]] for k in range(len(word) + 1)),
            acb(0),
        )
        for word in words
    }


def _from_zero(
    words: set[_LetterWord], forms: Mapping[int, PoleSum], log_z: acb, end: fmpq
) -> dict[_LetterWord, acb]:
    """The words and their suffixes at t = z·end, for letters in units of z."""
    suffixes = {word[k:] for word in words for k in range(len(word))}
    letters = [letter for poles in forms.values() for letter, _ in poles]
    others = [letter for letter in letters if not letter.is_zero()]
    reach = _distance(others, fmpq(0))
    position = end if 5 * end <= 3 * reach else reach / 2
    values = _first_step(suffixes, forms, log_z, position)
    levels = _by_length(suffixes)
    for centre, half in _steps(letters, position, end):
        inverses = {i: [(half / (a - centre), c) for a, c in poles] for i, poles in forms.items()}
        values = _step(levels, inverses, values)
    return values


def _distance(letters: Sequence[acb], position: fmpq) -> fmpq:
    """A short rational, a little below the distance to the nearest letter."""
    if not letters:
        return fmpq(2)
    nearest = min((letter - position).abs_lower() for letter in letters)
    if not nearest > arb(position) * arb(2) ** (8 - ctx.prec):
        raise Unreachable("a letter of a polylogarithm is too near the path for this precision")
    mantissa, exponent = nearest.man_exp()
    dropped = max(0, mantissa.bit_length() - 8)
    return (mantissa >> dropped) * fmpq(2) ** int(exponent + dropped)


def _steps(letters: Sequence[acb], position: fmpq, end: fmpq) -> Iterator[tuple[fmpq, fmpq]]:
    """The centres and half-lengths of the steps."""
    while position < end:
        distance = _distance(letters, position)
        for stride in STRIDES:
            half = min(stride * distance, (end - position) / 2)
            if all(abs(letter - position - half) * RATIO > half for letter in letters):
                break
        yield position + half, half
        position += 2 * half


def _by_length(words: set[_LetterWord]) -> list[list[_LetterWord]]:
    longest = max(map(len, words), default=0)
    return [[word for word in words if len(word) == n] for n in range(1, longest + 1)]


def _unit(inverses: Iterable[PoleSum], weight: int) -> _DiscSeries:
    """The series 1, with as many terms as the nearest letter calls for."""
    ratio = max((x.abs_upper() for poles in inverses for x, _ in poles), default=arb(0))
    if not 3 * ratio < 2:  # which the bound on the tail assumes
        raise Unreachable("a letter of a polylogarithm is too near the path for this precision")
    count = ceil(ctx.prec / -float(ratio.log() / arb(2).log())) if ratio > 0 else 0
    return _DiscSeries([acb(1)] + [acb(0)] * (count + weight), arb(0))


def _divided(series: _DiscSeries, inverse: acb) -> _DiscSeries:
    """series/(y - 1/inverse), with one term less."""
    term = acb(0)
    terms = [term := (term - x) * inverse for x in series.terms[:-1]]
    left_out = term.abs_upper() + series.terms[-1].abs_upper() + series.tail
    return _DiscSeries(terms, 2 * left_out)  # |inverse|/(1 - |inverse|) < 2


def _times_form(series: _DiscSeries, inverses: PoleSum) -> _DiscSeries:
    """Σ c·series/(y - 1/inverse)."""
    parts = [(_divided(series, inverse), c) for inverse, c in inverses]
    if len(parts) == 1 and parts[0][1] == 1:
        return parts[0][0]
    terms = sum((acb_poly(x.terms) * c for x, c in parts), acb_poly()).coeffs()
    tail = sum((x.tail * c.abs_upper() for x, c in parts), arb(0))
    return _DiscSeries(terms + [acb(0)] * (len(series.terms) - 1 - len(terms)), tail)


def _real_forms(forms: Mapping[int, PoleSum]) -> set[int]:
    return {
        i for i, poles in forms.items() if all(x.imag.is_zero() for pole in poles for x in pole)
    }


def _integrated(series: _DiscSeries) -> tuple[acb_poly, _DiscSeries]:
    """The integral from 0, also as a polynomial."""
    polynomial, count = acb_poly(series.terms).integral(), len(series.terms) + 1
    terms = polynomial.coeffs()
    return polynomial, _DiscSeries(terms + [acb(0)] * (count - len(terms)), series.tail / count)


def _error(tail: arb, is_real: bool) -> acb:
    radius = arb(0, tail.abs_upper())
    return acb(radius, 0 if is_real else radius)


def _first_step(
    words: set[_LetterWord], forms: Mapping[int, PoleSum], log_z: acb, length: fmpq
) -> dict[_LetterWord, acb]:
    """From the singular point 0, where MPL(w 0…0) = Σ_k P(w and k fewer zeros) log(t)^k/k!.

    The P are power series: P(a w b)' = P(w b)/(t - a), less P(a w)/t if b is zero.
    """
    inverses = {
        i: [(length / a, c) for a, c in poles]
        for i, poles in forms.items()
        if not poles[0][0].is_zero()
    }
    real = _real_forms(forms)

    def shortened(word: _LetterWord) -> list[_LetterWord]:
        head = max((k + 1 for k, i in enumerate(word) if i in inverses), default=0)
        return [word[:k] for k in range(len(word), head - 1, -1)]

    levels = _by_length({short for word in words for short in shortened(word)})
    previous = {_LetterWord(): _unit(inverses.values(), len(levels))}
    regular = {_LetterWord(): acb(1)}
    for level in levels:
        current = {}
        for word in level:
            checkpoint("evaluating polylogarithms")
            inner = previous[word[1:]]
            if word[0] in inverses:
                slope = _times_form(inner, inverses[word[0]])
            else:
                slope = _DiscSeries(inner.terms[1:], inner.tail)
            if word[-1] not in inverses:
                less = previous[word[:-1]]
                terms = [x - y for x, y in zip(slope.terms, less.terms[1:], strict=True)]
                slope = _DiscSeries(terms, slope.tail + less.tail)
            polynomial, current[word] = _integrated(slope)
            regular[word] = polynomial(1) + _error(current[word].tail, real.issuperset(word))
        previous = current
    logarithm = log_z + arb(length).log()
    powers = [logarithm**k / factorial(k) if k else acb(1) for k in range(len(levels) + 1)]
    return {
        word: sum((regular[short] * powers[k] for k, short in enumerate(shortened(word))), acb(0))
        for word in (*words, ())
    }


def _step(
    levels: list[list[_LetterWord]],
    inverses: Mapping[int, PoleSum],
    before: Mapping[_LetterWord, acb],
) -> dict[_LetterWord, acb]:
    """From y = -1 to y = 1, where the letters are at 1/inverses."""
    real = _real_forms(inverses)
    previous = {_LetterWord(): _unit(inverses.values(), len(levels))}
    after = {_LetterWord(): acb(1)}
    for level in levels:
        current = {}
        for word in level:
            checkpoint("evaluating polylogarithms")
            inner = previous[word[1:]]
            polynomial, series = _integrated(_times_form(inner, inverses[word[0]]))
            is_real = real.issuperset(word) and all(
                before[word[k:]].imag.is_zero() for k in range(len(word))
            )
            error = _error(series.tail, is_real)
            series.terms[0] = before[word] - polynomial(-1) + error
            after[word], current[word] = series.terms[0] + polynomial(1) + error, series
        previous = current
    return after
