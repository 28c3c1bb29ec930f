"""All the integrals behind a result, and the way to each.

An integral is taken apart by the first of these that applies:

1. partial fractions, if its lines are dependent;
2. it is scaleless, or equal to one that was met before;
3. its bracket series is a product of Gammas;
4. it is a vacuum diagram with one massive line. That line is cut, and leaves a massless propagator;
5. a flow, which it shares with all the waiting integrals that fit into one topology with it.

The last two ask for smaller integrals, with fewer loops, lines or masses, so the cascade ends. It is
planned once, and then evaluated for one eps at a time (X. Liu and Y.-Q. Ma, arXiv:2201.11637).
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass

from flint import acb, ctx, fmpq

from feyn.flow.gammas import gamma_product, radial
from feyn.flow.lines import ranked
from feyn.flow.stage import Stage
from feyn.reduction.fractions import partial_fractions
from feyn.reduction.sectors import Catalogue, Shape, least_powers, sector_of
from feyn.reduction.size import require_room
from feyn.reduction.topology import (
    LinePowers,
    Propagator,
    Scalar,
    ScalarSum,
    Space,
    Topology,
    with_fewest_momenta,
)
from mob import checkpoint
from mob.algebra.gaussian import ONE, Gaussian
from mob.ode.blocks.pivots import Misses, named

ValueRule = Callable[["Evaluation"], acb]


class Evaluation:
    """One run of a cascade, in 4 - 2·eps dimensions and at the working precision.

    `middle` is the angle of the half-plane that η keeps to, and a `check` takes other paths in it.
    The flows that are `watched` are searched for terms that grow, or would with so many more dots.
    """

    def __init__(self, eps: fmpq, middle: float, check: bool, watched: Mapping[Stage, int]) -> None:
        self.eps, self._middle, self._check, self._watched = eps, middle, check, watched
        self.misses: Misses = {}  # of the spare conditions, in every flow
        self.growth: Misses = {}
        self._values: dict[ValueRule, acb] = {}
        self._flows: dict[Stage, list[acb]] = {}

    def __call__(self, rule: ValueRule) -> acb:
        if rule not in self._values:
            self._values[rule] = rule(self).mid()
        return self._values[rule]

    def targets(self, stage: Stage, smaller: Mapping[Scalar, ValueRule]) -> list[acb]:
        if stage not in self._flows:
            known = {scalar: self(rule) for scalar, rule in smaller.items()}
            outcome = stage.run(
                self.eps, known, self._middle, self._check, self._watched.get(stage)
            )
            self._flows[stage] = outcome.values
            self.misses |= named(stage, outcome.misses)
            self.growth |= named(stage, outcome.growth)
        return self._flows[stage]


@dataclass(eq=False)
class _Flowing:
    """The rule of a sum that flows. It waits until it is given its stage."""

    terms: ScalarSum
    place: tuple[Stage, Mapping[Scalar, ValueRule], int] | None = None

    @property
    def space(self) -> Space:
        return next(iter(self.terms)).space

    @property
    def lines(self) -> list[Propagator]:
        return list(dict.fromkeys(line for scalar in self.terms for line in scalar.lines))

    def __call__(self, value: Evaluation) -> acb:
        assert self.place, "the cascade is planned before it runs"
        stage, smaller, number = self.place
        return value.targets(stage, smaller)[number]


class Cascade:
    """The `rules` for some sums, and the `stages` that they take.

    Each sum is reduced as a whole, so that what cancels in it cancels exactly. A single integral is
    tried as a Gamma product only if they `are_masters`. A `choice` above 0 gives the first flow less
    promising lines.
    """

    def __init__(
        self, sums: Sequence[ScalarSum], choice: int = 0, are_masters: bool = False
    ) -> None:
        self.stages: list[Stage] = []
        self._catalogue = Catalogue()
        self._known: dict[Hashable, ValueRule] = {}
        self._waiting: list[_Flowing] = []
        self.rules: list[ValueRule] = []
        for whole in sums:
            terms = {x: c for x, c in whole.items() if not _is_scaleless(x)}
            self.rules.append(
                self._wait(terms) if len(terms) > 1 else self._sum(terms, are_masters)
            )
        given = list(self._waiting)
        while self._waiting:
            self._flow(0 if self.stages else choice)
        self.outermost = [target.place[0] for target in given if target.place]

    def _sum(self, terms: ScalarSum, try_series: bool = True) -> ValueRule:
        pairs = [(c, self._rule(scalar, try_series)) for scalar, c in terms.items()]
        return lambda value: sum((c.ball() * value(rule) for c, rule in pairs), acb(0))

    def _wait(self, terms: ScalarSum) -> ValueRule:
        self._waiting.append(_Flowing(terms))
        return self._waiting[-1]

    def _rule(self, scalar: Scalar, try_series: bool = True) -> ValueRule:
        """That of an integral with independent lines."""
        checkpoint("planning the boundary")
        if not scalar.space.loops:
            return lambda _: acb(1)
        if _is_scaleless(scalar):
            return lambda _: acb(0)
        key: Hashable = scalar
        if is_plain := min(scalar.powers) > 0:
            first, ways = self._catalogue.find(Shape.of(scalar.space, scalar.lines))
            key = first, least_powers(scalar.powers, ways)
        known = self._known.get(key)
        # A flow that is planned already may be the very one that asks.
        if known is None or (isinstance(known, _Flowing) and known.place):
            known = self._known[key] = self._new_rule(scalar, try_series and is_plain)
        return known

    def _new_rule(self, scalar: Scalar, try_series: bool) -> ValueRule:
        if try_series and (series := gamma_product(scalar)):
            return lambda value: series(value.eps, ctx.prec)
        space, lines = with_fewest_momenta(scalar.space, scalar.lines)
        if not space.gram and sum(bool(line.mass2) for line in lines) == 1:
            return self._cut(Scalar.of(space, zip(lines, scalar.powers, strict=True)))
        return self._wait({scalar: ONE})

    def _cut(self, vacuum: Scalar) -> ValueRule:
        loops = vacuum.space.loops
        massive, power = next((line, a) for line, a in vacuum.factors if line.mass2)
        k, c = next((k, c) for k, c in enumerate(massive.momentum) if c)

        def moved(line: Propagator) -> Propagator:
            """With the massive line's momentum in place of k, as the external one."""
            share = line.momentum[k] / c
            rest = (line.momentum[j] - share * massive.momentum[j] for j in range(loops) if j != k)
            return Propagator.of([*rest, share])

        others = [(moved(line), a) for line, a in vacuum.factors if line != massive]
        propagator = Scalar.of(Space(loops - 1, ((-ONE,),)), others)
        inner, outer = self._rule(propagator), radial(power, loops - 1, sum(propagator.powers))

        def rule(value: Evaluation) -> acb:
            half = 2 - value.eps
            scale = massive.mass2.power(loops * half - sum(vacuum.powers))
            return scale * Gaussian(c * c).power(-half) * outer(value.eps, ctx.prec) * value(inner)

        return rule

    def _flow(self, choice: int) -> None:
        """Plan the flow of the largest integral that waits."""
        self._waiting.sort(key=lambda x: (x.space.loops, len(x.lines)), reverse=True)
        lines, group = _fitting(self._waiting)
        topology = Topology.around(*with_fewest_momenta(group[0].space, lines))

        def powers(scalar: Scalar) -> LinePowers:
            given = [dict(scalar.factors).get(line, 0) for line in lines]
            return (*given, *[0] * (len(topology.lines) - len(lines)))

        wanted = {target: {powers(x): c for x, c in target.terms.items()} for target in group}
        tops = {sector_of(x) for terms in wanted.values() for x in terms}
        require_room(topology, tops)
        choices = ranked(topology, tops)
        heavy = choices[choice % len(choices)]
        # One with no heavy line would not change, and waits for another flow.
        group = [target for target in group if any(sector_of(x) & heavy for x in wanted[target])]
        stage = Stage(topology, heavy, [wanted[target] for target in group])
        self.stages.append(stage)
        smaller: dict[Scalar, ValueRule] = {}
        for number, target in enumerate(group):
            target.place = stage, smaller, number
        self._waiting = [target for target in self._waiting if not target.place]
        smaller |= {x: self._sum(partial_fractions(x)) for x in dict.fromkeys(stage.diagrams())}


def _is_scaleless(scalar: Scalar) -> bool:
    lines = tuple(line for line, power in scalar.factors if power > 0)
    return scalar.space.loops > 0 and Shape.of(scalar.space, lines).is_scaleless


def _fitting(targets: Sequence[_Flowing]) -> tuple[list[Propagator], list[_Flowing]]:
    """The lines of the first integral and of those that fit in with it; and those integrals."""
    space = targets[0].space
    lines: list[Propagator] = []
    group = []
    for target in targets:
        joint = list(dict.fromkeys([*lines, *target.lines]))
        if target.space == space and (joint == lines or space.are_independent(joint)):
            lines = joint
            group.append(target)
    return lines, group
