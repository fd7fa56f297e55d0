"""Commands for fixity, signing keys, PREMIS and Handles."""

import click

from gateway.cli import kit
from gateway.cli.commands.alerts import send_after_command
from gateway.cli.listing import print_rows
from gateway.model.times import iso_time_if_any
from schemas.text import legal_xml


@click.group()
def fixity() -> None:
    """Audit deposited files and their signed manifests."""


@fixity.command("status")
@kit.json_option
def status(as_json: bool) -> None:
    """Say when the copies in each place were last checked."""
    from gateway.preservation.standing import standings

    rows = [
        {
            "place": each.place,
            **each.totals._asdict(),
            "oldest": iso_time_if_any(each.totals.oldest),
            "newest": iso_time_if_any(each.totals.newest),
            "outage": each.outage,
        }
        for each in standings(kit.open_gateway(create=False))
    ]
    columns = ("place", "copies", "unchecked", "faulty", "oldest", "newest", "outage")
    print_rows(rows, as_json, *columns)


@fixity.command("check")
@click.option("--seconds", type=click.IntRange(1), help="The budget.  [default: fixity_seconds]")
def check(seconds: int | None) -> None:
    """Do one turn of the scheduled audit now."""
    from gateway.preservation.audit import audit

    gateway = kit.open_gateway(create=False)
    budget, days = seconds or gateway.settings.fixity_seconds, gateway.settings.fixity_days
    report = audit(gateway, seconds=budget, older_than=days * 86_400)
    for each in report.damage:
        click.echo(legal_xml(f"{each.problem} {each.advice}"))
    click.echo(f"Checked {report}: {len(report.damage)} damaged.")
    if not report.complete:
        kit.say("The time is up. The next audit goes on from here.")
    send_after_command(gateway)
    kit.finish("failed" if report.damage else "complete")


@fixity.command("sign")
@click.option(
    "--anew", metavar="RECORD", help="Set its unsound manifests aside, and sign it again."
)
def sign(anew: str | None) -> None:
    """Sign, replicate and time-stamp what is due, as the worker does."""
    from gateway.catalogue.identifiers import live_record
    from gateway.preservation.places import places
    from gateway.preservation.record_audit import RecordAudit
    from gateway.preservation.upkeep import follow, stamp_manifests

    gateway = kit.open_gateway(create=False)
    if anew:
        RecordAudit(gateway, live_record(gateway, anew).id, places(gateway)).sign_anew()
    follow(gateway)
    kit.say(f"Nothing more is due. Time stamps fetched: {stamp_manifests(gateway)}.")


@fixity.command("premis")
@click.argument("record")
def premis(record: str) -> None:
    """Write a record's files and events as PREMIS 3, closed ones too."""
    from dataclasses import replace

    from gateway.catalogue.identifiers import live_record
    from gateway.model.audience import STAFF
    from gateway.preservation.premis import premis_document
    from gateway.preservation.provenance import attest

    gateway = kit.open_gateway(create=False)
    stored = live_record(gateway, record)
    attest(gateway, stored.id)
    click.echo(premis_document(gateway, stored, replace(STAFF, sees_hidden=True)), nl=False)


@click.group()
def key() -> None:
    """List and rotate the keys that sign manifests."""


@key.command("list")
@kit.json_option
def list_keys(as_json: bool) -> None:
    """List the public keys, oldest first."""
    from gateway.preservation.keys import public_keys

    rows = [
        {
            "id": each.id,
            "state": "imported" if each.imported else "retired" if each.retired else "signing",
            "created": iso_time_if_any(each.created),
            "retired": iso_time_if_any(each.retired),
            "minisign": each.minisign,
            "ssh": each.ssh,
        }
        for each in public_keys(kit.open_gateway(create=False)).values()
    ]
    print_rows(rows, as_json, "id", "state", "created", "minisign")


@key.command("rotate")
def rotate() -> None:
    """Sign with a new key from now on. Old signatures stay valid."""
    from gateway.preservation.keys import rotate_key

    click.echo(rotate_key(kit.open_gateway(create=False)).id)


@key.command("adopt")
@click.argument("key_id", metavar="ID")
def adopt(key_id: str) -> None:
    """Vouch that a key which came with packages was this library's."""
    from gateway.preservation.keys import adopt_key

    adopt_key(kit.open_gateway(create=False), key_id)


@click.command()
@click.option("--modify", is_flag=True, help="The Handles exist: only set where they lead.")
def handles(modify: bool) -> None:
    """Write the batch file that a Handle server loads."""
    from gateway.publishing.handles import handle_batch

    for operation in handle_batch(kit.open_gateway(create=False), modify=modify):
        click.echo(operation.encode(), nl=False)


COMMANDS = [fixity, key, handles]
