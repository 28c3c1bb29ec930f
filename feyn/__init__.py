"""Feynman integrals by the method of brackets: series, and Laurent expansions to any digits."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from feyn.version import VERSION

if TYPE_CHECKING:
    from feyn.closed.polylogs.function import MPL
    from feyn.diagram import Diagram
    from feyn.errors import InputError, InputWarning
    from feyn.formats.diagram_file import load
    from feyn.formats.foreign.conversion import convert
    from feyn.integral import Integral, Region
    from feyn.reduced import Reduction, reduce
    from mob import Expansion, Laurent, Unreachable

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

_HOMES = {
    "MPL": "feyn.closed.polylogs.function",
    "Diagram": "feyn.diagram",
    "InputError": "feyn.errors",
    "InputWarning": "feyn.errors",
    "Integral": "feyn.integral",
    "Reduction": "feyn.reduced",
    "Region": "feyn.integral",
    "convert": "feyn.formats.foreign.conversion",
    "load": "feyn.formats.diagram_file",
    "reduce": "feyn.reduced",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command can set up the garbage collector before SymPy loads.
    if name not in __all__:
        raise AttributeError(f"module 'feyn' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "mob")), name)


def __dir__() -> list[str]:
    return __all__
