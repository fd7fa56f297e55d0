"""Commands that run harvests and show runs: harvest and runs."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import click

from gateway.cli import kit
from gateway.cli.commands.alerts import send_after_command
from gateway.cli.progress import progress
from gateway.cli.telling import tell_causes

if TYPE_CHECKING:
    from gateway.harvesting.reports import HarvestReport
    from gateway.model.counts import Counts

_RUN_COLUMNS = (
    *("run", "kind", "source", "started", "status"),
    *("added", "updated", "unchanged", "deleted", "skipped", "quarantined", "repaired"),
)


@click.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--full", is_flag=True, help="Read everything again, and sweep for silent deletions.")
@click.option("--due", is_flag=True, help="Only the sources whose schedules call for a run.")
@click.option("--confirm-deletions", is_flag=True, help="Sweep, and let held deletions happen.")
@click.option("--force", is_flag=True, help="Go ahead although the partner asked us to wait.")
@kit.json_option
def harvest(names: tuple[str, ...], as_json: bool, **choices: bool) -> None:
    """Harvest the named sources, or all of them."""
    from gateway.harvesting.harvests import harvest_sources
    from gateway.harvesting.reports import overall_status

    if choices["confirm_deletions"] and not names:
        raise click.UsageError("--confirm-deletions needs the name of a source.")
    gateway = kit.open_gateway(create=False)
    reports = []
    seen: dict[str, int] = {}
    with progress("Harvesting") as show:

        def advance(name: str, counts: "Counts") -> None:
            seen[name] = counts.seen
            show(f"{sum(seen.copy().values()):,} records", None)

        runs = harvest_sources(gateway, names, actor=kit.actor(), on_progress=advance, **choices)
        for report in runs:
            reports.append(report)
            _print_report(report, as_json)
    if not reports and not choices["due"]:
        kit.say("There is no source to harvest. Add one with `gateway source add NAME URL`.")
    send_after_command(gateway)
    kit.finish(overall_status(reports))


@click.command()
@click.argument("which", metavar="[RUN|SOURCE]", required=False)
@click.option("--source", help="Only this source's runs.")
@click.option("--limit", type=click.IntRange(1, 10**6), default=20, show_default=True)
@kit.json_option
def runs(which: str | None, source: str | None, limit: int, as_json: bool) -> None:
    """List harvests, imports and other runs, or show one.

    The newest comes first. Give a run's number to show it.
    """
    from gateway.harvesting.reports import describe_run

    gateway = kit.open_gateway(create=False)
    store = gateway.store
    if which and which.isdecimal() and len(which) < 20:
        run = describe_run(gateway, store.runs.get(int(which)))
        if as_json:
            kit.print_json(run)
        else:
            print_fields(run)
        return
    if (source := source or which) and not store.sources.find(source, removed=True):
        store.sources.get(source)
    found = [describe_run(gateway, run) for run in store.runs.latest(source=source, limit=limit)]
    if as_json:
        for run in found:
            kit.print_json(run)
    else:
        print_runs(found)


def print_runs(described: Iterable[Mapping[str, Any]]) -> None:
    headings = [column.capitalize() for column in _RUN_COLUMNS]
    kit.print_table(headings, ([run[column] for column in _RUN_COLUMNS] for run in described))


def print_fields(fields: Mapping[str, Any]) -> None:
    """A line for each field that says something, or for each of its entries."""
    rows = []
    for name, value in fields.items():
        if isinstance(value, dict):
            value = [f"{key}: {entry}" for key, entry in value.items()]
        entries = value if isinstance(value, list | tuple) else [value]
        shown = [
            "yes" if e is True else e for e in entries if e is not False and e not in (None, "")
        ]
        label = "URL" if name == "url" else name.replace("_", " ").capitalize()
        rows += [("" if index else label, entry) for index, entry in enumerate(shown)]
    kit.print_table([str(cell) for cell in rows[0]], rows[1:])


def _print_report(report: "HarvestReport", as_json: bool) -> None:
    name = report.source
    if as_json:
        kit.print_json(report.as_json())
    elif report.run is None:
        click.echo(f"{name}: {report.status}")
    else:
        repairs = ", ".join(f"{count} {kind}" for kind, count in report.counts.repairs.items())
        line = f"{name} (run {report.run}): {report.status}. {report.counts}"
        line += f" ({repairs})" if repairs else ""
        if report.announced is not None:
            line += f"; {report.received} of {report.announced} announced"
        click.echo(line)
    for warning in report.warnings:
        kit.say(f"{name}: Warning: {warning}")
    tell_causes(f"{name}: Quarantined", report.causes, report.counts.quarantined)
    if report.error or report.advice:
        kit.say(" ".join(filter(None, (f"{name}:", report.error, report.advice))))


COMMANDS = [harvest, runs]
