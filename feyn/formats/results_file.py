"""The file of a scan: one JSON line a point, locked, and only ever left with whole lines."""

import errno
import fcntl
import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import mob
from feyn.errors import InputError
from feyn.formats.records import FORMAT, Record

_START = f'{{"format": {FORMAT}, "name": '.encode()
_SETTINGS = ("name", "diagram", "convention", "order", "digits")


def identity(heading: Record) -> str:
    """What the results of one integral have in common."""
    return json.dumps([*(heading[name] for name in _SETTINGS), heading.get("powers")])


def key(heading: Record, point: dict[str, str]) -> bytes:
    """What makes two results the same one."""
    text = json.dumps([identity(heading), sorted(point.items())])
    return hashlib.blake2b(text.encode(), digest_size=16).digest()


class ResultsFile:
    """An open file of results, which no other run can write to meanwhile."""

    def __init__(self, path: Path) -> None:
        self._name, self._path = path, Path(os.path.realpath(path))
        self._file = self._locked()

    def close(self) -> None:
        with suppress(OSError):
            os.fsync(self._file.fileno())
        self._file.close()

    def _locked(self) -> BinaryIO:
        if self._name.suffix.lower() == ".csv" or (
            self._path.exists() and not self._path.is_file()
        ):
            raise InputError(
                f"{self._name}: --out takes a file like results.jsonl; 'feyn export' makes a CSV of it"
            )
        try:
            file = self._path.open("a+b", buffering=0)
        except OSError as error:
            raise InputError(
                f"{self._name}: cannot be written: {error.strerror}; check the path"
            ) from None
        try:
            # Unlike flock, this lock does not pass to workers, and works on network file systems.
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            file.close()
            busy = error.errno in (errno.EACCES, errno.EAGAIN)
            why = (
                "another run is writing it; wait for that"
                if busy
                else f"it cannot be locked ({error.strerror})"
            )
            raise InputError(f"{self._name}: {why}, or give another --out") from None
        if os.path.samestat(os.fstat(file.fileno()), self._path.stat()):
            return file
        file.close()  # another run replaced it just before we had the lock
        return self._locked()

    def _lines(self) -> Iterator[bytes]:
        # Closing any other handle of the file would give up the lock.
        with open(self._file.fileno(), "rb", closefd=False) as reader:
            reader.seek(0)
            yield from reader

    def records(self) -> Iterator[Record]:
        """The results so far. At their end a torn last line is cut off; a foreign file is refused."""
        size, last = 0, b"\n"
        for number, line in enumerate(self._lines(), 1):
            if record := _record(line):
                yield record
            elif _is_torn(line, number):
                with self._writing():
                    self._file.truncate(size)
                return
            elif line.strip():
                raise InputError(
                    f"{self._name}:{number}: this is not a result of 'feyn run --out' in format {FORMAT}, "
                    "so the file is left as it is; give another --out, or remove that line"
                )
            size, last = size + len(line), line
        if not last.endswith(b"\n"):
            self._write(b"\n")

    def append(self, record: Record) -> None:
        self._write(json.dumps(record).encode() + b"\n")

    def _write(self, data: bytes) -> None:
        size = self._file.seek(0, os.SEEK_END)
        try:
            with self._writing():
                while data:
                    data = data[self._file.write(data) :]
        except mob.Unreachable:
            with suppress(OSError):
                self._file.truncate(size)
            raise

    def remove(self, unwanted: Callable[[Record], bool]) -> None:
        """Replace the file, in one step, by one without some records."""
        with self._writing():
            handle, name = tempfile.mkstemp(dir=self._path.parent, prefix=f".{self._path.name}.")
            try:
                fcntl.lockf(handle, fcntl.LOCK_EX)
                with open(handle, "wb", closefd=False) as copy:
                    copy.writelines(
                        x for x in self._lines() if (r := _record(x)) and not unwanted(r)
                    )
                os.fsync(handle)
                shutil.copymode(self._path, name)
                os.replace(name, self._path)
            except OSError:
                os.close(handle)
                os.unlink(name)
                raise
        self._file.close()
        self._file = open(handle, "a+b", buffering=0)  # noqa: SIM115

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise mob.Unreachable(
                f"{self._name}: cannot be written: {error.strerror}. The results in it are safe; "
                "make room, and the same command will go on"
            ) from None


def _record(line: bytes) -> Record | None:
    try:
        record = json.loads(line)
        (result,) = record["points"]
        key(record, result["point"])
        whole = result.keys() & (
            {"coefficients", "tensors"} if result["status"] == "ok" else {"reason"}
        )
        return record if record["format"] == FORMAT and whole else None
    except ValueError, LookupError, TypeError, AttributeError, RecursionError:
        return None


def _is_torn(line: bytes, number: int) -> bool:
    """Whether this is the start of one of our lines. A crash of the machine may pad it with zeros."""
    text = line.rstrip(b"\0")
    if line.endswith(b"\n") or not (text or number > 1):
        return False
    with suppress(ValueError, RecursionError):
        json.loads(text)
        return False
    # After lines of ours it can be nothing else; alone, it must look the part.
    return (
        text.startswith(_START) or _START.startswith(text) or (number > 1 and text.startswith(b"{"))
    )
