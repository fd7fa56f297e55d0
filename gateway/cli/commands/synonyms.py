"""Commands that join values into groups of synonyms."""

from typing import TYPE_CHECKING, BinaryIO

import click

from gateway.cli import kit

if TYPE_CHECKING:
    from gateway.search.curation.synonyms import SynonymGroup, Synonyms


def _synonyms(*, create: bool = True) -> "Synonyms":
    from gateway.search.curation.synonyms import Synonyms

    return Synonyms(kit.open_gateway(create=create).store)


def _print(groups: "list[SynonymGroup]") -> None:
    rows = ((group.preferred, " | ".join(group.values[1:])) for group in groups)
    kit.print_table(("Preferred", "Also"), rows)


@click.group()
def synonyms() -> None:
    """Join values, so that any spelling finds them all."""


@synonyms.command()
@click.argument("preferred")
@click.argument("others", metavar="OTHER...", nargs=-1, required=True)
def add(preferred: str, others: tuple[str, ...]) -> None:
    """Join values, and any groups that they are in, into one group."""
    _print(_synonyms().join([(preferred, *others)]))


@synonyms.command("list")
@kit.json_option
def list_(as_json: bool) -> None:
    """List the groups."""
    groups = _synonyms(create=False).all()
    if as_json:
        kit.print_json([{"preferred": each.preferred, "values": each.values} for each in groups])
    else:
        _print(groups)


@synonyms.command()
@click.argument("value")
@click.option("--group", "whole_group", is_flag=True, help="Remove its whole group.")
def remove(value: str, whole_group: bool) -> None:
    """Take a value out of its group."""
    _synonyms(create=False).remove(value, whole_group=whole_group)


@synonyms.command("import")
@click.argument("file", type=click.File("rb"))
@click.option("--encoding", metavar="NAME", help="Overrule the detected encoding.")
@click.option("--replace", is_flag=True, help="Drop the groups that there are first.")
def import_(file: BinaryIO, encoding: str | None, replace: bool) -> None:
    """Read groups from CSV: one a row, with the preferred value first."""
    from gateway.search.curation.synonym_files import read_groups

    rows = read_groups(file, getattr(file, "name", "Standard input"), encoding, kit.say)
    click.echo(f"{len(_synonyms().join(rows, replace=replace))} groups imported")


@synonyms.command()
def export() -> None:
    """Write the groups as CSV."""
    from gateway.search.curation.synonym_files import write_groups

    click.echo(write_groups(_synonyms(create=False).all()), nl=False)


COMMANDS = [synonyms]
