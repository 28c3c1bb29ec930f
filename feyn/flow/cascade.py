"""All the integrals behind a result, and the way to each.

An integral is taken apart by the first of these that applies:

1. partial fractions, if its lines are dependent;
2. it is scaleless, or equal to one that was met before;
3. its bracket series is a product of Gammas;
4. it is a vacuum diagram with one massive line. That line is cut, and leaves a massless propagator;
5. a flow, which it shares with all the waiting integrals that fit into one topology with it; or, if its
   only scale is an energy of linear lines, a reduction, whose masters flow with heavy quarks for those.
   If they are all plain loops, the flow needs no elimination.

The last two ask for smaller integrals, with fewer loops, lines, scales or linear lines, so the cascade
ends. It is planned once, and then evaluated for one eps at a time (X. Liu and Y.-Q. Ma, arXiv:2201.11637).
"""

from collections.abc import Hashable, Sequence
from functools import partial

from flint import acb, ctx

from feyn.flow.energies import with_unit_velocities
from feyn.flow.gammas import gamma_product, radial
from feyn.flow.one_loop import LoopStage, is_plain_loop
from feyn.flow.rules import Evaluation, Flowing, JointRule, ValueRule, fitting
from feyn.reduction.fractions import partial_fractions
from feyn.reduction.sectors import Catalogue, Shape, least_powers, sector_of
from feyn.reduction.topology import (
    LinePowers,
    Propagator,
    Scalar,
    ScalarSum,
    Space,
    Topology,
    with_fewest_momenta,
)
from mob import Combination, checkpoint
from mob.algebra.gaussian import ONE, Gaussian
lazy from feyn.flow.heavy_quarks import HeavyQuarkFlow
lazy from feyn.flow.lines import ranked
lazy from feyn.flow.stage import Stage
lazy from feyn.flow.wilson import WilsonTable
lazy from feyn.reduction.size import require_room


class Cascade:
    """The `rules` for some sums, and the `stages` that they take.

    Each sum is reduced as a whole, so that what cancels in it cancels exactly. A single integral is
    tried as a Gamma product only if they `are_masters`. A `choice` above 0 gives the first flow less
    promising lines and an elimination in any case, and lets the masters of Wilson lines flow even if
    they are Gamma products.
    """

    def __init__(
        self, sums: Sequence[ScalarSum], choice: int = 0, are_masters: bool = False
    ) -> None:
        self.stages: list[Stage | LoopStage] = []
        self._catalogue, self._choice = Catalogue(), choice
        self._known: dict[Hashable, ValueRule] = {}
        self._waiting: list[Flowing] = []
        self._masters: dict[Hashable, ValueRule] = {}
        self.rules: list[ValueRule] = []
        for whole in map(with_unit_velocities, sums):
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
        self._waiting.append(Flowing(terms))
        return self._waiting[-1]

    def _rule(self, scalar: Scalar, try_series: bool = True) -> ValueRule:
        """That of an integral with independent lines."""
        checkpoint("planning the boundary")
        if not scalar.space.loops:
            return lambda _: acb(1)
        if _is_scaleless(scalar):
            return lambda _: acb(0)
        key, is_plain = self._key(scalar), min(scalar.powers) > 0
        known = self._known.get(key)
        # A flow that is planned already may be the very one that asks.
        if known is None or (isinstance(known, Flowing) and known.place):
            known = self._known[key] = self._new_rule(scalar, try_series and is_plain)
        return known

    def _key(self, scalar: Scalar) -> Hashable:
        """The same for equal integrals, if they have no numerator."""
        if min(scalar.powers) < 0:
            return scalar
        first, ways = self._catalogue.find(Shape.of(scalar.space, scalar.lines))
        return first, least_powers(scalar.powers, ways)

    def _master_rules(self, masters: Sequence[Scalar]) -> dict[Scalar, ValueRule]:
        """Those of the masters of one table of Wilson lines."""
        keys, dear = {master: self._key(master) for master in masters}, {}
        for master, key in keys.items():
            if key not in self._masters:
                is_tried = min(master.powers) > 0 and not self._choice
                if is_tried and (series := gamma_product(master)):
                    self._masters[key] = partial(_product, series)
                else:
                    self._masters[key] = dear[master] = Flowing({master: ONE})
        if dear:
            flow = HeavyQuarkFlow(list(dear))
            self.stages.append(flow.stage)
            self._place(flow, list(dear.values())).update(self._smaller(flow))
        return {master: self._masters[key] for master, key in keys.items()}

    def _new_rule(self, scalar: Scalar, try_series: bool) -> ValueRule:
        if try_series and (series := gamma_product(scalar)):
            return partial(_product, series)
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
        self._waiting.sort(key=lambda x: x.size, reverse=True)
        energy = self._waiting[0].energy
        lines, group = fitting([x for x in self._waiting if x.energy == energy])
        if not choice and all(is_plain_loop(x) for target in group for x in target.terms):
            self.stages.append(loop := LoopStage([target.terms for target in group]))
            self._place(loop, group).update(self._smaller(loop))
            return
        topology = Topology.around(*with_fewest_momenta(group[0].space, lines))

        def powers(scalar: Scalar) -> LinePowers:
            given = [dict(scalar.factors).get(line, 0) for line in lines]
            return (*given, *[0] * (len(topology.lines) - len(lines)))

        wanted = {target: {powers(x): c for x, c in target.terms.items()} for target in group}
        if energy:
            table = WilsonTable(topology, list(wanted.values()))
            self._place(table, group).update(self._master_rules(list(table.diagrams())))
            return
        tops = {sector_of(x) for terms in wanted.values() for x in terms}
        require_room(topology, tops)
        choices = ranked(topology, tops)
        heavy = choices[choice % len(choices)]
        # One with no heavy line would not change, and waits for another flow.
        group = [target for target in group if any(sector_of(x) & heavy for x in wanted[target])]
        stage = Stage(topology, heavy, [wanted[target] for target in group])
        self.stages.append(stage)
        self._place(stage, group).update(self._smaller(stage))

    def _smaller(self, batch: JointRule) -> dict[Scalar, ValueRule]:
        return {x: self._sum(partial_fractions(x)) for x in dict.fromkeys(batch.diagrams())}

    def _place(self, batch: JointRule, group: Sequence[Flowing]) -> dict[Scalar, ValueRule]:
        """End the wait of these. The rules for what the batch needs are to be put into the result."""
        smaller: dict[Scalar, ValueRule] = {}
        for number, target in enumerate(group):
            target.place = batch, smaller, number
        self._waiting = [target for target in self._waiting if not target.place]
        return smaller


def _product(series: Combination, value: Evaluation) -> acb:
    return series(value.eps, ctx.prec)


def _is_scaleless(scalar: Scalar) -> bool:
    lines = tuple(line for line, power in scalar.factors if power > 0)
    return scalar.space.loops > 0 and Shape.of(scalar.space, lines).is_scaleless
