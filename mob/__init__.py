"""The method of brackets: exact bracket series, their hypergeometric sums, and their numbers."""

from mob.algebra.affine import Affine
from mob.algebra.factorise import factorise
from mob.algebra.parse import parse
from mob.balls.laurent import Laurent
from mob.errors import Divergent, Unreachable
from mob.numeric.combination import Combination, evaluate
from mob.series.barnes import shorten
from mob.series.basis import pinched
from mob.series.brackets import BracketSeries
from mob.series.mellin import Mellin
from mob.series.regions import Region, regions
from mob.watch import checkpoint, watching
lazy from mob.expansions.expansion import Expansion, expand
lazy from mob.integrand.functions.transforms import register
lazy from mob.integrand.result import Case, Result, Value, integrate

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


def __dir__() -> list[str]:
    return __all__
