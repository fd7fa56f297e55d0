"""`gateway record`: showing, making, editing, deleting and restoring single records."""

from typing import TYPE_CHECKING

import click

from gateway.cli import kit
from gateway.cli.telling import warn_of_similar_source

if TYPE_CHECKING:
    from gateway.editing.values import Draft
    from schemas import AttributeSchema, Value

name_argument = click.argument("name", metavar="RECORD")
values_argument = click.argument(
    "pairs", metavar="ATTRIBUTE[@LANG]=TEXT...", nargs=-1, required=True
)
note_option = click.option("--note", default="", metavar="TEXT", help="Why, for the history.")


@click.group()
def record() -> None:
    """Show, make, edit, delete, restore and erase records.

    A RECORD is an id, a permanent link, an OAI identifier or the source's own identifier.
    """


@record.command()
@click.argument("name", metavar="RECORD")
@click.option("--to", "form", metavar="FORMAT", default="jsonl", show_default=True)
@click.option("--version", type=int, help="An earlier version, by its number.")
@click.option("--as-of", metavar="DATE", help="The version of this day or time, in UTC.")
def show(name: str, form: str, version: int | None, as_of: str | None) -> None:
    """Print a record, hidden or not, in any output format."""
    from gateway.catalogue.links import record_document
    from gateway.catalogue.privacy import whole_record
    from gateway.editing.history import live_version

    gateway = kit.open_gateway(create=False)
    stored = live_version(gateway, name, version, as_of)
    document = record_document(whole_record(gateway, stored), form, gateway.attributes)
    click.echo(document, nl=False)


@record.command()
@click.argument("names", metavar="RECORD...", nargs=-1, required=True)
def delete(names: tuple[str, ...]) -> None:
    """Delete records. One that its source sends again comes back, unlike a hidden one."""
    from gateway.records.visibility import delete_records

    kit.say(f"Records deleted: {delete_records(kit.open_gateway(), names, kit.actor()):,}.")


@record.command()
@click.argument("names", metavar="[RECORD]...", nargs=-1)
@click.option("--source", metavar="NAME", help="Erase every record of this source.")
@click.option("--yes", is_flag=True, help="Do not ask first.")
def erase(names: tuple[str, ...], source: str | None, yes: bool) -> None:
    """Erase records for good, with their originals and history.

    Only a tombstone stays, and the record is not taken in again. Backups are not touched.
    """
    from gateway.catalogue.identifiers import one_record
    from gateway.records.erasure import erase_records, erase_source

    if bool(names) == bool(source):
        raise click.UsageError("Give either RECORDs or --source.")
    gateway = kit.open_gateway(create=False)
    rows = [one_record(gateway, name) for name in names]
    # The audit log takes the arguments from here, and an identifier may be somebody's name.
    ids = click.get_current_context().params["names"] = [row.id for row in rows]
    if not yes:
        for row in rows:
            kit.say(f"{row.id}  {gateway.attributes.title(row.record) or '(deleted)'}")
        what = f"every record of {source!r}" if source else "these records"
        click.confirm(f"Erase {what}? This cannot be undone.", abort=True, err=True)
    actor = kit.actor()
    done = erase_source(gateway, source, actor) if source else erase_records(gateway, ids, actor)
    kit.say(f"Records erased: {done.erased:,}. Earlier backups still hold them.")
    for warning in done.warnings:
        kit.say(warning)
    kit.finish("partial" if done.warnings else "complete")


@record.command()
@values_argument
@click.option("--source", default="local", show_default=True, metavar="NAME")
@click.option("--identifier", default="", help="Its key in the source. By default a new UUID.")
@click.option("--collection", "collections", multiple=True, help="A collection to put it in.")
@note_option
def create(
    pairs: tuple[str, ...], source: str, identifier: str, collections: tuple[str, ...], note: str
) -> None:
    """Make a record, and print its id."""
    from gateway.editing.records import create_record

    gateway = kit.open_gateway()
    warn_of_similar_source(gateway, source)
    created = create_record(
        gateway,
        _drafts(pairs, gateway.attributes),
        source=source,
        identifier=identifier,
        collections=collections,
        actor=kit.actor(),
        note=note,
    )
    click.echo(created.id)


@record.command()
@name_argument
@values_argument
@note_option
def edit(name: str, pairs: tuple[str, ...], note: str) -> None:
    """Replace the values of the attributes named. Repeat one for several; no text empties it."""
    from gateway.catalogue.identifiers import one_record
    from gateway.editing.records import edit_record

    gateway = kit.open_gateway(create=False)
    old = one_record(gateway, name)
    drafts = _drafts(pairs, gateway.attributes, old.values)
    new = edit_record(gateway, old.id, drafts, version=old.version, actor=kit.actor(), note=note)
    _tell(old.version, new.version)


@record.command()
@name_argument
@click.argument("attributes", metavar="[ATTRIBUTE]...", nargs=-1)
def uncorrect(name: str, attributes: tuple[str, ...]) -> None:
    """Drop the correction of some attributes, or of all.

    They then follow the source again.
    """
    from gateway.catalogue.identifiers import one_record
    from gateway.editing.records import drop_correction

    gateway = kit.open_gateway(create=False)
    old, ids = one_record(gateway, name), [gateway.attributes.named(a).id for a in attributes]
    new = drop_correction(gateway, old.id, ids or None, version=old.version, actor=kit.actor())
    _tell(old.version, new.version)


@record.command()
@name_argument
@kit.json_option
def history(name: str, as_json: bool) -> None:
    """List a record's versions, newest first, with what each changed."""
    from gateway.catalogue.identifiers import one_record
    from gateway.editing.history import history_of
    from gateway.editing.json_models import Version

    gateway = kit.open_gateway(create=False)
    for step in history_of(gateway, one_record(gateway, name).id):
        version = Version.of(step, gateway.attributes)
        if as_json:
            kit.print_json(version.as_json())
        else:
            click.echo(f"{version}\n")


@record.command()
@name_argument
@click.argument("restored", metavar="[VERSION]", type=int, required=False)
@click.option("--as-of", metavar="DATE", help="The version of this day or time, in UTC.")
@note_option
def restore(name: str, restored: int | None, as_of: str | None, note: str) -> None:
    """Bring back an earlier version of a record, deleted or not.

    It is stored as a new version.
    """
    from gateway.catalogue.identifiers import one_record
    from gateway.editing.history import parse_moment, restore_version, version_as_of

    if (restored is None) == (as_of is None):
        raise click.UsageError("Give either a VERSION or --as-of.")
    gateway = kit.open_gateway(create=False)
    old = one_record(gateway, name)
    if restored is None:
        restored = version_as_of(gateway, old.id, parse_moment(as_of or "")).version
    new = restore_version(gateway, old.id, restored, actor=kit.actor(), note=note)
    _tell(old.version, new.version)


def _drafts(
    pairs: tuple[str, ...], attributes: "AttributeSchema", present: tuple["Value", ...] = ()
) -> dict[str, list["Draft"]]:
    """A text that is `present` keeps its scheme and authority, which cannot be typed here."""
    from gateway.editing.values import Draft

    drafts: dict[str, list[Draft]] = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not equals:
            raise click.UsageError(f"Write {pair!r} as ATTRIBUTE=TEXT, such as title@pl=Lalka.")
        name, _, lang = key.partition("@")
        attribute = attributes.named(name).id
        same = (Draft.of(each) for each in present if each[:2] == (attribute, text))
        draft = next(same, Draft(text))
        drafts.setdefault(attribute, []).append(draft._replace(lang=lang or draft.lang))
    return drafts


def _tell(old: int, new: int) -> None:
    kit.say("Nothing has changed." if old == new else f"The record is now at version {new}.")


COMMANDS = [record]
