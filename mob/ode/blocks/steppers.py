"""The choice between plain and compiled Taylor steps."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module

from flint import acb, ctx, fmpq

from mob.algebra import compiled
from mob.ode.blocks.step import Stepper
from mob.ode.blocks.system import BlockSystem
lazy from mob.ode.blocks.compiled.stepper import CompiledStepper

# Entries of M times steps, from which the dozen runs of a fit save more than Numba takes to load.
# `benchmark.py tuning_flow` has diagrams on both sides.
WORTH_COMPILING = 600
ROW_COST = 3  # in entries; a guess at what the recurrence of an unknown costs in plain steps
MOST_BITS = 1500  # beyond this FLINT's longer limbs and quicker products win


def tuned(system: BlockSystem, steps: int) -> BlockSystem:
    """The system, with compiled steps if they pay for about so many in each run. Forks inherit them."""
    entries = sum(len(rows.places) + ROW_COST * len(own) for own, rows in system.blocks)
    if entries * steps < WORTH_COMPILING and not compiled.is_loaded():
        return system
    load()
    return replace(system, is_compiled=True)


def load() -> None:
    """Compile the loops, or read them from Numba's cache."""
    import_module("mob.ode.blocks.compiled.stepper")


def takes_compiled_steps(system: BlockSystem) -> bool:
    """At the working precision."""
    return system.is_compiled and ctx.prec <= MOST_BITS


def stepper_for(system: BlockSystem, eps: fmpq, y: Sequence[acb]) -> Stepper | CompiledStepper:
    return (CompiledStepper if takes_compiled_steps(system) else Stepper)(system, eps, y)
