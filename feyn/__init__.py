"""Feynman integrals by the method of brackets: series, and Laurent expansions to any digits."""

from feyn.diagram import Diagram
from feyn.errors import InputError
from feyn.formats.diagram_file import load
from feyn.integral import Integral, Region
from feyn.version import VERSION as __version__  # noqa: F401, N811
from mob import Expansion, Laurent, Unreachable

__all__ = [
    "Diagram",
    "Expansion",
    "InputError",
    "Integral",
    "Laurent",
    "Region",
    "Unreachable",
    "load",
]
