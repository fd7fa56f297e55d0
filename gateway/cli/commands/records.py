"""Commands that withdraw records, and bring them back."""

import click

from gateway.audience import Visibility
from gateway.cli import kit

names_argument = click.argument("names", metavar="[RECORD]...", nargs=-1)
source_option = click.option("--source", metavar="NAME", help="A whole source, now and in future.")

_STATES = {Visibility.NOT_IN_OAI: "not in OAI-PMH", Visibility.HIDDEN: "hidden"}


@click.command()
@names_argument
@source_option
@click.option("--oai-only", is_flag=True, help="Keep out of OAI-PMH, but go on showing to readers.")
def hide(names: tuple[str, ...], source: str | None, oai_only: bool) -> None:
    """Hide records or a source. Harvesters get tombstones.

    A RECORD is an id, a permanent link, an OAI identifier or the source's own identifier.
    """
    changed = _set(names, source, Visibility.NOT_IN_OAI if oai_only else Visibility.HIDDEN)
    kit.say(f"Records {'kept out of OAI-PMH' if oai_only else 'hidden'}: {changed:,}.")


@click.command()
@names_argument
@source_option
def reveal(names: tuple[str, ...], source: str | None) -> None:
    """Undo `gateway hide`."""
    from gateway.publishing.identifiers import one_record

    kit.say(f"Records revealed: {_set(names, source, Visibility.PUBLIC):,}.")
    gateway = kit.open_gateway()
    for held in {row.source for name in names if (row := one_record(gateway, name)).visibility}:
        kit.say(f"The source {held!r} is still withheld as a whole. Reveal it with --source.")


@click.command()
@kit.json_option
def hidden(as_json: bool) -> None:
    """List what is hidden or kept out of OAI-PMH."""
    from gateway.publishing.visibility import withheld_records

    gateway = kit.open_gateway(create=False)
    rows = [
        ("source", source.name, _STATES[Visibility(source.visibility)], source.label)
        for source in gateway.store.sources.all()
        if source.visibility
    ]
    title = gateway.attributes.title
    rows += (
        ("record", row.id, _STATES[Visibility(row.own_visibility)], title(row.record) or "")
        for row in withheld_records(gateway)
    )
    headings = ("kind", "id", "state", "title")
    if as_json:
        kit.print_json([dict(zip(headings, row, strict=True)) for row in rows])
    else:
        kit.print_table(headings, rows)


@click.group()
def record() -> None:
    """Show, make, edit, delete and restore single records.

    A RECORD is an id, a permanent link, an OAI identifier or the source's own identifier.
    """


@record.command()
@click.argument("name", metavar="RECORD")
@click.option("--to", "form", metavar="FORMAT", default="jsonl", show_default=True)
@click.option("--version", type=int, help="An earlier version, by its number.")
@click.option("--as-of", metavar="DATE", help="The version of this day or time, in UTC.")
def show(name: str, form: str, version: int | None, as_of: str | None) -> None:
    """Print a record, hidden or not, in any output format."""
    from gateway.editing.history import live_version
    from gateway.publishing.links import record_document

    gateway = kit.open_gateway(create=False)
    stored = live_version(gateway, name, version, as_of)
    document = record_document(stored.record, form, gateway.attributes)
    click.echo(document, nl=False)


@record.command()
@click.argument("names", metavar="RECORD...", nargs=-1, required=True)
def delete(names: tuple[str, ...]) -> None:
    """Delete records. One that its source sends again comes back, unlike a hidden one."""
    from gateway.publishing.visibility import delete_records

    kit.say(f"Records deleted: {delete_records(kit.open_gateway(), names, kit.actor()):,}.")


def _set(names: tuple[str, ...], source: str | None, visibility: Visibility) -> int:
    from gateway.publishing.visibility import set_record_visibility, set_source_visibility

    if bool(names) == (source is not None):
        raise click.UsageError("Name either some records or a --source.")
    if source is not None:
        return set_source_visibility(kit.open_gateway(), source, visibility)
    return set_record_visibility(kit.open_gateway(), names, visibility, kit.actor())


COMMANDS = [hide, reveal, hidden, record]
