"""`gateway compact`."""

from typing import TYPE_CHECKING

import click

from gateway.cli import kit
from gateway.cli.progress import progress
from gateway.model.times import iso_time

if TYPE_CHECKING:
    from gateway.operations.compacting import Plan


@click.command()
@click.option(
    "--keep",
    metavar="N",
    type=click.IntRange(min=1),
    help="Keep each record's last N versions; 1 is the current one alone.",
)
@click.option("--older-than", metavar="AGE", help="Drop only what was replaced this long ago: 90d.")
@click.option("--yes", is_flag=True, help="Do not ask.")
@click.option("--dry-run", is_flag=True, help="Only tell what would happen.")
@kit.json_option
def compact(
    keep: int | None, older_than: str | None, yes: bool, dry_run: bool, as_json: bool
) -> None:
    """Drop old versions, pack records, and free the space.

    With neither --keep nor --older-than, every version is kept.
    """
    from gateway.operations import compacting

    age = None if older_than is None else compacting.parse_age(older_than)
    gateway = kit.open_gateway(create=False)
    plan = compacting.plan_compaction(gateway, keep=keep, older_than=age)
    for line in _forecast(plan, chosen=keep is not None or age is not None):
        click.echo(line, err=as_json)
    report = {"versions": len(plan.changes), "runs": [run.id for run in plan.runs]}
    if dry_run:
        kit.say("This was a dry run: nothing has changed.")
    else:
        if plan.changes and not yes:
            click.confirm("Drop them for good?", abort=True, err=True)
        with progress("Compacting") as show:
            done = compacting.compact(gateway, plan, lambda step: show(step, None))
        report |= {"bytes_before": done.bytes_before, "bytes_after": done.bytes_after}
        before, after = done.bytes_before / 1e6, done.bytes_after / 1e6
        click.echo(f"The store took {before:,.1f} MB, and now takes {after:,.1f} MB.", err=as_json)
        if not done.settled:
            kit.say("A backup or another long read is under way. Compact again when it has ended.")
    if as_json:
        kit.print_json(report)


def _forecast(plan: "Plan", *, chosen: bool) -> list[str]:
    if not chosen:
        return ["Every version is kept. To drop some, give --keep or --older-than."]
    lines = [f"Earlier versions to drop: {len(plan.changes):,}."]
    if not plan.runs:
        return [*lines, "Every run that can be undone now stays so."]
    return [
        *lines,
        "These runs can then no longer be undone:",
        *(
            f"  run {run.id}: {run.kind} of {run.source}, {iso_time(run.started)}"
            for run in plan.runs
        ),
    ]


COMMANDS = [compact]
