"""The types of the options that name a format."""

from collections.abc import Callable
from typing import Any

import click

from crosswalks.readers import reader_for, reader_names
from crosswalks.writers import output_name, writer_names
from schemas import GatewayError


class _LazyChoice(click.Choice[str]):
    """Asks for its choices when they are needed, so that ``gateway --help`` loads no plugin."""

    def __init__(self, names: Callable[[], tuple[str, ...]], named: Callable[[str], str]) -> None:
        self._names = names
        self._named = named
        self.case_sensitive = True

    @property
    def choices(self) -> tuple[str, ...]:  # type: ignore[override]
        return self._names()

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        """Takes a format's other names too, such as ``marcxml``, which the help does not list."""
        try:
            return self._named(value)
        except GatewayError as error:
            self.fail(str(error), param, ctx)


def _input_name(name: str) -> str:
    reader_for(name)
    return name.lower()


INPUT_FORMAT = _LazyChoice(reader_names, _input_name)
OUTPUT_FORMAT = _LazyChoice(writer_names, output_name)
