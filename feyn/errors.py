"""The exception for bad input, and the parts of its messages."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from importlib import import_module
from typing import Any

__all__ = ["InputError"]

_PACKAGES = {"check": "pySecDec", "cluster": "'dask[distributed]'", "plot": "matplotlib"}

Place = tuple[str | int, ...]


class InputError(ValueError):
    """The input is wrong. `place` holds the keys that lead to the fault in a diagram file."""

    def __init__(self, message: str, place: Place = ()) -> None:
        super().__init__(message)
        self.place = place


@contextmanager
def within(*place: str | int) -> Iterator[None]:
    """Say where the faults found in this block are."""
    try:
        yield
    except InputError as error:
        error.place = (*place, *error.place)
        raise


@contextmanager
def prefixed(name: str) -> Iterator[None]:
    """Name the file or option that the faults in this block are in."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def extra(module: str, name: str) -> Any:
    """Import a module of an optional extra, or say how to install that."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"this needs {module.partition('.')[0]}; run pip install {_PACKAGES[name]}, "
            f"or in a clone pip install '.[{name}]' or scripts/setup {name}"
        ) from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The nearest known word as a question, or else the list of them."""
    words = sorted(known)
    near = [w for w in words if w.lower() == word.lower()] or get_close_matches(word[:50], words, 1)
    return f"did you mean {near[0]}?" if near else f"use one of: {', '.join(words) or 'none'}"


def shown(value: object) -> str:
    """Users' text as a message quotes it: short, and on one line."""
    text = " ".join(str(value).split())
    return repr(text if len(text) <= 60 else text[:57] + "...")
