"""Messages, progress and exit statuses, shared by the commands."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import typer

import mob
from feyn.batch.plan import Report
from feyn.errors import InputError
from feyn.formats.notes import counted

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
T = TypeVar("T")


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
        yield report
    except InputError as error:
        report.bad.append(str(error))
    except mob.Unreachable as error:
        report.failed.append(str(error))
    except MemoryError:
        report.failed.append("out of memory")
    except KeyboardInterrupt:
        complain("interrupted")
        raise typer.Exit(INTERRUPTED) from None
    if report.computed > 1 and (report.bad or report.failed):
        bad, failed = counted(len(report.bad), "bad input"), counted(len(report.failed), "result")
        complain(f"summary: {bad}, {failed} missing")
        report.told = 0
    flush(report)
    for message in report.failed:
        complain(message)
    if report.bad or report.failed:
        raise typer.Exit(BAD_INPUT if report.bad else FAILED)


def counting(items: Iterable[T], advance: Callable[[], None]) -> Iterator[T]:
    for item in items:
        advance()
        yield item


@contextmanager
def progress(total: int | None = None) -> Iterator[Callable[[], None]]:
    """On a terminal, show the work at hand and a bar; yields what to call when an item is done."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich import progress as bars
    from rich.console import Console

    columns: list[bars.ProgressColumn] = [
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}"),
    ]
    if total and total > 1:
        columns += [bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeRemainingColumn()]
    console = Console(stderr=True, soft_wrap=True)
    with bars.Progress(
        *columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        task = bar.add_task("working", total=total)
        with mob.watching(lambda stage: bar.update(task, description=stage)):
            yield lambda: bar.update(task, advance=1, description="computing points")
