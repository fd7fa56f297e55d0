"""Commands for the tree of collections."""

from collections.abc import Callable
from dataclasses import asdict

import click

from gateway.cli import kit

collection_argument = click.argument("wanted", metavar="COLLECTION")


def choosing_records(command: Callable[..., None]) -> Callable[..., None]:
    command = click.option("--source", metavar="NAME", help="The records of a source.")(command)
    command = click.option("--query", help="The records that this search finds now.")(command)
    return click.argument("names", metavar="[RECORD]...", nargs=-1)(command)


@click.group()
def collection() -> None:
    """Arrange records in collections, which are OAI-PMH sets.

    A COLLECTION is a setSpec, such as maps:poland, or a name.
    """


@collection.command()
@collection_argument
@click.option("--name", default="", help="What people see, in any script.")
@click.option("--description", default="", help="What it holds.")
@click.option("--parent", metavar="COLLECTION", help="The collection to put it beneath.")
@click.option("--query", default="", help="Hold whatever this search finds, now and later.")
@kit.match_option
def add(
    wanted: str, name: str, description: str, parent: str | None, query: str, match: str | None
) -> None:
    """Make a collection, and print its setSpec."""
    from gateway.records.membership import add_collection

    added = add_collection(
        kit.open_gateway(),
        wanted,
        name=name,
        parent=parent,
        description=description,
        query=query,
        match=match or "exact",
    )
    click.echo(added.spec)


@collection.command("list")
@kit.json_option
def list_(as_json: bool) -> None:
    """Show the tree, with how many records each collection holds."""
    from gateway.catalogue.collections import Collections
    from gateway.records.membership import collection_size

    gateway = kit.open_gateway(create=False)
    sized = [(c, collection_size(gateway, c.spec)) for c in Collections(gateway.store).all()]
    if as_json:
        kit.print_json([asdict(each) | {"records": size} for each, size in sized])
    else:
        rows = ((c.spec, c.name, size, c.query, c.description) for c, size in sized)
        kit.print_table(("set", "name", "records", "query", "description"), rows)


@collection.command()
@collection_argument
@click.option("--name", help="A new name. The setSpec stays.")
@click.option("--description", help="A new description.")
@click.option("--query", help="A new search. An empty one keeps the present records for good.")
@kit.match_option
def edit(
    wanted: str, name: str | None, description: str | None, query: str | None, match: str | None
) -> None:
    """Change a collection's name, description or query."""
    from gateway.records.membership import edit_collection

    if name is None and description is None and query is None and match is None:
        raise click.UsageError("Give --name, --description, --query or --match.")
    edited = edit_collection(
        kit.open_gateway(), wanted, name=name, description=description, query=query, match=match
    )
    kit.say(f"Changed {edited.spec}.")


@collection.command()
@collection_argument
@click.option("--recursive", is_flag=True, help="Remove the collections beneath it too.")
def remove(wanted: str, recursive: bool) -> None:
    """Remove a collection. Its records stay in the gateway."""
    from gateway.records.membership import remove_collection

    left = remove_collection(kit.open_gateway(), wanted, kit.actor(), recursive=recursive)
    kit.say(f"Removed. Records that left it: {left:,}.")


@collection.command()
@collection_argument
@choosing_records
def put(wanted: str, names: tuple[str, ...], query: str | None, source: str | None) -> None:
    """Put records in a collection."""
    from gateway.records.membership import put_records

    kit.say(f"Records put in: {_apply(put_records, wanted, names, query, source):,}.")


@collection.command()
@collection_argument
@choosing_records
def take(wanted: str, names: tuple[str, ...], query: str | None, source: str | None) -> None:
    """Take records out of a collection. They stay in the gateway."""
    from gateway.records.membership import take_records

    kit.say(f"Records taken out: {_apply(take_records, wanted, names, query, source):,}.")


def _apply(
    change: Callable[..., int],
    wanted: str,
    names: tuple[str, ...],
    query: str | None,
    source: str | None,
) -> int:
    from gateway.records.membership import chosen_ids

    if not names and query is None and source is None:
        raise click.UsageError("Name some records, or give --query or --source.")
    gateway = kit.open_gateway()
    return change(gateway, wanted, chosen_ids(gateway, names, query, source), kit.actor())


COMMANDS = [collection]
