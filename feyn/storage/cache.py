"""Keep the results of slow work under XDG_CACHE_HOME. Any fault here only costs time."""

import hashlib
import json
import os
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from feyn.version import fingerprint

# Seconds; quicker work is not kept, which keeps the cache small. In
# `benchmark.py tuning_search`, keeping all saves 0.6 s on deriving 35 diagrams twice.
WORTH = 0.15
LONG = 2.0  # likewise for what serves only one point; a limit on the growth of the cache in a scan


@dataclass(frozen=True)
class Shelf[T]:
    """Results of one kind. `encode` gives a value that JSON can hold, and `decode` undoes it.

    All callers share the names. What another version of the code stored is never read.
    """

    name: str
    encode: Callable[[T], Any]
    decode: Callable[[Any], T]
    worth: float | None = None  # seconds, if not the usual ones

    def get(self, key: str = "") -> list[T]:
        """What is stored under a key, or an empty list."""
        if not os.environ.get("FEYN_NO_CACHE"):
            with suppress(OSError, ValueError, LookupError, TypeError, RuntimeError):
                path = _path(self.name + key)
                checksum, text = path.read_bytes().split(b"\n", 1)
                if checksum == _checksum(path, text):
                    return [self.decode(json.loads(text))]
        return []

    def put(self, key: str, result: T, seconds: float) -> None:
        """Store a result, if it took long enough."""
        if seconds > (self.worth or WORTH) and not os.environ.get("FEYN_NO_CACHE"):
            with suppress(OSError, RuntimeError):
                _store(_path(self.name + key), json.dumps(self.encode(result)).encode())

    def remove(self, key: str) -> None:
        if not os.environ.get("FEYN_NO_CACHE"):
            with suppress(OSError, RuntimeError):
                _path(self.name + key).unlink()


def cached[T](
    name: str,
    compute: Callable[[], T],
    encode: Callable[[T], Any],
    decode: Callable[[Any], T],
    worth: float | None = None,
) -> T:
    """What is on such a `Shelf`; or else the result of `compute`, which is then put there."""
    shelf = Shelf(name, encode, decode, worth)
    for found in shelf.get():
        return found
    start = time.monotonic()  # the work may be done by other processes
    result = compute()
    shelf.put("", result, time.monotonic() - start)
    return result


def _path(name: str) -> Path:
    given = Path(os.environ.get("XDG_CACHE_HOME", ""))
    home = given if given.is_absolute() else Path.home() / ".cache"
    key = hashlib.sha256(name.encode()).hexdigest()
    return home / "feyn" / f"{key[:40]}.json"


def _checksum(path: Path, text: bytes) -> bytes:
    """It covers the code too. Reading that takes a hundredth of a second, which a miss is spared."""
    return hashlib.sha256((fingerprint() + path.name).encode() + text).hexdigest().encode()


def _store(path: Path, text: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(dir=path.parent)
    try:
        with open(handle, "wb") as file:
            file.write(_checksum(path, text) + b"\n" + text)
        os.replace(name, path)
    finally:
        Path(name).unlink(missing_ok=True)
