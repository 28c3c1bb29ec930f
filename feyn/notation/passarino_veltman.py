"""The names that the coefficients of a one-loop tensor have in the literature.

With the lines k, k + q1, k + q2, … the triangle under k^μ·k^ν is g^μν·C00 + Σ qi^μ·qj^ν·Cij, and so on.
The q need not be the external momenta that the structures are built from, and then a structure has a
sum of these as its coefficient.

G. Passarino and M. Veltman, Nucl. Phys. B 160 (1979) 151, in the notation of A. Denner,
arXiv:0709.1075, section 4, which LoopTools and Collier follow.
"""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from feyn.model.amplitude import Amplitude
from feyn.model.kinematics import Momentum
from feyn.model.structures import METRIC, name, structures
from feyn.notation.formulas import plain_text
from mob import Affine

LETTERS = "ABCDEFGHIJ"  # by the number of lines; with more, the indices would have two digits


@dataclass(frozen=True, eq=False)
class TensorNames:
    """What the `offsets` q1, q2, … are, and the name of the coefficient of each structure."""

    offsets: tuple[sp.Expr, ...]
    names: dict[str, str]


def tensor_names(amplitude: Amplitude) -> TensorNames | None:
    """None unless the numerator is k[mu]·k[nu]·…, where k is the momentum of a line of one plain loop."""
    offsets = _offsets(amplitude)
    if offsets is None:
        return None
    momenta, indices = amplitude.family.kinematics.momenta, amplitude.numerator.indices
    marks = [sp.Symbol(str(i + 1)) for i in range(len(offsets))]

    @cache
    def combination(kinds: tuple[int, ...]) -> str:
        shares = (
            sum(q[k] * x for q, x in zip(offsets, marks, strict=True)) for k in kinds if k != METRIC
        )
        stem = LETTERS[len(offsets)] + "00" * kinds.count(METRIC)
        terms = sp.Poly(sp.Mul(*shares), *marks, sp.Dummy()).terms()
        return plain_text(
            sp.Add(
                *(
                    c
                    * sp.Symbol(
                        stem + "".join(x.name * n for x, n in zip(marks, powers, strict=False))
                    )
                    for powers, c in terms
                )
            )
        )

    names = {
        name(x, indices, momenta): combination(tuple(sorted(kind for _, kind in x)))
        for x in structures(range(len(indices)), len(momenta))
    }
    kept = {structure: text for structure, text in names.items() if text != "0"}
    return TensorNames(tuple(sp.Add(*map(sp.Mul, q, momenta)) for q in offsets), kept)


def _offsets(amplitude: Amplitude) -> list[Momentum] | None:
    family, numerator = amplitude.family, amplitude.numerator
    is_plain_loop = (
        family.loops == 1
        and len(family.lines) <= len(LETTERS)
        and all(x.power == Affine.of(1) and not x.velocity for x in family.lines)
        and not (family.numerators or amplitude.derivative or numerator.is_euclidean)
    )
    if not is_plain_loop or len(numerator.terms) != 1:
        return None
    (term,) = numerator.terms
    vectors = {q for _, q in term.vectors}
    if term.coefficient != 1 or term.products or term.metrics or len(vectors) != 1:
        return None
    (k,) = vectors
    if not all(k[0] and abs(line.momentum[0]) == abs(k[0]) for line in family.lines):
        return None
    offsets = [
        tuple(c * k[0] / x.momentum[0] - own for c, own in zip(x.momentum[1:], k[1:], strict=True))
        for x in family.lines
    ]
    first = next((i for i, q in enumerate(offsets) if not any(q)), None)
    return None if first is None else offsets[:first] + offsets[first + 1 :]
