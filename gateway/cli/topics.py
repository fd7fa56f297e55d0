"""The topics under which `gateway --help` lists the commands."""

import sys

import click

from gateway.cli.kit import Commands

TOPICS = {
    "Start": ("demo", "init", "serve", "worker"),
    "Files": ("import", "convert", "export"),
    "Partners": ("source", "harvest", "live"),
    "Runs and quality": ("runs", "undo", "quarantine", "report", "alerts"),
    "Mapping": ("mapping", "remap", "attributes"),
    "Records": ("record", "batch", "collection", "hide", "reveal", "hidden", "private"),
    "Deposited files": ("file", "edition", "derive"),
    "Preservation": ("fixity", "key", "handles"),
    "Search and the site": ("search", "browse", "sparql", "synonyms", "works", "translate"),
    "Access": ("user", "group", "rights", "token", "range", "restrict", "release", "audit"),
    "Upkeep": ("verify", "backup", "restore", "compact", "reindex", "move-to-postgresql"),
}


class CommandsByTopic(Commands):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for topic, names in TOPICS.items():
            with formatter.section(topic):
                formatter.write_dl([(name.ljust(width), self._summary(name)) for name in names])

    def _summary(self, name: str) -> str:
        """The first sentence of a command's help, which a narrow terminal wraps and never cuts."""
        return self.commands[name].get_short_help_str(limit=sys.maxsize)
