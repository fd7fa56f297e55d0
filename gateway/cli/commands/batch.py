"""`gateway batch`: changing many records at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gateway.cli import kit
from gateway.cli.choices import OUTPUT_FORMAT
from gateway.cli.progress import progress
from gateway.cli.telling import tell_causes
from schemas.text import legal_xml

if TYPE_CHECKING:
    from gateway.application import Gateway
    from gateway.editing.batch.actions import Action, Verb
    from gateway.editing.batch.runs import BatchReport
    from gateway.editing.batch.selection import Selection

Command = Callable[..., None]


@dataclass
class _Batch:
    """The records that the command line names, and how it wants the work done."""

    gateway: "Gateway"
    selection: "Selection"
    dry_run: bool = False
    note: str = ""
    as_json: bool = False

    def attribute(self, name: str) -> str:
        return self.gateway.attributes.named(name).id

    def do(self, verb: "Verb", **particulars: Any) -> None:
        from gateway.editing.batch.actions import Action
        from gateway.editing.batch.runs import preview_batch, run_batch

        action = Action(verb, **particulars)
        with progress("Changing") as show:
            how: dict[str, Any] = {"on_progress": lambda done, share: show(f"{done:,}", share)}
            if not self.dry_run:
                how |= {"actor": kit.actor(), "note": self.note}
            work = preview_batch if self.dry_run else run_batch
            report = work(self.gateway, self.selection, action, **how)
        if self.as_json:
            kit.print_json(report.as_json())
        else:
            self._tell(report, action)
        if self.dry_run:
            kit.say("This was a dry run: nothing has changed.")
        elif report.runs:
            kit.say(f"To take it back: gateway batch undo {report.runs[0]}")
        kit.finish(report.status)

    def _tell(self, report: "BatchReport", action: "Action") -> None:
        counts = report.counts
        click.echo(
            f"{counts.seen:,} chosen: {counts.updated:,} changed, {counts.deleted:,} deleted, "
            f"{counts.unchanged:,} unchanged, {counts.skipped:,} skipped"
        )
        if counts.skipped:
            kit.say("A record is skipped if it would be left with no values, or with too many.")
        if self.dry_run:
            self._show_examples(report, action)

    def _show_examples(self, report: "BatchReport", action: "Action") -> None:
        from gateway.editing.batch.actions import revision_for
        from gateway.editing.history import differences

        gateway = self.gateway
        revision = revision_for(gateway, action, self.selection.permissions, dry_run=True)
        for row in sorted(gateway.store.records.many(report.examples).values()):
            lines = [f"{row.id}  {gateway.attributes.title(row.record) or row.identifier}"]
            for change in differences(row.values, revision(row).values) if action.attribute else ():
                lines += (f"  - {value.text}" for value in change.removed)
                lines += (f"  + {value.text}" for value in change.added)
            click.echo(legal_xml("\n".join(lines)))


def _choosing(command: Command) -> Command:
    """Give a command the options that choose records, and a `_Batch` as its first argument."""

    @click.option("--record", "names", metavar="RECORD", multiple=True, help="This record.")
    @click.option("--query", help="The records that this search finds; '*' finds them all.")
    @click.option("--source", metavar="NAME", help="The records of this source.")
    @wraps(command)
    def chosen(names: tuple[str, ...], query: str | None, source: str | None, **rest: Any) -> None:
        from gateway.catalogue.identifiers import live_record
        from gateway.editing.batch.selection import Selection

        # An empty --query is more often an unset shell variable than a wish for every record.
        if bool(names) == bool((query or "").strip() or source):
            raise click.UsageError("Choose records with --record, or with --query or --source.")
        gateway = kit.open_gateway(create=False)
        ids = tuple(live_record(gateway, name).id for name in names)
        how = {name: rest.pop(name) for name in ("dry_run", "note", "as_json") if name in rest}
        command(_Batch(gateway, Selection(ids, query or "", source or ""), **how), **rest)

    return chosen


def _changing(command: Command) -> Command:
    command = kit.json_option(_choosing(command))
    command = click.option("--note", default="", help="Why, for the records' history.")(command)
    return click.option("--dry-run", is_flag=True, help="Only show what would change.")(command)


@click.group()
def batch() -> None:
    """Change many records at once, and undo it."""


@batch.command()
@click.argument("attribute", metavar="ATTRIBUTE[@LANG]")
@click.argument("text")
@_changing
def add(chosen: _Batch, attribute: str, text: str) -> None:
    """Add a value to the records that lack it."""
    name, _, lang = attribute.partition("@")
    chosen.do("add", attribute=chosen.attribute(name), text=text, lang=lang)


@batch.command()
@click.argument("attribute")
@click.argument("old", nargs=-1, required=True)
@click.argument("new")
@click.option("--within", is_flag=True, help="Also where OLD is only part of a value.")
@_changing
def replace(chosen: _Batch, attribute: str, old: tuple[str, ...], new: str, within: bool) -> None:
    """Replace a value, or merge several spellings into one."""
    pairs = dict.fromkeys(old, new)
    chosen.do("replace", attribute=chosen.attribute(attribute), replacements=pairs, within=within)


@batch.command()
@click.argument("attribute")
@click.argument("text", required=False)
@click.option("--all", "every", is_flag=True, help="Remove all of the attribute's values.")
@_changing
def remove(chosen: _Batch, attribute: str, text: str | None, every: bool) -> None:
    """Remove a value."""
    if every == (text is not None):
        raise click.UsageError("Give either the value to remove or --all.")
    chosen.do("remove", attribute=chosen.attribute(attribute), text=text)


@batch.command()
@click.argument("collection")
@click.option("--keep", is_flag=True, help="Leave them in their other collections too.")
@_changing
def move(chosen: _Batch, collection: str, keep: bool) -> None:
    """Move the records to a collection."""
    chosen.do("put" if keep else "move", collection=collection)


@batch.command()
@_changing
def hide(chosen: _Batch) -> None:
    """Hide the records from readers and harvesters."""
    chosen.do("hide")


@batch.command()
@_changing
def reveal(chosen: _Batch) -> None:
    """Show hidden records again."""
    chosen.do("reveal")


@batch.command()
@_changing
def delete(chosen: _Batch) -> None:
    """Delete the records."""
    chosen.do("delete")


@batch.command()
@click.option("--to", required=True, type=OUTPUT_FORMAT, help="The format to write.")
@click.option("--output", required=True, type=click.Path(dir_okay=False, path_type=Path))
@click.option("--dry-run", is_flag=True, help="Only count the records.")
@_choosing
def export(chosen: _Batch, to: str, output: Path) -> None:
    """Write the records, hidden ones too, to a file."""
    from gateway.model.audience import Audience
    from gateway.publishing.exporting import export_records
    from gateway.system.atomic_files import replacing

    ids = [row.id for rows in chosen.selection.rows(chosen.gateway) for row in rows]
    if chosen.dry_run:
        click.echo(f"{len(ids):,} chosen")
        return
    with replacing(output) as file:
        done = export_records(
            chosen.gateway, to, file, ids=ids, audience=Audience(sees_hidden=True)
        )
    tell_causes("Not written", done.causes, done.counts.quarantined)
    kit.say(f"{done.counts.added:,} of {len(ids):,} written")
    kit.finish("partial" if done.counts.quarantined else "complete")


@batch.command()
@click.argument("attribute")
@kit.json_option
@_choosing
def spellings(chosen: _Batch, attribute: str) -> None:
    """List the values that are probably spellings of one another."""
    from gateway.editing.batch.spellings import clusters, count_values

    counts = count_values(chosen.gateway, chosen.selection, chosen.attribute(attribute))
    groups = clusters(counts)
    if chosen.as_json:
        kit.print_json([[{"text": t, "records": counts[t]} for t in each] for each in groups])
    elif groups:
        rows = ((n, counts[text], text) for n, group in enumerate(groups, 1) for text in group)
        kit.print_table(("GROUP", "RECORDS", "VALUE"), rows)
        kit.say("To merge a group: gateway batch replace ATTRIBUTE OLD... NEW --query '*'")
    else:
        kit.say(f"No two of the {len(counts):,} values are nearly the same.")


@batch.command()
@click.argument("run_id", metavar="RUN", type=int)
def undo(run_id: int) -> None:
    """Take back the whole batch that a run was part of."""
    from gateway.editing.batch.runs import undo_batch

    gateway = kit.open_gateway(create=False)
    if not (key := gateway.store.runs.get(run_id).details.get("batch")):
        raise click.ClickException(f"Run {run_id} is not a batch edit. Use `gateway undo`.")
    reports = undo_batch(gateway, key, actor=kit.actor())
    for each in reports:
        click.echo(
            f"Run {each.undoes} ({each.source}): {each.counts.updated + each.counts.added:,} set "
            f"back, {each.counts.skipped:,} changed since and left alone"
        )
    kit.finish("partial" if any(each.counts.skipped for each in reports) else "complete")


COMMANDS = [batch]
