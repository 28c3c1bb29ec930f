"""The reduction itself: the chosen equations in full, solved from the simplest sector upward.

By the time a sector is reached, every lower integral in its equations is known in masters, so the
unknowns are those of one sector only. Lower integrals that are not known cancel in the results.
The arithmetic is recorded, and gives the coefficients at any η and eps modulo any prime.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from feyn.reduction.cut import Cut, Equation
from feyn.reduction.sectors import sector_of
from feyn.reduction.topology import LinePowers
from mob import Unreachable
from mob.algebra.elimination import Solution, Sums, solve
from mob.algebra.programs import Node, Recorder


@dataclass(frozen=True)
class Lesson:
    """What was learnt about one sector: its masters, what is asked of it, and the equations for that."""

    masters: list[LinePowers]
    wanted: list[LinePowers]
    equations: list[Equation]


def record(
    recorder: Recorder, cut: Cut, lesson: Lesson, known: Mapping[LinePowers, Solution], first: int
) -> dict[LinePowers, Solution]:
    """The wanted integrals in masters. These are numbered, the sector's own from `first` on."""
    own = {powers: first + i for i, powers in enumerate(lesson.masters)}
    above = first + len(own)  # all other integrals count as more complicated than any master
    one = recorder.constant(1)
    nodes: dict[int, Node] = {}
    totals: dict[tuple[Node, ...], Node] = {}

    def unknown(powers: LinePowers) -> int:
        return own[powers] if powers in own else above + cut.number(powers)

    def sums(equation: Equation) -> Sums:
        factors: dict[LinePowers, tuple[Node, ...]] = {}
        for powers, factor, summand in cut.terms(equation):
            if id(summand) not in nodes:
                nodes[id(summand)] = summand.node(recorder)
            factors[powers] = (
                *factors.get(powers, ()),
                recorder.constant(factor),
                nodes[id(summand)],
            )
        row: Sums = {}
        for powers, parts in factors.items():
            if powers not in known and sector_of(powers) != cut.sector:
                continue
            if parts not in totals:
                totals[parts] = recorder.dot(parts)
            for k, c in known[powers].items() if powers in known else [(unknown(powers), one)]:
                row.setdefault(k, []).extend((totals[parts], c))
        return row

    rows = solve(recorder, map(sums, lesson.equations), map(unknown, lesson.wanted))
    if any(k >= above for row in rows for k in row):
        raise Unreachable("the equations that were learnt leave an integral unreduced")
    return dict(zip(lesson.wanted, rows, strict=True))


def on_the_cut(
    recorder: Recorder, cut: Cut, masters: Sequence[LinePowers], wanted: Sequence[LinePowers]
) -> list[Solution]:
    """The same without the lower sectors."""
    lesson = Lesson(list(masters), list(wanted), cut.needs([*masters, *wanted])[0])
    return list(record(recorder, cut, lesson, {}, 0).values())
