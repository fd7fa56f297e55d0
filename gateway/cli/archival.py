"""What `import` and `export` need for archival packages."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import click

from gateway.cli.choices import OUTPUT_FORMAT

if TYPE_CHECKING:
    from gateway.archival.finding import Found

PACKAGE_FORMATS = ("bagit", "ocfl")


class _ExportFormat(click.Choice[str]):
    def __init__(self) -> None:
        self.case_sensitive = True

    @property
    def choices(self) -> tuple[str, ...]:  # type: ignore[override]
        return (*OUTPUT_FORMAT.choices, *PACKAGE_FORMATS)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        name = str(value).lower()
        return name if name in PACKAGE_FORMATS else OUTPUT_FORMAT.convert(value, param, ctx)


EXPORT_FORMAT = _ExportFormat()


def archival_inputs(files: Sequence[str]) -> "list[Found]":
    """The packages in each of `files`, open until the command ends; none for ordinary files."""
    from gateway.archival.finding import find_packages

    stack = click.get_current_context().with_resource(ExitStack())
    found = [each for name in files if (each := find_packages(name, stack))]
    if 0 < len(found) < len(files):
        raise click.UsageError(
            f"{found[0].name} holds archival packages. Import them apart from other files."
        )
    return found
