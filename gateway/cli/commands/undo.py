"""`gateway undo`."""

from typing import TYPE_CHECKING

import click

from gateway.cli import kit
from gateway.cli.progress import progress

if TYPE_CHECKING:
    from gateway.editing.undoing import UndoReport


@click.command()
@click.argument("run_id", metavar="RUN", type=int)
@click.option("--dry-run", is_flag=True, help="Only tell what would happen.")
@kit.json_option
def undo(run_id: int, dry_run: bool, as_json: bool) -> None:
    """Take back an import, harvest, remap or undo. `gateway runs` lists them.

    Records that have been changed since are left alone, and listed.
    """
    from gateway.editing.undoing import changed_by, left_alone, preview_undo, undo_run

    gateway = kit.open_gateway(create=False)
    if dry_run:
        report = preview_undo(gateway, run_id)
    else:
        with progress("Undoing") as show:
            report = undo_run(
                gateway, run_id, actor=kit.actor(), on_progress=lambda c: show(f"{c.seen:,}", None)
            )
    if as_json:
        kit.print_json(report.as_json())
    else:
        click.echo(_summary(report))
        whole = len(report.left_alone) == report.counts.skipped
        for each in report.left_alone if whole else left_alone(gateway, run_id):
            cells = (each.id, each.identifier, each.modified, each.actor, each.reason, each.title)
            click.echo("\t".join(cells))
    for warning in report.warnings:
        kit.say(warning)
    if dry_run:
        kit.say("This was a dry run: nothing has changed.")
    elif changed_by(report.counts):
        kit.say(f"To take this back in turn: gateway undo {report.run}")
    kit.finish(report.status)


def _summary(report: "UndoReport") -> str:
    counts = report.counts
    if not counts.seen:
        return f"Run {report.undoes} changed no record, so there is nothing to undo."
    return (
        f"Run {report.undoes} ({report.source}): {counts.deleted:,} deleted, "
        f"{counts.updated:,} set back, {counts.added:,} brought back, "
        f"{counts.unchanged:,} already as they were, "
        f"{counts.skipped:,} changed since and left alone{':' if counts.skipped else '.'}"
    )


COMMANDS = [undo]
