"""What a run is to do: its diagrams, each with its settings and points."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import mob
from feyn.batch import listing
from feyn.batch.points import Scan
from feyn.batch.tasks import Job, PointText, time_limit
from feyn.diagram import Diagram
from feyn.errors import InputError, prefixed
from feyn.evaluation.numerics import Goal
from feyn.formats import diagram_file, records
from feyn.integral import Integral
from feyn.limits import MOST_POINTS


@dataclass(frozen=True)
class Settings:
    """The options of a run. None leaves the choice to each file."""

    convention: str
    budget: int
    order: int | None = None
    digits: int | None = None
    timeout: float | None = None
    method: str | None = None  # None is the cheapest


@dataclass
class Report:
    """What became of a run."""

    bad: list[str] = field(default_factory=list)  # faults in the input
    failed: list[str] = field(default_factory=list)  # results that could not be had
    notes: list[str] = field(default_factory=list)
    stopped: str = ""  # why the run ended early, if it did
    told: int = 0  # how many of the faults have been shown
    computed: int = 0
    kept: int = 0  # found in the file of results

    def add(self, entry: Entry, result: records.Record) -> None:
        """Take in a result that this run computed."""
        self.computed += 1
        self.note_failure(entry, result)

    def note_failure(self, entry: Entry, result: records.Record) -> None:
        if result["status"] != "ok":
            where = ",".join(f"{name}={value}" for name, value in result["point"].items())
            label = f"{entry.place} at {where}" if where else entry.place
            self.failed.append(f"{label}: {result['reason']}")


@dataclass(frozen=True, eq=False)
class Entry:
    """One diagram of a run, or one integral of a list."""

    path: Path
    whole: Integral  # all that its file asks for
    integral: Integral
    job: Job
    points: Sequence[PointText]

    @cached_property
    def settings(self) -> records.Record:
        """What its results depend on, besides the point."""
        return records.label(self.integral) | {
            "diagram": self.job.amplitudes[0].fingerprint,
            "order": self.job.goal.order,
            "digits": self.job.goal.digits,
        }

    @property
    def is_in_long_list(self) -> bool:
        return len(self.whole.integrals) > listing.MOST_LISTED

    @property
    def is_first(self) -> bool:
        """Of its file."""
        return self.integral is self.whole.integrals[0]

    @property
    def place(self) -> str:
        """As a message names it."""
        return self.integral.diagram._titled(self.path)

    @cached_property
    def derivation(self) -> int | mob.Unreachable:
        """The index, or why there is none. The points are computed either way."""
        if self.is_in_long_list:
            return listing.Unlisted("the list is too long for them here; feyn series gives them")
        try:
            with time_limit(self.job.timeout):
                return listing.index(self.integral)
        except mob.Unreachable as error:
            return error
        except InputError as error:
            return mob.Unreachable(str(error))

    @property
    def heading(self) -> records.Record:
        index = self.derivation if isinstance(self.derivation, int) else None
        insisted = {"insisted": self.job.goal.method} if self.job.goal.method else {}
        return self.settings | insisted | {"index": index}


def diagrams(
    paths: Iterable[Path], report: Report, points: bool = True
) -> Iterator[tuple[Path, Diagram]]:
    """The diagrams in files and folders. Faults go to `report`, and do not stop the rest."""
    for given in paths:
        files = diagram_file.files_in(given) if given.is_dir() else [given]
        if not files:
            kinds = " or ".join(diagram_file.PARSERS)
            report.bad.append(f"{given}: the folder has no {kinds} files; check the path")
        for path in files:
            try:
                yield path, diagram_file.read(path, points)
            except InputError as error:
                report.bad.append(str(error))


def plan(paths: Iterable[Path], scan: Scan, settings: Settings, report: Report) -> list[Entry]:
    """The entries of a run. All input is checked here, before any work is done."""
    loaded = list(diagrams(paths, report, points=bool(scan.axes or not scan)))
    entries: list[Entry] = []
    if loaded and not report.bad:
        with prefixed(str(loaded[0][0]) if len(loaded) == 1 else "all files"):
            scan.require_known({x.name for _, diagram in loaded for x in diagram.symbols})
    for path, diagram in _counted(loaded, scan, report):
        try:
            with prefixed(str(path)):
                entries += _entries(path, diagram, scan, settings)
        except InputError as error:
            report.bad.append(str(error))
    # With ranges, the file's first point fills the gaps of such points, so nothing else shows them.
    if entries and scan.axes and (advice := scan.one_point()):
        report.notes.append(advice)
    if scan.table and scan.table.unused and (unused := set.intersection(*scan.table.unused)):
        report.notes.append(f"{scan.table.path}: columns not used: {', '.join(sorted(unused))}")
    return entries


def _counted(
    loaded: Iterable[tuple[Path, Diagram]], scan: Scan, report: Report
) -> list[tuple[Path, Diagram]]:
    """The diagrams that the scan fits. One that is too large is refused before any of it is built."""
    fitting: list[tuple[Path, Diagram]] = []
    for path, diagram in loaded:
        try:
            count = scan.count(diagram, MOST_POINTS)
        except InputError as error:
            report.bad.append(f"{path}: {error}")
            continue
        if count * len(diagram._amplitudes) > MOST_POINTS:
            each = ", counting each integral" if diagram._is_list else ""
            raise InputError(f"{path}: the scan has more than {MOST_POINTS} points{each}; split it")
        fitting.append((path, diagram))
    return fitting


def _entries(path: Path, diagram: Diagram, scan: Scan, settings: Settings) -> list[Entry]:
    whole, points = Integral(diagram, settings.convention, settings.budget), scan.points(diagram)
    order = diagram.order if settings.order is None else settings.order
    digits = settings.digits or diagram.digits
    goal = Goal(settings.convention, order, digits, settings.budget, settings.method)
    return [
        Entry(path, whole, x, Job(x.diagram._amplitudes, goal, settings.timeout), points)
        for x in whole.integrals
    ]
