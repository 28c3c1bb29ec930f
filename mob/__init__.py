"""The method of brackets: exact bracket series, their hypergeometric sums, and their numbers."""

from mob.affine import Affine
from mob.barnes import shorten
from mob.brackets import BracketSeries
from mob.errors import Divergent, Unreachable
from mob.expansion import Expansion, expand
from mob.factorise import factorise
from mob.integrand.result import Case, Result, integrate
from mob.integrand.transforms import register
from mob.mellin import Mellin
from mob.numeric.combination import evaluate
from mob.numeric.laurent import Laurent
from mob.parse import parse
from mob.regions import Region, regions
from mob.series import pinched
from mob.watch import checkpoint, watching

__all__ = [
    "Affine",
    "BracketSeries",
    "Case",
    "Divergent",
    "Expansion",
    "Laurent",
    "Mellin",
    "Region",
    "Result",
    "Unreachable",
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
