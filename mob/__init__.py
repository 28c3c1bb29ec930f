"""The method of brackets: exact bracket series, their hypergeometric sums, and their numbers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mob.algebra.affine import Affine
from mob.algebra.factorise import factorise
from mob.algebra.parse import parse
from mob.balls.laurent import Laurent
from mob.errors import Divergent, Unreachable
from mob.expansions.expansion import Expansion, expand
from mob.numeric.combination import Combination, evaluate
from mob.series.barnes import shorten
from mob.series.basis import pinched
from mob.series.brackets import BracketSeries
from mob.series.mellin import Mellin
from mob.series.regions import Region, regions
from mob.watch import checkpoint, watching

if TYPE_CHECKING:
    from mob.integrand.functions.transforms import register
    from mob.integrand.result import Case, Result, Value, integrate

__all__ = [
    "Affine",
    "BracketSeries",
    "Case",
    "Combination",
    "Divergent",
    "Expansion",
    "Laurent",
    "Mellin",
    "Region",
    "Result",
    "Unreachable",
    "Value",
    "checkpoint",
    "evaluate",
    "expand",
    "factorise",
    "integrate",
    "parse",
    "pinched",
    "regions",
    "register",
    "shorten",
    "watching",
]


def __getattr__(name: str) -> Any:
    # Diagrams need none of the ordinary integrals' modules, so those are imported on first use.
    if name not in __all__:
        raise AttributeError(f"module 'mob' has no attribute {name!r}")
    home = "functions.transforms" if name == "register" else "result"
    return getattr(import_module(f"mob.integrand.{home}"), name)


def __dir__() -> list[str]:
    return __all__
