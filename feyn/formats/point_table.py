"""Tables of points, as people and spreadsheets save them. What is ambiguous is refused."""

import csv
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from feyn.errors import InputError, prefixed, shown
from feyn.formats import records
from feyn.model import values
from feyn.storage.files import UNREADABLE, read_text

MOST_TABLE_BYTES = 100_000_000  # a limit, with 100 bytes for each of the most points
MOST_TITLE = 50  # a limit on the rows above the header
# Characters whose rows are counted at once. `benchmark.py tuning_search` finds the same time with
# 10,000; with the whole text at once, a huge table takes ten times as long to refuse.
BLOCK = 1_000_000
NumberedRow = tuple[int, list[str]]  # the number of its line, and its cells

# 1,234 and 1.234 are a fraction in one country and a thousand in another.
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_DATE = re.compile(r"\d+([-/.])\d+\1\d+|\d+-\d+")
_COMMENT = re.compile(r"#(\s|$)")  # and not a label #2, or a spreadsheet's #DIV/0!
_BRACKETED = re.compile(r"\([\d.,]+\)")


@dataclass(frozen=True)
class PointTable:
    """A header of symbols and a point in each row. `unused` collects the columns passed over."""

    path: Path
    text: str
    unused: list[set[str]] = field(default_factory=list)

    def count(self, required: Collection[str], wanted: Collection[str], most: int) -> int:
        """The number of points, without reading them. Past `most`, counting stops."""
        delimiter, line, _ = self._header(set(required), set(wanted))
        above = list(islice(_lines(self.text), line))
        pointless = _pointless_line(above[-1], delimiter)
        count, start = 0, sum(map(len, above)) - 1
        # A loop over a million lines takes seconds, so only the few without a point are visited.
        while count <= most and (start := self.text.find("\n", start)) >= 0:
            end = self.text.find("\n", start + BLOCK)
            block = self.text[start : end if end >= 0 else None]
            count += block.count("\n") - len(pointless.findall(block))
            start += len(block)
        return count

    def points(self, required: Collection[str], wanted: Collection[str]) -> list[dict[str, str]]:
        """Each row's exact values for the columns among `wanted`, which must include `required`."""
        delimiter, line, header = self._header(set(required), set(wanted))
        for name in (x for x in wanted if header.count(x) > 1):
            raise InputError(f"{self.path}:{line}: there are two columns {name}; keep one")
        columns = {name: j for j, name in enumerate(header) if name in wanted}
        self.unused.append(set(filter(None, header)) - columns.keys())

        def body() -> Iterator[NumberedRow]:
            # The header comes again where tables were pasted together.
            below = (row for row in self._rows(delimiter) if row[0] > line)
            return (r for r in below if _names(r[1]) != header and not _COMMENT.match(r[1][0]))

        numbers = (cells[j] for _, cells in body() for j in columns.values() if j < len(cells))
        # A single column has no delimiter, whichever was tried on it.
        mark = _decimal_mark(numbers, semicolons=delimiter == ";" and len(header) > 1)
        points = []
        for number, cells in body():
            with prefixed(f"{self.path}:{number}"):
                if any("\n" in cell for cell in cells):
                    raise InputError(
                        "a quote opened on an earlier line runs on to here; close it on its own line"
                    )
                if any(cells[len(header) :]) or (
                    delimiter in ", " and len(cells) > len(header) + 1
                ):
                    raise InputError(
                        "the row has more cells than the header; write decimals with a point"
                    )
                cells += [""] * len(header)
                points.append({name: _number(cells[j], name, mark) for name, j in columns.items()})
        if not points:
            raise InputError(f"{self.path}:{line}: there are no points below the header; add a row")
        return points

    def _rows(self, delimiter: str) -> Iterator[NumberedRow]:
        reader = csv.reader(
            _lines(self.text), delimiter=delimiter, skipinitialspace=True, strict=False
        )
        try:
            for row in reader:
                cells = [cell.strip() for cell in row]
                if any(cells):
                    yield reader.line_num, cells
        except csv.Error as error:
            raise InputError(
                f"{self.path}:{reader.line_num}: {error}; save the table as CSV"
            ) from None

    def _header(self, required: set[str], wanted: set[str]) -> tuple[str, int, list[str]]:
        """The first row that names most symbols, with its delimiter and line."""
        best: tuple[int, int, str, list[str]] = (0, -1, ",", [])
        for delimiter in ";\t,| ":
            for line, cells in islice(self._rows(delimiter), MOST_TITLE):
                # NumPy starts a header with "# ".
                marked = delimiter == " " and cells[0] == "#"
                header = _names(cells[1:] if marked else cells)
                # With spaces for a delimiter, any sentence that mentions s would do.
                if delimiter != " " or wanted.issuperset(filter(None, header)):
                    found = (len(wanted.intersection(header)), -line, delimiter, header)
                    best = max(best, found, key=lambda candidate: candidate[:2])
        count, line, delimiter, header = best
        if missing := sorted((required if count else wanted) - set(header)):
            mend = "name each symbol in a header row, in the same case"
            if UNREADABLE in self.text[:10_000]:
                mend += ", and save the file as UTF-8"
            raise InputError(
                f"{self.path}:{-line}: there is no column {', '.join(missing)}; {mend}"
            )
        if not count:
            raise InputError(f"{self.path}: the diagram has no symbols to scan; leave out --points")
        return delimiter, -line, header


def read_table(path: Path) -> PointTable:
    text = read_text(path, MOST_TABLE_BYTES)
    if text.startswith("PK\x03\x04") or "\0" in text:
        raise InputError(f"{path}: this is not a text file; save the table as CSV")
    return PointTable(path, text)


def _lines(text: str) -> Iterator[str]:
    """Each line with its end. Unlike StringIO, this makes no copy of the text to find the header."""
    return (match[0] for match in re.finditer(r".*\n|.+", text))


def _pointless_line(header: str, delimiter: str) -> re.Pattern[str]:
    """A line end, and after it a blank row, the header again, or a comment."""
    marks = r"[^\w\n]*+"
    words = marks.join(re.findall(r"\w+", header))
    comment = rf'[^\S\n]*"?#(?=[\s"{re.escape(delimiter)}])'
    return re.compile(rf"\n(?:{marks}(?:{words}{marks})?$|{comment})", re.MULTILINE)


def _names(cells: list[str]) -> list[str]:
    names = [unicodedata.normalize("NFKC", cell).strip("#'\u200b ") for cell in cells]
    while names and not names[-1]:
        names.pop()
    return names


def _decimal_mark(cells: Iterator[str], semicolons: bool) -> str:
    """The mark that the table's own numbers prove, or else the one that goes with the delimiter."""
    proven = {
        mark for cell in cells for mark in ".," if mark in cell and not _GROUPED.fullmatch(cell)
    }
    if proven:
        return "".join(sorted(proven))
    return "," if semicolons else "."


def _number(cell: str, name: str, mark: str) -> str:
    if not cell:
        raise InputError(f"there is no value for {name}; fill it in, or remove the row")
    if _GROUPED.fullmatch(cell) and mark != cell[-4]:
        raise InputError(
            f"{name} = {shown(cell)} may be a decimal or have a mark for thousands; "
            f"write {cell}0 or {cell[:-4]}{cell[-3:]}"
        )
    if _DATE.fullmatch(cell) or _BRACKETED.fullmatch(cell):
        raise InputError(
            f"{name} = {shown(cell)} looks like a date or an account; write a number like -3.5"
        )
    if re.search(r"[.,]\d+[.,]\d", cell):
        raise InputError(f"{name} = {shown(cell)} has marks for thousands; remove them")
    with prefixed(name):
        return records.exact_text(values.number(cell.replace(",", ".")))
