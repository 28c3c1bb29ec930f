"""The reduction itself: the chosen equations in full, solved from the simplest sector upward.

By the time a sector is reached, every lower integral in its equations is known in masters, so the
unknowns are those of one sector only. Some are asked for only as terms of a random sum of what the targets
leave. That sum reduces only if each target's share does, so whatever its terms leave unreduced cancels in
the results, and is taken as zero.

The arithmetic is recorded, and gives the coefficients at any η and eps modulo any prime.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from feyn.reduction.cut import Cut
from feyn.reduction.equations import Equation, WrittenTerms
from feyn.reduction.sectors import SectorBits, sector_of
from feyn.reduction.topology import LinePowers
from mob import Unreachable
from mob.algebra.elimination import Combinations, Solution, solve_all
from mob.algebra.programs import Indices, Recorder


@dataclass(frozen=True)
class Lesson:
    """What was learnt about one sector: its masters, what is asked of it, and the equations for that.

    The `wanted` integrals are reduced. Those `in_passing` only occur in sums that are.
    """

    masters: list[LinePowers]
    wanted: list[LinePowers]
    equations: list[Equation]
    in_passing: Sequence[LinePowers] = ()

    @property
    def sector(self) -> SectorBits:
        return sector_of((self.wanted or self.in_passing)[0])


def record(
    recorder: Recorder, cut: Cut, lesson: Lesson, known: Mapping[LinePowers, Solution], first: int
) -> dict[LinePowers, Solution]:
    """The lesson's integrals in masters. These are numbered, the sector's own from `first` on."""
    asked = [*lesson.wanted, *lesson.in_passing]
    own = {powers: first + i for i, powers in enumerate(lesson.masters)}
    above = first + len(own)  # all other integrals count as more complicated than any master
    terms = cut.writer.written(lesson.equations)
    integrals, places = terms.integrals()
    others = {x for x in (*integrals, *asked) if sector_of(x) == cut.sector} - own.keys()
    unknowns = own | {x: k for k, x in enumerate(sorted(others, key=cut.numbering.number), above)}
    one = recorder.constant(1)
    vectors = [{unknowns[x]: one} if x in unknowns else known.get(x, {}) for x in integrals]
    matters = np.array(list(map(bool, vectors)), np.bool_)[places]
    terms = terms.only(matters)
    factors = _coefficients(recorder, cut, terms)
    equations = Combinations(terms.starts(len(lesson.equations)), factors, places[matters], vectors)
    rows = solve_all(recorder, equations, [unknowns[x] for x in asked])
    if any(k >= above for row in rows[: len(lesson.wanted)] for k in row):
        raise Unreachable("the equations that were learnt leave an integral unreduced")
    return {
        x: {k: c for k, c in row.items() if k < above} for x, row in zip(asked, rows, strict=True)
    }


def _coefficients(recorder: Recorder, cut: Cut, terms: WrittenTerms) -> Indices:
    """The node of each term's coefficient."""
    count = len(cut.writer.summands)
    kinds, places = np.unique(terms.multiples * count + terms.summands, return_inverse=True)
    summand = cache(lambda k: cut.writer.summands[k].node(recorder))
    nodes = [
        summand(k) if multiple == 1 else recorder.dot([recorder.constant(multiple), summand(k)])
        for multiple, k in (divmod(kind, count) for kind in kinds.tolist())
    ]
    return np.array(nodes, np.intp)[places]


def on_the_cut(
    recorder: Recorder, cut: Cut, masters: Sequence[LinePowers], wanted: Sequence[LinePowers]
) -> list[Solution]:
    """The same without the lower sectors."""
    lesson = Lesson(list(masters), list(wanted), cut.needs([*masters, *wanted])[0])
    return list(record(recorder, cut, lesson, {}, 0).values())
