"""Messages, progress and exit statuses, shared by the commands."""

import os
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import typer
lazy from rich import progress as bars
lazy from rich.console import Console

import mob
from feyn.batch.plan import Report
from feyn.errors import InputError, InputWarning
lazy from feyn.formats.notes import counted

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
REDRAW = 0.1  # seconds between two drawings of the progress bar


def say(lines: Iterable[str]) -> None:
    """Print results."""
    text = "\n".join(lines)
    try:
        print(text, flush=True)
    except OSError as error:
        # Python would try the same write again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            complain(f"the output cannot be written: {error.strerror}")
        raise typer.Exit(FAILED) from None


def complain(message: object) -> None:
    print(f"feyn: {message}", file=sys.stderr, flush=True)


def warn(text: str) -> None:
    """Print one line of warning on standard error."""
    complain(f"warning: {' '.join(text.splitlines())}")


@contextmanager
def _showing_warnings() -> Iterator[None]:
    """Show each of the library's warnings about input once, as a line of ours."""
    seen: set[str] = set()
    as_usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            as_usual(message, category, *where, **more)
        elif str(message) not in seen:
            seen.add(str(message))
            warn(str(message))

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def flush(report: Report) -> None:
    """Give the messages so far now, and not after hours of work."""
    for message in report.notes + report.bad[report.told :]:
        complain(message)
    report.notes.clear()
    report.told = len(report.bad)


@contextmanager
def reporting() -> Iterator[Report]:
    """End the command with a line for each thing that went wrong, and the exit status."""
    report = Report()
    try:
        with _showing_warnings():
            yield report
    except InputError as error:
        report.bad.append(str(error))
    except mob.Unreachable as error:
        report.stopped = str(error)
    except MemoryError:
        report.failed.append("out of memory")
    except KeyboardInterrupt:
        complain("interrupted")
        raise typer.Exit(INTERRUPTED) from None
    # A run that was stopped has not counted what it lacks.
    if report.computed > 1 and (report.bad or report.failed) and not report.stopped:
        bad, failed = counted(len(report.bad), "bad input"), counted(len(report.failed), "result")
        complain(f"summary: {bad}, {failed} missing")
        report.told = 0
    flush(report)
    if report.stopped:
        report.failed.append(report.stopped)
    for message in report.failed:
        complain(message)
    if report.bad or report.failed:
        raise typer.Exit(BAD_INPUT if report.bad else FAILED)


def counting[T](items: Iterable[T], advance: Callable[[], None]) -> Iterator[T]:
    for item in items:
        advance()
        yield item


@contextmanager
def progress(total: int | None = None) -> Iterator[Callable[[], None]]:
    """On a terminal, show the work at hand and a bar; yields what to call when an item is done."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    columns: list[bars.ProgressColumn] = [
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
    ]
    if total and total > 1:
        columns += [bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeRemainingColumn()]
    console = Console(stderr=True, soft_wrap=True)
    # Left to itself the bar redraws from a thread, and a process with threads cannot safely fork.
    with bars.Progress(
        *columns,
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task("working", total=total)
        due = 0.0

        def show(stage: str, done: int = 0) -> None:
            nonlocal due
            bar.update(task, advance=done, description=stage)
            if time.monotonic() >= due:
                bar.refresh()
                due = time.monotonic() + REDRAW

        with mob.watching(show):
            yield lambda: show("computing points", 1)
