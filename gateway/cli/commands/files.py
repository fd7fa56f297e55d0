"""Commands that read and write files: import, convert and export."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import click
from click.core import ParameterSource

from gateway.cli import kit
from gateway.cli.archival import EXPORT_FORMAT, PACKAGE_FORMATS, archival_inputs
from gateway.cli.choices import INPUT_FORMAT, OUTPUT_FORMAT
from gateway.cli.progress import progress
from gateway.cli.telling import tell_causes, tell_messages, warn_of_similar_source
from gateway.system.atomic_files import replacing

F = TypeVar("F", bound=Callable[..., Any])


def input_options(command: F) -> F:
    """The files to read, and what overrules their content."""
    for option in (
        click.option("--mapping", metavar="NAME|FILE", help="A mapping of your own."),
        click.option("--encoding", metavar="NAME", help="Overrule the detected encoding."),
        click.option(
            "--format",
            "format_",
            type=INPUT_FORMAT,
            help="Overrule the detected format.",
        ),
        click.argument("files", metavar="FILE...", nargs=-1, required=True),
    ):
        command = option(command)
    return command


to_option = click.option("--to", type=OUTPUT_FORMAT, required=True, help="The format.")
output_option = click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    help="Write to this file instead of standard output.",
)


@click.command("import")
@input_options
@click.option("--source", default="local", show_default=True, help="The catalogue they are from.")
@click.option("--collection", "collections", multiple=True, help="Put them in this collection.")
@click.option("--dry-run", is_flag=True, help="Count what would happen, and store nothing.")
@click.option(
    "--no-files", is_flag=True, help="Take the descriptions of packages, not their files."
)
@click.option("--merge", is_flag=True, help="Restore archival packages into a home with records.")
@kit.json_option
def import_(
    files: tuple[str, ...],
    format_: str | None,
    encoding: str | None,
    mapping: str | None,
    source: str,
    collections: tuple[str, ...],
    dry_run: bool,
    no_files: bool,
    merge: bool,
    as_json: bool,
) -> None:
    """Import files, folders, archives or standard input (-)."""
    from gateway.ingest.importing import Inputs, import_files

    named = click.get_current_context().get_parameter_source("source") != ParameterSource.DEFAULT
    is_ordinary = named or any((format_, encoding, mapping, collections, no_files))
    packages = [] if is_ordinary else archival_inputs(files)
    if merge and not packages:
        raise click.UsageError("--merge is for archival packages, with no option for reading.")
    gateway = kit.open_gateway(create=not dry_run)
    warn_of_similar_source(gateway, source)
    with progress("Importing") as show:
        common: dict[str, Any] = {
            "dry_run": dry_run,
            "actor": kit.actor(),
            "on_progress": lambda counts, share: show(f"{counts.seen:,} records", share),
        }
        if packages:
            from gateway.archival.importing import import_packages

            report = import_packages(gateway, packages, merge=merge, **common)
        else:
            report = import_files(
                gateway,
                Inputs(files, format_, encoding),
                source=source,
                collections=collections,
                mapping=mapping,
                with_files=not no_files,
                **common,
            )
    tell_messages("Warning", report.warnings)
    tell_causes(
        "To quarantine" if dry_run else "Quarantined", report.causes, report.counts.quarantined
    )
    tell_messages("Error", report.errors)
    if report.counts.quarantined and not dry_run:
        kit.say("`gateway quarantine list` shows the quarantined records.")
    if as_json:
        kit.print_json(report.as_json())
    elif report.run or dry_run or packages:
        run = f"run {report.run}" if report.run else f"{'dry run, ' * dry_run}nothing stored"
        click.echo(f"{report.source} ({run}): {report.counts}")
        if report.files:
            click.echo(report.files)
    kit.finish(report.status)


@click.command()
@input_options
@to_option
@output_option
def convert(
    files: tuple[str, ...],
    format_: str | None,
    encoding: str | None,
    mapping: str | None,
    to: str,
    output: Path | None,
) -> None:
    """Convert files to another format, storing nothing."""
    from crosswalks import load_mapping
    from gateway.ingest.converting import convert_files
    from gateway.ingest.inputs import Inputs
    from gateway.settings import load_settings
    from schemas import DEFAULT_ATTRIBUTES

    if kit.has_store():
        from gateway.catalogue.mappings import choose_mapping

        gateway = kit.open_gateway()
        attributes, chosen = gateway.attributes, choose_mapping(gateway, mapping, keep=False)
    else:
        attributes, chosen = DEFAULT_ATTRIBUTES, load_mapping(mapping) if mapping else None
    inputs = Inputs(files, format_, encoding)
    with _writing_to(output) as stream:
        with progress("Converting") as show:
            result = convert_files(
                inputs,
                to,
                stream,
                attributes=attributes,
                mapping=chosen,
                processes=load_settings(kit.home()).processes,
                on_progress=lambda counts, share: show(f"{counts.seen:,} records", share),
            )
        counts = result.counts
        tell_messages("Warning", inputs.notes)
        tell_causes("Not written", result.causes, counts.quarantined)
        tell_messages("Error", inputs.errors)
        kit.say(
            f"{counts.seen} seen: {counts.added} written, {counts.deleted} deleted, "
            f"{counts.skipped} skipped, {counts.quarantined} not written; "
            f"{counts.repaired} repaired"
        )
        if (verdict := inputs.verdict(counts)) == "failed":
            kit.finish(verdict)
    kit.finish(verdict)


@click.command()
@click.option("--to", type=EXPORT_FORMAT, required=True, help="The format.")
@click.option("--query", help="Only the records that this search finds.")
@kit.match_option
@click.option("--source", help="Only this source's records.")
@click.option(
    "--output",
    "-o",
    type=click.Path(allow_dash=True, path_type=Path),
    help="Write to this file instead of standard output; for bagit and ocfl, to this folder.",
)
def export(
    to: str, query: str | None, match: str | None, source: str | None, output: Path | None
) -> None:
    """Write the records as one document, or as packages."""
    from gateway.model.sets import source_set
    from gateway.publishing.exporting import export_records

    gateway = kit.open_gateway(create=False)
    spec = source_set(gateway.store.sources.get(source).name) if source else None
    with progress("Exporting") as show:
        chosen: dict[str, Any] = {
            "query": query,
            "match": match or "exact",
            "spec": spec,
            "on_progress": lambda written: show(f"{written:,} records", None),
        }
        if to in PACKAGE_FORMATS:
            from gateway.archival.exporting import export_packages

            if output is None or str(output) == "-":
                raise click.UsageError(f"--to {to} writes a folder. Name it with --output.")
            result = export_packages(gateway, to, output, **chosen)
        elif output and str(output) != "-" and output.is_dir():
            raise click.BadParameter(f"{output} is a directory.", param_hint="--output")
        else:
            with _writing_to(output) as stream:
                result = export_records(gateway, to, stream, **chosen)
    counts = result.counts
    tell_causes("Not written", result.causes, counts.quarantined)
    kit.say(f"{counts.added} written, {counts.quarantined} not written")
    kit.finish("partial" if counts.quarantined else "complete")


@contextmanager
def _writing_to(path: Path | None) -> Iterator[BinaryIO]:
    """Standard output, or a file that is replaced only once the new one is whole."""
    if path is None or str(path) == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif path.exists() and not path.is_file():
        with path.open("wb") as device:
            yield device
    else:
        with replacing(path) as file:
            yield file


COMMANDS = [import_, convert, export]
