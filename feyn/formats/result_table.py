"""Results as CSV: a row for each point and tensor structure, with three columns for each power of eps."""

import csv
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TextIO

from feyn.errors import InputError
from feyn.formats.decimals import decimal_points
from feyn.formats.records import FORMAT

_FIRST = ("name", "convention")
_WHICH = ("powers", "structure")  # columns that only lists and tensors have
_LAST = ("status", "method", "reason", "diagram", "digits")
_PARTS = ("re", "im", "error")
_NUMBER = re.compile(r"-?[\d./]+(e-?\d+)?([-+][\d/]+\*I)?")


class _ResultRow(NamedTuple):
    about: dict[str, object]  # the columns before the point and after the numbers
    point: dict[str, object]
    coefficients: dict[int, list[object]]  # the _PARTS for each power of eps


def export(path: Path, out: TextIO, decimal: bool = False) -> None:
    """Write the results in `path`, from --out or --json, as CSV; with `decimal` points if asked."""
    symbols: dict[str, object] = {}
    powers: set[int] = set()
    rows = list(_rows(path))
    if decimal:
        points = decimal_points([row.point for row in rows])
        rows = [row._replace(point=x) for row, x in zip(rows, points, strict=True)]
    for _, point, coefficients in rows:
        symbols |= point
        powers |= coefficients.keys()
    columns = [f"{part}_eps^{k}" for k in sorted(powers) for part in _PARTS]
    last = (*_LAST, "notes") if any("notes" in row.about for row in rows) else _LAST
    first = (*_FIRST, *(name for name in _WHICH if any(name in row.about for row in rows)))
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_text, [*first, *symbols, *columns, *last]))
    for about, point, coefficients in rows:
        cells = [about.get(name, "") for name in first] + [point.get(x, "") for x in symbols]
        for k in sorted(powers):
            # Below the leading pole a coefficient is zero; above the order it is unknown.
            absent = "0" if coefficients and k < min(coefficients) else ""
            cells += coefficients.get(k, [absent] * len(_PARTS))
        writer.writerow(map(_text, cells + [about.get(name, "") for name in last]))


def _text(cell: object) -> str:
    """A cell that a spreadsheet will not take for a formula."""
    text = str(cell)
    risky = text.lstrip().startswith(tuple("=+-@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if risky and not _NUMBER.fullmatch(text) else text


def _rows(path: Path) -> Iterator[_ResultRow]:
    try:
        with path.open("rb") as file:
            for number, line in enumerate(file, 1):
                try:
                    if line.strip():
                        yield from _parsed(line)
                except ValueError, LookupError, TypeError, AttributeError, RecursionError:
                    # A scan that is running, or was killed, may have half a line at its end.
                    if line.endswith(b"\n") or number == 1:
                        raise InputError(
                            f"{path}:{number}: this is not a result in format {FORMAT}; "
                            "give a file that 'feyn run --out' wrote"
                        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}; check the path") from None


def _parsed(line: bytes) -> list[_ResultRow]:
    record = json.loads(line)
    if record["format"] != FORMAT:
        raise ValueError(record["format"])
    rows = []
    for result in record["points"]:
        about = {name: x for name, x in (record | result).items() if name in _FIRST + _LAST}
        if "powers" in record:
            about["powers"] = f"[{', '.join(map(str, record['powers']))}]"
        doubts = [] if result.get("confirmed", True) else [result["confirmation"]]
        if notes := [*result.get("notes", ()), *doubts]:
            about["notes"] = "; ".join(notes)
        scalar = {"0": result["value"]} if "value" in result else result.get("coefficients", {})
        for structure, numbers in (result.get("tensors") or {"": scalar}).items():
            coefficients = {int(k): [x[part] for part in _PARTS] for k, x in numbers.items()}
            own = about | {"structure": structure} if structure else about
            rows.append(_ResultRow(own, dict(result["point"]), coefficients))
    return rows
