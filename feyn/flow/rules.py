"""The rules that a cascade is made of, and one run of them.

A rule gives the value of one integral or sum, and may ask the run for those of other rules. Each is
computed once. Sums that flow wait until the cascade has gathered those that can share one topology.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

from flint import acb, fmpq

from feyn.flow.energies import only_scale
from feyn.reduction.topology import Propagator, Scalar, ScalarSum, Space
from mob.algebra.gaussian import Gaussian
from mob.ode.blocks.pivots import Misses, named

ValueRule = Callable[["Evaluation"], acb]


class Outcome(NamedTuple):
    values: list[acb]  # of the targets
    misses: Misses  # of the spare conditions
    growth: Misses  # the terms that were dropped although they grow


class JointRule(Hashable, Protocol):
    """Gives the values of some sums together, from those of smaller integrals. A `Stage` is one."""

    moves_a_mass: bool  # whether its η is on a massive line

    def diagrams(self) -> Iterator[Scalar]: ...

    def run(
        self,
        eps: fmpq,
        smaller: Mapping[Scalar, acb],
        middle: float,
        check: bool,
        watch: bool,
        /,
    ) -> Outcome: ...


class Evaluation:
    """One run of a cascade, in 4 - 2·eps dimensions and at the working precision.

    `middle` is the angle of the half-plane that η keeps to, and a `check` takes other paths in it.
    The flows that are `watched` are searched for terms that grow.
    """

    def __init__(self, eps: fmpq, middle: float, check: bool, watched: Sequence[JointRule]) -> None:
        self.eps, self._middle, self._check, self._watched = eps, middle, check, watched
        self.misses: Misses = {}  # of the spare conditions, in every flow
        self.growth: Misses = {}
        self._values: dict[ValueRule, acb] = {}
        self._flows: dict[JointRule, list[acb]] = {}

    def __call__(self, rule: ValueRule) -> acb:
        if rule not in self._values:
            self._values[rule] = rule(self).mid()
        return self._values[rule]

    def targets(self, stage: JointRule, smaller: Mapping[Scalar, ValueRule]) -> list[acb]:
        if stage not in self._flows:
            known = {scalar: self(rule) for scalar, rule in smaller.items()}
            outcome = stage.run(self.eps, known, self._middle, self._check, stage in self._watched)
            self._flows[stage] = outcome.values
            self.misses |= named(len(self._flows), outcome.misses)
            self.growth |= named(len(self._flows), outcome.growth)
        return self._flows[stage]


@dataclass(eq=False)
class Flowing:
    """The rule of a sum that flows. It waits until it is given its stage."""

    terms: ScalarSum
    place: tuple[JointRule, Mapping[Scalar, ValueRule], int] | None = None

    @property
    def space(self) -> Space:
        return next(iter(self.terms)).space

    @property
    def lines(self) -> list[Propagator]:
        return list(dict.fromkeys(line for scalar in self.terms for line in scalar.lines))

    @cached_property
    def energy(self) -> Gaussian | None:
        """That of its linear lines, if it has no other scale."""
        return only_scale(list(self.terms))

    @property
    def size(self) -> tuple[int, ...]:
        """Larger ones are planned first, so that what they ask for can join the smaller."""
        is_linear = any(line.velocity for line in self.lines)
        return is_linear, not self.energy, self.space.loops, len(self.lines)

    def __call__(self, value: Evaluation) -> acb:
        assert self.place, "the cascade is planned before it runs"
        stage, smaller, number = self.place
        return value.targets(stage, smaller)[number]


def fitting(targets: Sequence[Flowing]) -> tuple[list[Propagator], list[Flowing]]:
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
