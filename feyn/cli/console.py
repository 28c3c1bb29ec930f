"""Messages, progress and exit statuses, shared by the commands."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import typer

import mob
from feyn.errors import InputError

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def say(lines: Iterable[str]) -> None:
    """Print results."""
    print("\n".join(lines), flush=True)


def complain(message: object) -> None:
    print(f"feyn: {message}", file=sys.stderr, flush=True)


@contextmanager
def reporting() -> Iterator[None]:
    """Turn what can go wrong into one line and an exit status."""
    try:
        yield
    except InputError as error:
        complain(error)
        raise typer.Exit(BAD_INPUT) from None
    except mob.Unreachable as error:
        complain(error)
        raise typer.Exit(FAILED) from None
    except KeyboardInterrupt:
        complain("interrupted")
        raise typer.Exit(INTERRUPTED) from None


@contextmanager
def option(name: str) -> Iterator[None]:
    """Name the option or file that the faults in this block are in."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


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
            yield lambda: bar.advance(task)
