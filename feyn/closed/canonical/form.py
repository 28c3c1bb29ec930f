"""The canonical form of a system of masters."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq_mat, fmpq_mpoly

from feyn.closed.canonical.functions import QuotientRows
from feyn.closed.canonical.roots import RootChart
from feyn.closed.canonical.system import MasterSystem
from mob import Unreachable


class Elliptic(Unreachable):
    """Some coupled masters have solutions at eps = 0 that are not algebraic."""


@dataclass(frozen=True, eq=False)
class CanonicalForm:
    """dJ = eps·(Σ residues[k]·dlog letters[k] + Σ odd[k]·dx/letters[k])·J, in the chart's coordinates."""

    chart: RootChart
    letters: tuple[fmpq_mpoly, ...]  # irreducible and primitive, without eps
    residues: tuple[fmpq_mat, ...]
    odd: dict[int, fmpq_mat]  # only for letters that are quadratic in one coordinate x alone
    from_masters: QuotientRows  # J = from_masters·Y
    targets: QuotientRows  # each amplitude is a row times J


def canonical_form(system: MasterSystem) -> CanonicalForm:
    raise NotImplementedError
