"""The canonical form of a system of masters: dJ = eps·Σ A·dlog(letter)·J, with constant matrices A.

Square roots are removed first. Each block is then brought to this form on its own, which keeps the
expressions short, and after that the whole system. The result is checked against the given matrices.

J. M. Henn, arXiv:1304.1806; R. N. Lee, arXiv:1411.0911.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from random import Random

from flint import fmpq, fmpq_mat, fmpq_mpoly

from feyn.closed.canonical.basis import simplest
from feyn.closed.canonical.branching import is_unipotent, radicands_of
from feyn.closed.canonical.elliptic import branchings, elliptic
from feyn.closed.canonical.factoring import without_eps
from feyn.closed.canonical.functions import Quotient, QuotientRows
from feyn.closed.canonical.letters import (
    LetterForm,
    OddResidues,
    decomposed,
    fewest_odd,
    letters_of,
)
from feyn.closed.canonical.matrices import (
    AnyRows,
    identity,
    mapped,
    part,
    plus,
    slopes,
    times,
)
from feyn.closed.canonical.normalisation import Gauge, diagonal, normalised
from feyn.closed.canonical.roots import RootChart, chart_for
from feyn.closed.canonical.system import MasterSystem
from feyn.closed.formula import Elliptic
from feyn.model.values import EPS
from mob import Unreachable
from mob.algebra.multivariate.products import ring

__all__ = ["CanonicalForm", "Elliptic", "canonical_form"]

NOT_FACTORISED = "eps cannot be factored out of the differential equations of the masters"


@dataclass(frozen=True, eq=False)
class CanonicalForm:
    """dJ = eps·(Σ residues[k]·dlog letters[k] + Σ odd[k, n]·n·dx/letters[k])·J, in the chart.

    The matrices are block lower triangular, as those of the masters are, but `from_masters` need not be.
    It has no pole at eps = 0, so J has at most those of the masters.
    """

    chart: RootChart
    letters: tuple[fmpq_mpoly, ...]  # irreducible and primitive, without eps
    residues: tuple[fmpq_mat, ...]
    odd: OddResidues
    from_masters: QuotientRows  # J = from_masters·Y
    targets: QuotientRows  # each amplitude is a row times J


def canonical_form(system: MasterSystem) -> CanonicalForm:
    """Raises Elliptic, or Unreachable if there is no such form for another reason."""
    context, size = ring(1 + len(system.variables)), len(system.masters)
    if not (size and system.variables):
        unit = _frozen(identity(size, context))
        return CanonicalForm(RootChart.plain(context), (), (), {}, unit, system.targets)
    blocks = system.blocks
    chart = _chart(system, blocks)
    matrices = _pulled_back(system.matrices, chart)
    if chart.radicands:  # without roots the test is sharper
        branchings(system, matrices, [block for block in blocks if len(block) > 1])
    changes, backs = zip(*(_block(system, matrices, block) for block in blocks), strict=True)
    gauge = normalised(Gauge.of(matrices).then(diagonal(changes), diagonal(backs)), blocks)
    forms = decomposed(gauge.matrices)
    if not (found := without_eps(list(forms.values()), identity(size, context))):
        raise Unreachable(NOT_FACTORISED)
    change, back = times(found[0], gauge.change), times(gauge.back, found[1])
    change, back, numbers = simplest(change, back, found[2], blocks)
    parts = dict(zip(forms, numbers, strict=True))
    _check(chart, matrices, change, back, parts)
    letters = [form.letter for form in forms if form.power is None]
    return CanonicalForm(
        chart,
        tuple(letters),
        tuple(x for form, x in parts.items() if form.power is None),
        fewest_odd(parts, letters),
        _frozen(change),
        _frozen(times(mapped(chart.pulled_back, system.targets), back)),
    )


def _frozen(matrix: AnyRows) -> QuotientRows:
    return tuple(map(tuple, matrix))


def _chart(system: MasterSystem, blocks: Sequence[range]) -> RootChart:
    radicands = radicands_of(branchings(system, system.matrices, blocks))
    if not radicands:
        return RootChart.plain(system.matrices[0][0][0].context())
    if chart := chart_for(radicands, letters_of(system.matrices)):
        return chart
    names = dict.fromkeys(
        f"sqrt({Quotient.of(x).expression((EPS, *system.variables))})" for x in radicands
    )
    raise Unreachable(
        f"the masters have {', '.join(names)}, with one scale as the unit, and no substitution was "
        f"found that makes {'them all' if len(names) > 1 else 'it'} rational"
    )


def _pulled_back(matrices: Sequence[AnyRows], chart: RootChart) -> Sequence[AnyRows]:
    """The matrices in the coordinates, by the chain rule."""
    if not chart.radicands:
        return matrices
    pairs = [
        (x, mapped(chart.pulled_back, m)) for x, m in zip(chart.variables, matrices, strict=True)
    ]
    return [
        reduce(plus, (mapped(x.derivative(v).__mul__, matrix) for x, matrix in pairs))
        for v in range(1, len(matrices) + 1)
    ]


def _block(
    system: MasterSystem, matrices: Sequence[AnyRows], block: range
) -> tuple[AnyRows, AnyRows]:
    """The change to a canonical basis of one block on its own, and its inverse."""
    start = Gauge.of([part(x, block, block) for x in matrices])
    gauge = normalised(start, [range(len(block))])
    if len(block) == 1:
        return gauge.change, gauge.back
    residues = list(decomposed(gauge.matrices).values())
    if found := without_eps(residues, start.change):
        change, back = times(found[0], gauge.change), times(gauge.back, found[1])
        return simplest(change, back, found[2], [range(len(block))])[:2]
    raise Unreachable(NOT_FACTORISED) if is_unipotent(residues) else elliptic(system, block)


def _check(
    chart: RootChart,
    matrices: Sequence[AnyRows],
    change: AnyRows,
    back: AnyRows,
    parts: dict[LetterForm, fmpq_mat],
) -> None:
    """At a random point with long coordinates, in exact numbers."""
    point = [fmpq(Random(k).getrandbits(64)) for k in range(len(matrices) + 1)]

    def value(matrix: AnyRows) -> fmpq_mat:
        return fmpq_mat([[x(point) for x in row] for row in matrix])

    there = value(change)
    is_right = chart.holds_at(point) and there.inv() == value(back)
    for variable, matrix in enumerate(matrices, 1):
        slope = value(slopes(change, variable))
        terms = (
            point[0] * form.component(variable)(point) * x * there for form, x in parts.items()
        )
        is_right &= slope + there * value(matrix) == sum(terms, 0 * there)
    if not is_right:
        raise Unreachable("the canonical form that was found for the masters failed its check")
