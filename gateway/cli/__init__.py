"""The command line. It parses, calls an application function, and prints."""

import click

from gateway import __version__
from gateway.cli.commands import (
    accounts,
    alerts,
    attributes,
    batch,
    collections,
    compact,
    deposits,
    derive,
    editions,
    files,
    harvest,
    live,
    mapping,
    operations,
    preservation,
    private,
    record,
    remap,
    report,
    rights,
    search,
    serve,
    source,
    sparql,
    synonyms,
    translate,
    undo,
    visibility,
    works,
)
from gateway.cli.kit import add_home_option
from gateway.cli.topics import CommandsByTopic
from gateway.system.tuning import tune_process

__all__ = ["main"]


@click.group(
    "gateway",
    cls=CommandsByTopic,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="oai-gateway")
def main() -> None:
    """Import, harvest, provide and search library metadata."""
    tune_process()


# Command modules are light: each imports what it needs only when it runs.
_MODULES = (
    serve,
    files,
    source,
    harvest,
    live,
    undo,
    report,
    mapping,
    remap,
    attributes,
    visibility,
    private,
    record,
    batch,
    deposits,
    editions,
    derive,
    preservation,
    collections,
    search,
    sparql,
    synonyms,
    works,
    translate,
    accounts,
    rights,
    operations,
    alerts,
    compact,
)
for _module in _MODULES:
    for _command in _module.COMMANDS:
        main.add_command(_command)
add_home_option(main)
