"""The command that reports on the quality of a source's records."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import click

from gateway.cli import kit
from gateway.cli.progress import progress

if TYPE_CHECKING:
    from gateway.application import Gateway
    from gateway.quality.reports import Report

_UNMAPPED_SHOWN = 25


@click.command()
@click.argument("names", metavar="[SOURCE]...", nargs=-1)
@click.option("--records", "key", metavar="FIGURE", help="List the records behind one figure.")
@click.option(
    "--thorough", is_flag=True, help="Count unmapped fields in all records, not a sample."
)
@click.option(
    "--profile",
    type=click.Choice(["europeana", "openaire", "datacite"]),
    help="List the records that this aggregator would refuse, and why.",
)
@click.option("--csv", "as_csv", is_flag=True, help="Print the result as CSV.")
@kit.json_option
def report(
    names: tuple[str, ...],
    key: str | None,
    thorough: bool,
    profile: str | None,
    as_csv: bool,
    as_json: bool,
) -> None:
    """Report gaps and unreadable values in records.

    With no source named, it covers them all.
    """
    from gateway.quality.exports import reports_csv

    if as_csv and as_json:
        raise click.UsageError("Choose either --csv or --json.")
    gateway = kit.open_gateway(create=False)
    sources = gateway.store.sources
    chosen = [sources.get(name) for name in names] or sources.all()
    names = tuple(source.name for source in chosen if source.kind != "live")
    if not names:
        kit.say("There are no stored records to report on.")
    if key is not None:
        _print_findings(gateway, names, key, as_csv, as_json)
        return
    if profile:
        _print_refusals(gateway, names, profile, as_csv, as_json)
        return
    reports = (_made(gateway, name, thorough) for name in names)
    if as_csv:
        _write(reports_csv(reports))
        return
    for each in reports:
        if as_json:
            kit.print_json(each.as_json())
        else:
            _print_report(each)
    if names and not as_json:
        kit.say("To list the records behind a figure, add --records FIGURE.")


def _made(gateway: "Gateway", name: str, thorough: bool) -> "Report":
    from gateway.quality.reports import make_report

    with progress(name) as show:
        return make_report(
            gateway,
            name,
            thorough=thorough,
            profiles=(),
            on_progress=lambda n, share: show(f"{n:,}", share),
        )


def _print_report(report: "Report") -> None:
    click.echo(f"{report.source}: {report.records:,} records\n")
    figures = (*report.faults, *report.missing, *report.unmapped[:_UNMAPPED_SHOWN])
    kit.print_table(
        ("figure", "records", "of", "share", "example"),
        ((f.key, f"{f.records:,}", f"{f.of:,}", f"{f.share:.1%}", f.example[:60]) for f in figures),
    )
    if rarer := report.unmapped[_UNMAPPED_SHOWN:]:
        click.echo(f"... and {len(rarer):,} rarer unmapped fields, which --csv and --json include.")
    click.echo()


def _print_refusals(
    gateway: "Gateway", names: Iterable[str], profile: str, as_csv: bool, as_json: bool
) -> None:
    """The counts go to standard error, so that the result is a plain list of records."""
    from gateway.quality.reports import make_report

    for name in names:
        made = make_report(gateway, name, profiles=[profile], sampled=False)
        refused, *causes = made.of_profile(profile)
        kit.say(f"{name}: {profile} would refuse {refused.records:,} of {made.records:,} records.")
        for cause in (each for each in causes if each.records):
            kit.say(f"  {cause.key}: {cause.records:,}")
    _print_findings(gateway, names, profile, as_csv, as_json)


def _print_findings(
    gateway: "Gateway", names: Iterable[str], key: str, as_csv: bool, as_json: bool
) -> None:
    from itertools import chain

    from gateway.quality.exports import FINDING_COLUMNS, finding_cells, findings_csv
    from gateway.quality.findings import all_findings

    attributes = gateway.attributes
    findings = chain(*(all_findings(gateway, name, key) for name in names))
    if as_csv:
        _write(findings_csv(findings, attributes))
        return
    for finding in findings:
        cells = finding_cells(finding, attributes)
        if as_json:
            kit.print_json(dict(zip(FINDING_COLUMNS, cells, strict=True)))
        else:
            click.echo("\t".join(cells))


def _write(lines: Iterable[bytes]) -> None:
    for line in lines:
        click.echo(line, nl=False)


COMMANDS = [report]
