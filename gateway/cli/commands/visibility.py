"""`gateway hide`, `reveal` and `hidden`."""

import click

from gateway.cli import kit
from gateway.model.audience import Visibility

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
    from gateway.catalogue.identifiers import one_record

    kit.say(f"Records revealed: {_set(names, source, Visibility.PUBLIC):,}.")
    gateway = kit.open_gateway()
    for held in {row.source for name in names if (row := one_record(gateway, name)).visibility}:
        kit.say(f"The source {held!r} is still hidden as a whole. Reveal it with --source.")


@click.command()
@kit.json_option
def hidden(as_json: bool) -> None:
    """List what is hidden or kept out of OAI-PMH."""
    from gateway.records.visibility import withheld_records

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


def _set(names: tuple[str, ...], source: str | None, visibility: Visibility) -> int:
    from gateway.records.visibility import set_record_visibility, set_source_visibility

    if bool(names) == (source is not None):
        raise click.UsageError("Name either some records or a --source.")
    if source is not None:
        return set_source_visibility(kit.open_gateway(), source, visibility)
    return set_record_visibility(kit.open_gateway(), names, visibility, kit.actor())


COMMANDS = [hide, reveal, hidden]
