"""Warnings, notices and progress go to standard error, so that results can be piped."""

import io
import logging
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import typer

from geoemf._core.run import progress
from geoemf._core.run.provenance import give, recording, recording_silently
from geoemf.errors import GeoemfWarning


@contextmanager
def _progress_bar(description: str, total: float) -> Iterator[progress.Advance]:
    from rich.console import Console
    from rich.progress import Progress

    # Only the outermost step gets a bar: a terminal holds one live display.
    token = progress.display.set(None)
    try:
        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(description, total=total)
            yield lambda amount: bar.advance(task, amount)
    finally:
        progress.display.reset(token)


@contextmanager
def _progress_lines(description: str, total: float) -> Iterator[progress.Advance]:
    """For a log file: a line every few seconds, and none for a quick step."""
    from time import monotonic

    done, last_line = 0.0, monotonic()

    def advance(amount: float) -> None:
        nonlocal done, last_line
        done += amount
        if monotonic() - last_line > 5:
            last_line = monotonic()
            typer.echo(f"{description}: {done / max(total, 1e-9):.0%}", err=True)

    yield advance


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"Warning: {message}", file=sys.stderr)


@contextmanager
def reporting_to_terminal() -> Iterator[None]:
    """Show what the library reports while a command runs."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # On Windows pipes default to a code page, and so does NUL, which passes for a terminal.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    logger, handler = logging.getLogger("geoemf"), logging.StreamHandler(sys.stderr)
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    token = progress.display.set(_progress_bar if sys.stderr.isatty() else _progress_lines)
    try:
        with warnings.catch_warnings(), recording():
            warnings.simplefilter("always", GeoemfWarning)
            warnings.showwarning = _show_warning
            yield
    finally:
        progress.display.reset(token)
        logger.removeHandler(handler)


@contextmanager
def warnings_afterwards() -> Iterator[None]:
    """Hold a block's warnings back, so that the verdict which it prints is the first thing seen."""
    try:
        with recording_silently() as journal:
            yield
    finally:
        for notice in journal.warnings.values():
            give(notice)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Aligned columns on standard output: numbers to the right, text to the left and exactly as given."""
    body = list(rows)
    columns = []
    for header, *cells in zip(headers, *body, strict=True):
        width = max(map(len, [header, *cells]))
        is_numeric = all(cell[-1].isdigit() and not cell[0].isalpha() for cell in cells if cell)
        columns.append([cell.rjust(width) if is_numeric else cell.ljust(width) for cell in [header, *cells]])
    for line in zip(*columns, strict=True):
        typer.echo("  ".join(line).rstrip())
