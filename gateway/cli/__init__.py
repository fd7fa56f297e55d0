"""The command line. It parses, calls an application function, and prints."""

from importlib import import_module
from pkgutil import iter_modules

import click

from gateway import __version__
from gateway.cli import commands
from gateway.cli.kit import add_home_option
from gateway.cli.topics import CommandsByTopic
from gateway.tuning import tune_process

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
for _module in iter_modules(commands.__path__):
    for _command in import_module(f"{commands.__name__}.{_module.name}").COMMANDS:
        main.add_command(_command)
add_home_option(main)
