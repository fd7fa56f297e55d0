"""`gateway edition`: listing, publishing and withdrawing a record's editions."""

from typing import TYPE_CHECKING, Any

import click

from gateway.cli import kit
from gateway.cli.commands.record import name_argument, note_option
from gateway.cli.listing import print_rows

if TYPE_CHECKING:
    from gateway.application import Gateway
    from gateway.model.editions import Edition
    from gateway.store.stored import StoredRecord

number_argument = click.argument("number", metavar="[N]", type=int, required=False)


@click.group()
def edition() -> None:
    """List, publish and withdraw the editions of a record."""


@edition.command("list")
@name_argument
@kit.json_option
def list_editions(name: str, as_json: bool) -> None:
    """List a record's editions, oldest first."""
    from gateway.catalogue.identifiers import live_record

    gateway = kit.open_gateway(create=False)
    stored = live_record(gateway, name)
    rows = [edition_json(gateway, stored, each) for each in stored.editions]
    shown = rows if as_json else [row | {"files": len(row["files"])} for row in rows]
    print_rows(shown, as_json, "number", "state", "created", "published", "files")


@edition.command()
@name_argument
@number_argument
@click.option("--from", "since", metavar="DATE", help="The day on which it appears, in UTC.")
@note_option
def publish(name: str, number: int | None, since: str | None, note: str) -> None:
    """Publish an edition, by default the newest draft."""
    from gateway.catalogue.identifiers import live_record
    from gateway.records.file_access import parse_opening, publish_edition

    gateway = kit.open_gateway(create=False)
    record_id, moment = live_record(gateway, name).id, parse_opening(since) if since else None
    done = publish_edition(gateway, record_id, number, since=moment, actor=kit.actor(), note=note)
    kit.say(f"Edition {done.number} is published{f' from {since}' if since else ''}.")
    read_files(gateway, record_id)


@edition.command()
@name_argument
@number_argument
@note_option
def withdraw(name: str, number: int | None, note: str) -> None:
    """Close an edition, by default the one that readers get. Its files are kept."""
    from gateway.catalogue.editions import current_edition
    from gateway.catalogue.identifiers import live_record
    from gateway.records.file_access import withdraw_edition

    gateway = kit.open_gateway(create=False)
    record_id = live_record(gateway, name).id
    done = withdraw_edition(gateway, record_id, number, actor=kit.actor(), note=note)
    left = current_edition(live_record(gateway, record_id))
    readers = f"edition {left.number}" if left else "no files"
    kit.say(f"Edition {done.number} is withdrawn. Readers now get {readers}.")
    read_files(gateway, record_id)


def edition_json(gateway: "Gateway", stored: "StoredRecord", shown: "Edition") -> dict[str, Any]:
    import msgspec

    from gateway.catalogue import edition_models
    from gateway.catalogue.editions import files_of

    link = f"{gateway.settings.base_url.rstrip('/')}/record/{stored.id}"
    model = edition_models.Edition.of(shown, files_of(gateway, stored, shown), link)
    return dict(msgspec.to_builtins(model))


def read_files(gateway: "Gateway", record_id: str) -> None:
    from gateway.records.full_text import make_searchable

    for problem in make_searchable(gateway, [record_id]):
        kit.say(f"Warning: {problem.path} is kept, but not fully read. {problem.reason}")


COMMANDS = [edition]
