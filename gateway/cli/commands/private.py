"""`gateway private`: the library's own list of private fields."""

import click

from gateway.cli import kit

fields_argument = click.argument("fields", metavar="FIELD...", nargs=-1, required=True)


@click.group()
def private() -> None:
    """Name further fields that only staff may read.

    A FIELD is a MARC tag with any subfields, such as 9XX or 852p, or the name of an element, a
    column or a property, such as dc.description.sponsorship or "Price paid".
    """


@private.command("list")
def list_fields() -> None:
    """List the fields that the library has named."""
    from gateway.catalogue.privacy import privacy_of

    for field in privacy_of(kit.open_gateway(create=False)).fields:
        click.echo(field)


@private.command()
@fields_argument
def add(fields: tuple[str, ...]) -> None:
    """Keep fields from the public, in every source."""
    _change(add=fields)


@private.command()
@fields_argument
def remove(fields: tuple[str, ...]) -> None:
    """Make fields of the list public again."""
    _change(remove=fields)


def _change(**change: tuple[str, ...]) -> None:
    from gateway.records.privacy import change_private_fields, review

    gateway = kit.open_gateway()
    change_private_fields(gateway, **change)
    kit.say(f"Records whose public form has changed: {review(gateway):,}.")


COMMANDS = [private]
