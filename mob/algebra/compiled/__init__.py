"""The inner loops of a large reduction, compiled by Numba.

Each has a plain twin in the folder above, which explains it and gives the same results. Numba takes
0.6 s to load, and ten seconds the first time, which a small diagram must not pay. So the twins do
the work until they have used about as much time, and then these take over for the rest of the process.

    words      arithmetic modulo the long prime, and a heap
    lanes      arithmetic in vector registers
    echelon    the twin of `elimination.Echelon`
    recording  that of `elimination.solve`
    replay     that of `programs.Program`
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from time import thread_time

# Seconds; if they equal the time to load, no reduction takes more than twice as long as it had to.
PATIENCE = 0.6

_spent = 0.0


@contextmanager
def interpreted() -> Iterator[None]:
    """Around work that a compiled loop would have spared."""
    global _spent
    began = thread_time()
    yield
    _spent += thread_time() - began


def is_due() -> bool:
    """Whether to use the compiled loops. If so they are loaded, and a fork inherits them."""
    if _spent >= PATIENCE:
        load()
    return _spent >= PATIENCE


def take_over() -> None:
    """For a caller who knows that they will be due."""
    global _spent
    _spent = max(_spent, PATIENCE)
    load()


def load() -> None:
    """Compile the loops, or read them from Numba's cache."""
    for name in ("echelon", "recording", "replay"):
        import_module(f"{__name__}.{name}")


def is_loaded() -> bool:
    """Whether the time to load Numba has been paid already."""
    return f"{__name__}.words" in sys.modules
