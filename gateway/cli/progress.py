"""A progress bar on standard error, where that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

Report = Callable[[str, float | None], None]
"""Takes a line of text and, where it is known, the share of the work that is done."""


@contextmanager
def progress(title: str) -> Iterator[Report]:
    if not sys.stderr.isatty():
        yield lambda text, share: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(20),
        TimeElapsedColumn(),
        TextColumn("{task.fields[text]}", markup=False),
    )
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=None, text="")
        yield lambda text, share: bar.update(
            task, text=text, completed=share, total=None if share is None else 1
        )


@contextmanager
def progress_if_any(title: str) -> Iterator[Report]:
    """Like `progress`, but nothing is shown until the first report."""
    with ExitStack() as stack:
        started = cache(lambda: stack.enter_context(progress(title)))
        yield lambda text, share: started()(text, share)
