"""`gateway file`: the documents that a record holds."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gateway.cli import kit
from gateway.cli.commands.editions import edition_json, read_files
from gateway.cli.commands.record import name_argument, note_option
from gateway.cli.listing import print_rows

if TYPE_CHECKING:
    from gateway.application import Gateway
    from gateway.model.editions import Edition, Use
    from gateway.records.deposits import Deposit
    from gateway.store.stored import StoredRecord

_ACCESS = click.Choice(["public", "restricted", "private"])

draft_option = click.option("--draft", is_flag=True, help="Do not publish the edition yet.")
edition_option = click.option(
    "--edition", "number", type=int, metavar="N", help="By default the one that readers get."
)


@click.group()
def file() -> None:
    """Deposit, list, fetch and close the files of a record.

    A RECORD is an id, a permanent link, an OAI identifier or the source's own identifier.
    """


@file.command()
@name_argument
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option("--main", metavar="NAME", help="The file that the permanent link leads to.")
@click.option(
    "--use",
    type=click.Choice(["original", "supplement", "ocr", "licence", "master"]),
    help="What the files are.  [default: original]",
)
@click.option("--access", type=_ACCESS, help="Who may read them.  [default: public]")
@click.option("--embargo", metavar="DATE", help="The day on which they open, in UTC.")
@draft_option
@click.option("--later", is_flag=True, help="Return at once, and leave indexing to the worker.")
@note_option
@kit.json_option
def add(
    name: str,
    paths: tuple[str, ...],
    main: str | None,
    use: "Use | None",
    access: str | None,
    embargo: str | None,
    draft: bool,
    later: bool,
    note: str,
    as_json: bool,
) -> None:
    """Make the next edition, with these files added or replaced.

    A PATH is a file, a folder, or an http(s) address, which is linked and not fetched.
    """
    from dataclasses import replace

    from gateway.catalogue.identifiers import live_record
    from gateway.model.editions import ACCESS_NAMES
    from gateway.records.deposits import deposit
    from gateway.records.file_access import parse_embargo
    from gateway.records.new_files import files_at
    from gateway.records.versioning import authored

    gateway = kit.open_gateway(create=False)
    stored = live_record(gateway, name)
    level, until = ACCESS_NAMES.get(access or ""), parse_embargo(embargo)
    files = [replace(f, use=use, access=level, embargo=until) for p in paths for f in files_at(p)]
    done = deposit(
        gateway,
        stored.id,
        files,
        main=main,
        state="draft" if draft else "published",
        paginate=True,
        author=authored(kit.actor(), "files deposited", note),
    )
    _tell(gateway, done, as_json)
    if not later:
        read_files(gateway, stored.id)


@file.command("list")
@name_argument
@edition_option
@kit.json_option
def list_files(name: str, number: int | None, as_json: bool) -> None:
    """List the files of an edition, closed ones too."""
    from gateway.catalogue.identifiers import live_record

    gateway = kit.open_gateway(create=False)
    stored = live_record(gateway, name)
    found = stored.editions or number is not None
    rows = edition_json(gateway, stored, _chosen(stored, number))["files"] if found else []
    columns = ("path", "size", "media_type", "use", "page", "access", "embargo", "main")
    shown = rows if as_json else [row | {"main": "yes" if row["main"] else ""} for row in rows]
    print_rows(shown, as_json, *columns)


@file.command()
@name_argument
@click.argument("path", metavar="[PATH]", required=False)
@edition_option
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The file to write. By default standard output.",
)
def get(name: str, path: str | None, number: int | None, output: Path | None) -> None:
    """Write out a file, by default the main one, and check it."""
    from contextlib import nullcontext

    from gateway.catalogue.editions import file_at
    from gateway.catalogue.identifiers import live_record
    from gateway.records.new_files import clean_path
    from gateway.system.atomic_files import replacing

    gateway = kit.open_gateway(create=False)
    stored = live_record(gateway, name)
    chosen = _chosen(stored, number)
    found = file_at(gateway, stored, chosen, clean_path(path)) if path else chosen.main
    if found is None:
        raise click.ClickException(
            f"Edition {chosen.number} has no such file. `gateway file list` shows them."
        )
    if found.url:
        raise click.ClickException(f"{found.path} is not kept here. It is at {found.url}")
    to_stdout = output is None or str(output) == "-"
    target = replacing(output) if output and not to_stdout else None
    with target or nullcontext(sys.stdout.buffer) as stream:
        gateway.assets.copy(found.sha256, stream)


@file.command()
@name_argument
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@draft_option
@note_option
@kit.json_option
def remove(name: str, paths: tuple[str, ...], draft: bool, note: str, as_json: bool) -> None:
    """Make the next edition, without these files. Earlier editions keep them."""
    from gateway.catalogue.identifiers import live_record
    from gateway.records.deposits import deposit
    from gateway.records.versioning import authored

    gateway = kit.open_gateway(create=False)
    done = deposit(
        gateway,
        live_record(gateway, name).id,
        (),
        remove=paths,
        state="draft" if draft else "published",
        author=authored(kit.actor(), "files removed", note),
    )
    _tell(gateway, done, as_json)
    read_files(gateway, done.record.id)


@file.command("access")
@name_argument
@click.argument("paths", metavar="[PATH]...", nargs=-1)
@click.option("--to", "access", type=_ACCESS, help="Who may read them.")
@click.option("--embargo", metavar="DATE", help="The day on which they open, or `none`.")
@note_option
def set_access(
    name: str, paths: tuple[str, ...], access: str | None, embargo: str | None, note: str
) -> None:
    """Close or open some files, or all, in every edition."""
    from gateway.catalogue.identifiers import live_record
    from gateway.model.editions import ACCESS_NAMES
    from gateway.records.file_access import parse_embargo, set_file_access

    if not (access or embargo):
        raise click.UsageError("Give --to, --embargo or both.")
    gateway = kit.open_gateway(create=False)
    old = live_record(gateway, name)
    new = set_file_access(
        gateway,
        old.id,
        paths or None,
        access=ACCESS_NAMES.get(access or ""),
        embargo=parse_embargo(embargo),
        actor=kit.actor(),
        note=note,
    )
    kit.say("Nothing has changed." if new.version == old.version else "Access is changed.")
    read_files(gateway, old.id)


@file.command()
@name_argument
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option("--edition", "number", type=int, metavar="N", help="Only the bytes that it has.")
@click.confirmation_option(prompt="Erased files cannot be brought back. Go ahead?")
def erase(name: str, paths: tuple[str, ...], number: int | None) -> None:
    """Remove files for good, from every edition and from the history."""
    from gateway.catalogue.identifiers import one_record
    from gateway.records.file_erasure import erase_files

    gateway = kit.open_gateway(create=False)
    record_id = one_record(gateway, name).id
    done = erase_files(gateway, record_id, paths, edition=number, actor=kit.actor())
    del click.get_current_context().params["paths"]  # The audit log is not to name them again.
    kit.say(f"Files erased: {done.erased:,}. Earlier backups still hold them.")
    for warning in done.warnings:
        kit.say(f"Warning: {warning}")
    kit.finish("partial" if done.warnings else "complete")


def _chosen(stored: "StoredRecord", number: int | None) -> "Edition":
    from gateway.catalogue.editions import current_edition, edition_numbered

    if number is not None:
        return edition_numbered(stored, number)
    if not stored.editions:
        raise click.ClickException(f"The record {stored.id} has no files.")
    return current_edition(stored) or stored.editions[-1]


def _tell(gateway: "Gateway", done: "Deposit", as_json: bool) -> None:
    from gateway.catalogue.editions import may_read
    from gateway.model.audience import Audience

    if as_json:
        kit.print_json(edition_json(gateway, done.record, done.edition))
    elif not done.changed:
        kit.say(f"Nothing has changed: edition {done.edition.number} has just these files.")
    else:
        public = sum(may_read(done.record, done.edition, each, Audience()) for each in done.files)
        state = "a draft" if done.edition.state == "draft" else done.edition.state
        kit.say(
            f"Edition {done.edition.number} is {state}. "
            f"Files: {len(done.files):,}, of which public: {public:,}."
        )


COMMANDS = [file]
