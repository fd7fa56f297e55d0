"""Commands that look after the store: verify, backup, restore and move-to-postgresql."""

from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gateway.cli import kit
from gateway.cli.commands.alerts import send_after_command
from gateway.cli.progress import progress
from gateway.model.times import iso_time_if_any
from schemas import GatewayError
from schemas.text import legal_xml

if TYPE_CHECKING:
    from gateway.application import Gateway
    from gateway.operations.archive import Manifest
    from gateway.operations.findings import Verification


@click.command()
@click.option("--repair", is_flag=True, help="Mend files, manifests, sets and the index.")
@kit.json_option
def verify(repair: bool, as_json: bool) -> None:
    """Check the database, the index and deposited files."""
    import msgspec

    from gateway.operations import verifying

    gateway = _existing_gateway()
    with progress("Verifying") as show:
        report = verifying.verify(
            gateway, repair=repair, on_progress=lambda read: show(f"{read:,} records", None)
        )
    if not report.damaged:
        kit.advise_remap(gateway)
    if as_json:
        times = {"started": iso_time_if_any(report.started), "ended": iso_time_if_any(report.ended)}
        status = "damaged" if report.damaged else "sound"
        kit.print_json({"status": status, **msgspec.to_builtins(report), **times})
    else:
        _print_verification(report)
    send_after_command(gateway)
    kit.finish("failed" if report.damaged else "complete")


@click.command()
@click.argument("target", metavar="FILE|FOLDER", type=click.Path())
@click.option("--no-files", is_flag=True, help="Leave out deposited files.")
@kit.json_option
def backup(target: str, no_files: bool, as_json: bool) -> None:
    """Write the store, settings and assets to one file."""
    from gateway.operations.backup import back_up

    gateway = _existing_gateway()
    if target.endswith(("/", "\\")):
        Path(target).mkdir(mode=0o700, parents=True, exist_ok=True)
    with progress("Backing up") as show:
        path, manifest = back_up(
            gateway,
            Path(target),
            lambda table, rows: show(f"{table}: {rows:,}", None),
            files=not no_files,
        )
    if as_json:
        kit.print_json({"file": str(path), "bytes": path.stat().st_size, **_described(manifest)})
    else:
        click.echo(f"{path}: {_in_words(manifest.counts)}")
    for digest in manifest.assets.lost:
        for record_id, name in gateway.store.files.holders(digest):
            kit.say(f"Warning: {name} of {record_id} is missing or damaged, and is not backed up.")
    kit.finish("partial" if manifest.assets.lost else "complete")


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--redate", is_flag=True, help="Date every record now, so harvesters fetch it again.")
@click.option("--dry-run", is_flag=True, help="Only check that the backup is whole.")
@kit.json_option
def restore(file: Path, redate: bool, dry_run: bool, as_json: bool) -> None:
    """Restore a backup into a new home or an empty database."""
    from gateway.operations import restore

    store = None
    if dry_run:
        manifest = restore.check_backup(file)
    else:
        with progress("Restoring") as show:
            manifest, store, notes = restore.restore(
                file, kit.home(), redate=redate, on_step=lambda step: show(step, None)
            )
        for note in notes:
            kit.say(f"Warning: {note}")
    described = _described(manifest)
    if as_json:
        kit.print_json({"file": str(file), "store": store, **described})
    else:
        verdict = f"Restored into {store}" if store else f"{file} is whole"
        click.echo(f"{verdict}: {_in_words(manifest.counts)}, as of {described['made']}")


@click.command("move-to-postgresql")
@click.argument("url")
@kit.json_option
def move_to_postgresql(url: str, as_json: bool) -> None:
    """Move this home's SQLite store into PostgreSQL."""
    from gateway.operations import move_to_postgresql

    with progress("Moving") as show:
        moved = move_to_postgresql.move_to_postgresql(
            kit.home(), url, on_progress=lambda table, rows: show(f"{table}: {rows:,}", None)
        )
    if as_json:
        kit.print_json({"store": moved.store, "tables": moved.counts, "left": str(moved.left)})
    else:
        click.echo(f"Moved into {moved.store}: {_in_words(moved.counts)}")
    kit.say(f"Every table has all its rows. {moved.left} is no longer used, and may be deleted.")


def _existing_gateway() -> "Gateway":
    """A mistyped home must not pass for one that is sound, or safely backed up."""
    if not kit.has_store():
        raise GatewayError(f"Nothing is stored in {kit.home()}. Name the home with --home.")
    return kit.open_gateway()


def _print_verification(report: "Verification") -> None:
    for finding in report.repaired:
        click.echo(legal_xml(f"Repaired: {finding.problem}"))
    by_advice = attrgetter("advice")
    for advice, findings in groupby(sorted(report.findings, key=by_advice), by_advice):
        for finding in findings:
            click.echo(legal_xml(finding.problem))
        click.echo(f"  What to do: {advice}")
    if unlisted := report.damaged - len(report.findings):
        click.echo(f"There are {unlisted} more.")
    click.echo(str(report))


def _described(manifest: "Manifest") -> dict[str, object]:

    return {
        "made": iso_time_if_any(manifest.made),
        "release": manifest.release,
        "format": manifest.format,
        "tables": manifest.counts,
        "files": list(manifest.files),
        "assets": manifest.assets.count,
    }


def _in_words(counts: dict[str, int]) -> str:
    return f"{counts['records']} records and {counts['versions']} earlier versions"


COMMANDS = [verify, backup, restore, move_to_postgresql]
