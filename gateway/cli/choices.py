"""The types of the options that name a format."""

from collections.abc import Callable

import click

from crosswalks.readers import reader_names
from crosswalks.writers import writer_names


class _LazyChoice(click.Choice[str]):
    """Asks for its choices when they are needed, so that ``gateway --help`` loads no plugin."""

    def __init__(self, names: Callable[[], tuple[str, ...]]) -> None:
        self._names = names
        self.case_sensitive = True

    @property
    def choices(self) -> tuple[str, ...]:  # type: ignore[override]
        return self._names()


INPUT_FORMAT = _LazyChoice(reader_names)
OUTPUT_FORMAT = _LazyChoice(writer_names)
