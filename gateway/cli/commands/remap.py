"""`gateway remap` and `gateway quarantine`."""

import sys
from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING

import click

from gateway.cli import kit
from gateway.cli.progress import progress
from gateway.cli.telling import tell_causes
from gateway.model.times import iso_time
from schemas.text import legal_xml

if TYPE_CHECKING:
    from gateway.ingest.remapping import RemapReport
    from gateway.store.quarantine import Quarantined

mapping_option = click.option("--mapping", metavar="NAME|FILE", help="Use this mapping instead.")
dry_run_option = click.option(
    "--dry-run", is_flag=True, help="Count what would happen, and change nothing."
)
source_option = click.option("--source", help="Only this source's entries.")
ids_argument = click.argument("ids", metavar="[ID]...", type=int, nargs=-1)


def _report(reports: Sequence["RemapReport"], as_json: bool) -> None:
    for report in reports:
        tell_causes("Quarantined", report.causes, report.counts.quarantined)
        if as_json:
            kit.print_json(report.as_json())
        else:
            run = f"run {report.run}" if report.run else "dry run, nothing changed"
            click.echo(f"{report.source} ({run}): {report.counts}")
    if not reports:
        kit.say("There is nothing to do.")
    kit.finish("complete" if all(each.status == "complete" for each in reports) else "partial")


@click.command()
@click.argument("source", required=False)
@mapping_option
@click.option("--built-in", is_flag=True, help="Go back to the built-in mappings.")
@dry_run_option
@kit.json_option
def remap(
    source: str | None, mapping: str | None, built_in: bool, dry_run: bool, as_json: bool
) -> None:
    """Apply the mappings to the stored originals again."""
    from gateway.catalogue.mappings import choose_mapping
    from gateway.ingest import remapping

    if mapping and built_in:
        raise click.UsageError("Give --mapping or --built-in, not both.")
    if (mapping or built_in) and not source:
        raise click.UsageError("Name the SOURCE whose mapping is to change.")
    gateway = kit.open_gateway(create=False)
    if source:
        gateway.store.sources.get(source)
    chosen = choose_mapping(gateway, mapping, keep=not dry_run, source=source)
    with progress("Remapping") as show:
        reports = remapping.remap(
            gateway,
            source,
            mapping=chosen,
            built_in=built_in,
            dry_run=dry_run,
            actor=kit.actor(),
            on_progress=lambda counts: show(f"{counts.seen:,} records", None),
        )
    waiting = gateway.store.quarantine.sizes()
    if waiting.get(source) if source else waiting:
        kit.say("Some records are in the quarantine: `gateway quarantine retry` tries them again.")
    _report(reports, as_json)


@click.group()
def quarantine() -> None:
    """See and retry the records that could not be taken in."""


def _facts(entry: "Quarantined") -> dict[str, object]:
    return {
        "id": entry.id,
        "source": entry.source,
        "identifier": entry.identifier or None,
        "position": entry.position,
        "reason": entry.reason,
        "repairs": list(entry.item.repairs),
        "run": entry.run,
        "arrived": iso_time(entry.arrived),
        "format": entry.item.original.format if entry.item.original else None,
    }


@quarantine.command("list")
@source_option
@click.option(
    "--limit", type=click.IntRange(1, 10**9), default=100, help="List at most this many (100)."
)
@kit.json_option
def list_(source: str | None, limit: int, as_json: bool) -> None:
    """List the entries with their reasons, oldest first."""
    from gateway.ingest.quarantine import entries

    gateway = kit.open_gateway(create=False)
    listed = [_facts(entry) for entry in islice(entries(gateway, source), limit)]
    if as_json:
        kit.print_json(listed)
    elif listed:
        columns = ("id", "source", "position", "reason")
        kit.print_table([c.upper() for c in columns], ([e[c] for c in columns] for e in listed))
    else:
        kit.say("The quarantine is empty.")
    sizes = gateway.store.quarantine.sizes()
    if (total := sizes.get(source, 0) if source else sum(sizes.values())) > len(listed):
        kit.say(f"These are the first {len(listed)} of {total}; --limit shows more.")


@quarantine.command()
@click.argument("entry_id", metavar="ID", type=int)
@click.option("--original", is_flag=True, help="Write only the original bytes, to save and mend.")
@kit.json_option
def show(entry_id: int, original: bool, as_json: bool) -> None:
    """Show an entry and its original."""
    from gateway.ingest.quarantine import entry

    found = entry(kit.open_gateway(create=False), entry_id)
    data = found.item.original.data if found.item.original else b""
    if original:
        sys.stdout.buffer.write(data)
        return
    facts, text = _facts(found), data.decode(errors="backslashreplace")
    if as_json:
        kit.print_json({**facts, "original": text})
        return
    for name, fact in (facts | {"repairs": ", ".join(found.item.repairs)}).items():
        if fact:
            click.echo(legal_xml(f"{name + ':':12}{fact}"))
    # MARC's separators are control characters, and would vanish.
    click.echo("\n" + legal_xml(text.replace("\x1e", "\n").replace("\x1f", "$")))


@quarantine.command()
@ids_argument
@source_option
@mapping_option
@dry_run_option
@kit.json_option
def retry(
    ids: tuple[int, ...], source: str | None, mapping: str | None, dry_run: bool, as_json: bool
) -> None:
    """Take in the named entries, or all, if they can now be mapped."""
    from gateway.catalogue.mappings import choose_mapping
    from gateway.ingest import quarantine

    if ids and source:
        raise click.UsageError("Give IDs or --source, not both.")
    gateway = kit.open_gateway(create=False)
    chosen = choose_mapping(gateway, mapping, keep=not dry_run, source=source)
    _report(
        quarantine.retry(gateway, ids, source, mapping=chosen, dry_run=dry_run, actor=kit.actor()),
        as_json,
    )


@quarantine.command()
@ids_argument
@source_option
@click.option("--all", "everything", is_flag=True, help="Every entry.")
def discard(ids: tuple[int, ...], source: str | None, everything: bool) -> None:
    """Drop entries for good."""
    from gateway.ingest import quarantine

    if bool(ids) + bool(source) + everything != 1:
        raise click.UsageError("Say which: give IDs, --source or --all.")
    dropped = quarantine.discard(kit.open_gateway(create=False), ids, source)
    click.echo(f"{dropped} discarded.")


COMMANDS = [remap, quarantine]
