"""Keep the results of slow work under XDG_CACHE_HOME. Any fault here only costs time."""

import hashlib
import json
import os
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from feyn.version import fingerprint

# Seconds; quicker work is not kept, which keeps the cache small. In
# `benchmark.py tuning_search`, keeping all saves 0.6 s on deriving 35 diagrams twice.
WORTH = 0.15


def cached[T](
    name: str, compute: Callable[[], T], encode: Callable[[T], Any], decode: Callable[[Any], T]
) -> T:
    """What is stored under `name`; or else the result of `compute`, which is then stored.

    `encode` gives a value that JSON can hold, and `decode` undoes it. All callers share the names.
    What another version of the code stored is never read.
    """
    if os.environ.get("FEYN_NO_CACHE"):
        return compute()
    with suppress(OSError, ValueError, LookupError, TypeError, RuntimeError):
        path = _path(name)
        checksum, text = path.read_bytes().split(b"\n", 1)
        if checksum == _checksum(path, text):
            return decode(json.loads(text))
    start = time.process_time()
    result = compute()
    if time.process_time() - start > WORTH:
        with suppress(OSError, RuntimeError):
            _store(_path(name), json.dumps(encode(result)).encode())
    return result


def _path(name: str) -> Path:
    given = Path(os.environ.get("XDG_CACHE_HOME", ""))
    home = given if given.is_absolute() else Path.home() / ".cache"
    key = hashlib.sha256((fingerprint() + name).encode()).hexdigest()
    return home / "feyn" / f"{key[:40]}.json"


def _checksum(path: Path, text: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + text).hexdigest().encode()


def _store(path: Path, text: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(dir=path.parent)
    try:
        with open(handle, "wb") as file:
            file.write(_checksum(path, text) + b"\n" + text)
        os.replace(name, path)
    finally:
        Path(name).unlink(missing_ok=True)
