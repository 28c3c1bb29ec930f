"""Carry out a plan: for printing, in the order given; or into a file, as points finish."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import batched, groupby
from operator import attrgetter, itemgetter

from feyn.batch.local import Results, Stalled
from feyn.batch.plan import Entry, Report
from feyn.batch.tasks import BatchTask, PointTask, Slot, SweepTask, failure
from feyn.formats.notes import counted
from feyn.formats.records import Record
from feyn.formats.results_file import ResultsFile, identity, key
lazy from feyn.evaluation.sweeps import lines_among

Executor = Callable[[Iterable[BatchTask]], Results]

WINDOW = 4000  # points among which sweeps are sought at a time; a limit on the memory of a scan


def _finished(
    entries: Sequence[Entry], slots: Iterable[Slot], execute: Executor
) -> Iterator[tuple[Slot, Record]]:
    """Each slot with its result. What a sweep leaves is handed out again, point by point."""
    tasks, left = _tasks(entries, slots), deque[PointTask]()

    def waiting() -> Iterator[BatchTask]:
        while task := left.popleft() if left else next(tasks, None):
            yield task

    # The last sweeps end after all tasks have been handed out. What they leave is single points, which
    # leave nothing.
    for _ in range(2):
        with closing(execute(waiting())) as results:
            for task, record in results:
                if isinstance(task, PointTask):
                    yield from task.unpacked(record)
                    continue
                swept = record.get("swept", {})
                left += (x for k, x in enumerate(task.tasks) if k not in swept)
                for k in sorted(swept):
                    yield from task.tasks[k].unpacked(swept[k])
        if not left:
            return


def _tasks(entries: Sequence[Entry], slots: Iterable[Slot]) -> Iterator[BatchTask]:
    for job, own in groupby(_points(entries, slots), key=attrgetter("job")):
        for window in batched(own, WINDOW, strict=False):
            entries[window[0].slots[0][0]].derivation  # noqa: B018  # for workers to inherit
            points = [task.point for task in window]
            lines = lines_among(points, job.amplitudes, job.goal) if len(points) > 1 else []
            sweeps = {x[0]: SweepTask(tuple(window[k] for k in x), scale) for scale, x in lines}
            others = {k for _, numbers in lines for k in numbers[1:]}
            yield from (sweeps.get(k, task) for k, task in enumerate(window) if k not in others)


def _points(entries: Sequence[Entry], slots: Iterable[Slot]) -> Iterator[PointTask]:
    """A task for each point. The entries of a list share theirs, and so their work."""
    for whole, own in groupby(slots, key=lambda slot: entries[slot[0]].whole):
        groups: Iterable[Iterable[Slot]] = ([slot] for slot in own)
        if whole.diagram._is_list:
            groups = (x for _, x in groupby(sorted(own, key=itemgetter(1)), key=itemgetter(1)))
        for group in map(tuple, groups):
            members = [entries[i] for i, _ in group]
            job = replace(members[0].job, amplitudes=tuple(x.job.amplitudes[0] for x in members))
            yield PointTask(group, job, members[0].points[group[0][1]])


def _slots(entries: Sequence[Entry]) -> Iterator[Slot]:
    return ((i, j) for i, entry in enumerate(entries) for j in range(len(entry.points)))


def in_order(entries: Sequence[Entry], execute: Executor, report: Report) -> Iterator[Record]:
    """The result of every point of every entry. If the work stops, what it had done is kept."""
    finished = _finished(entries, _slots(entries), execute)
    early: dict[Slot, Record] = {}
    for i, j in _slots(entries):
        try:
            while (i, j) not in early and not report.stopped:
                slot, result = next(finished)
                early[slot] = result
        except Stalled as error:
            report.stopped = str(error)
        if (i, j) in early:
            report.add(entries[i], early[i, j])
            yield early.pop((i, j))
        else:
            yield failure(entries[i].points[j], report.stopped, retry=True)


def missing(entries: Sequence[Entry], file: ResultsFile, report: Report) -> list[Slot]:
    """The points that the file lacks, each once. Their old failures leave it."""
    wanted: dict[bytes, Slot] = {}
    for i, j in _slots(entries):
        wanted.setdefault(key(entries[i].settings, entries[i].points[j]), (i, j))
    current = {identity(entry.settings) for entry in entries}
    names = {entry.settings["name"] for entry in entries}
    failed, by_others, stale = set(), set(), 0
    for record in file.records():
        (result,) = record["points"]
        if (found := key(record, result["point"])) in wanted:
            entry = entries[wanted[found][0]]
            if _answers(record, entry.job.goal.method):
                report.kept += 1
                report.note_failure(entry, result)
                del wanted[found]
            elif result["status"] == "ok":
                by_others.add(found)
            else:
                failed.add(found)
        if record["name"] in names and identity(record) not in current:
            stale += 1
    if again := failed & wanted.keys():
        file.remove(
            lambda r: key(r, r["points"][0]["point"]) in again and r["points"][0]["status"] != "ok"
        )
    if twice := by_others & wanted.keys():
        report.notes.append(
            f"the file also keeps results by another method for {counted(len(twice), 'point')}; "
            "they are not used"
        )
    if stale:
        report.notes.append(
            f"the file also keeps {stale} results of the same name for another diagram, convention, "
            "order or digits; they are not used"
        )
    return list(wanted.values())


def _answers(record: Record, method: str | None) -> bool:
    """Whether a saved line stands for a run that insists on `method`, or on none."""
    (result,) = record["points"]
    insisted = record.get("insisted")
    if result["status"] == "ok":
        # A product of Gammas is by "series" even where transport was insisted on.
        return method in (None, insisted, result.get("method"))
    # The failure of one method says nothing of another.
    return not result.get("retry") and method == insisted


def into_file(
    entries: Sequence[Entry],
    slots: Iterable[Slot],
    execute: Executor,
    file: ResultsFile,
    report: Report,
) -> Iterator[Record]:
    """Append the result for each slot as it finishes, and yield its line."""
    for (i, _), result in _finished(entries, slots, execute):
        record = entries[i].heading | {"points": [result]}
        file.append(record)
        report.add(entries[i], result)
        yield record
