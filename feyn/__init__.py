"""Feynman integrals by the method of brackets: series, and Laurent expansions to any digits."""

# Lazily, so that the command can set up the garbage collector before SymPy loads.
from feyn.version import VERSION
lazy from feyn.closed.polylogs.function import MPL
lazy from feyn.diagram import Diagram
lazy from feyn.errors import InputError, InputWarning
lazy from feyn.formats.diagram_file import load
lazy from feyn.formats.foreign.conversion import convert
lazy from feyn.integral import Integral, Region
lazy from feyn.reduced import Reduction, reduce
lazy from mob import Expansion, Laurent, Unreachable

__version__ = VERSION
__all__ = [
    "MPL",
    "Diagram",
    "Expansion",
    "InputError",
    "InputWarning",
    "Integral",
    "Laurent",
    "Reduction",
    "Region",
    "Unreachable",
    "convert",
    "load",
    "reduce",
]


def __dir__() -> list[str]:
    return __all__
