"""Commands that manage sources."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, TypeVar

import click
from click.core import ParameterSource

from gateway.cli import kit
from gateway.cli.commands.harvest import print_fields, print_runs
from schemas.text import legal_xml

if TYPE_CHECKING:
    from gateway.application import Gateway
    from gateway.harvesting.sources import Saved

F = TypeVar("F", bound=Callable[..., Any])

_SETS_SHOWN = 20


def _options(*options: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


request_options = _options(
    click.option("--prefix", help="The metadata format.  [default: the richest that works]"),
    click.option("--set", "sets", metavar="SPEC", multiple=True, help="Only this set; repeatable."),
    click.option("--delay", type=click.FloatRange(0), help="Seconds between requests."),
    click.option("--contact", metavar="EMAIL", help="The address that the partner sees."),
    click.option("--header", "headers", metavar="NAME:VALUE", multiple=True, help="Send a header."),
    click.option(
        "--header-env",
        "headers_env",
        metavar="NAME=VARIABLE",
        multiple=True,
        help="Send a secret header, read from the environment.",
    ),
    click.option("--user", help="The user name for basic authentication."),
    click.option("--password-env", metavar="VARIABLE", help="Where that user's password is."),
    click.option("--ca-bundle", metavar="FILE", help="Trust these certificate authorities."),
)
source_options = _options(
    click.option("--title", help="What readers see.  [default: the repository's own name]"),
    click.option("--mapping", metavar="NAME|FILE", help="A mapping of your own."),
    click.option("--schedule", metavar="WHEN", help="Such as daily, 6h or 'daily 02:30'."),
    click.option("--sweep", metavar="WHEN", help="How often to look for silent deletions."),
    click.option(
        "--accept-short/--no-accept-short", help="Believe a list that ends short of its own count."
    ),
    click.option("--allow-dc/--no-allow-dc", help="Despite --mapping, take oai_dc where need be."),
    click.option("--thumbnails/--no-thumbnails", help="Copy the thumbnails that records link to."),
    click.option("--no-check", is_flag=True, help="Do not ask the repository now."),
)


@click.group()
def source() -> None:
    """Manage the repositories that are harvested."""


@source.command()
@click.argument("name")
@click.argument("url")
@request_options
@source_options
@kit.json_option
def add(name: str, url: str, no_check: bool, as_json: bool, **options: Any) -> None:
    """Add an OAI-PMH repository, after asking it what it offers."""
    from gateway.harvesting.sources import add_source
    from harvester import Deferred, Unreachable

    gateway = kit.open_gateway()
    try:
        saved = add_source(gateway, name, url, check=not no_check, **_given(gateway, name, options))
    except (Unreachable, Deferred) as error:
        hint = "Check the URL; if the server is only away for now, add it with --no-check."
        raise click.ClickException(f"{error.problem} {hint}") from None
    _print_saved(gateway, saved, "Added", as_json)
    kit.say(f"Harvest it with `gateway harvest {name}`.")


@source.command()
@click.argument("name")
@click.option("--url", help="The repository's new base URL. Its records keep their ids.")
@request_options
@source_options
@kit.json_option
def edit(name: str, no_check: bool, as_json: bool, **options: Any) -> None:
    """Change the options that are given. An empty value, as in --set '', clears one."""
    from gateway.harvesting.sources import edit_source

    gateway = kit.open_gateway(create=False)
    gateway.store.sources.get(name)
    if not (changes := _given(gateway, name, options)):
        raise click.UsageError("Give an option to change.")
    saved = edit_source(gateway, name, check=not no_check, **changes)
    _print_saved(gateway, saved, "Changed", as_json)


@source.command("list")
@kit.json_option
def list_(as_json: bool) -> None:
    """List the sources, harvested or not."""
    from gateway.harvesting.reports import describe_source

    gateway = kit.open_gateway(create=False)
    kit.advise_remap(gateway)
    sources = [describe_source(gateway, each) for each in gateway.store.sources.all()]
    if as_json:
        for each in sources:
            kit.print_json(each)
        return
    columns = ("name", "kind", "records", "prefix", "schedule", "last run", "url")
    for each in sources:
        each["last run"] = " ".join(f"{run['started']} {run['status']}" for run in each["runs"])
    rows = ([each.get(column, "") for column in columns] for each in sources)
    kit.print_table([*map(str.capitalize, columns[:-1]), "URL"], rows)


@source.command()
@click.argument("name")
@kit.json_option
def show(name: str, as_json: bool) -> None:
    """Show a source's options, its partner's sets and its latest runs."""
    from gateway.harvesting.reports import describe_source

    gateway = kit.open_gateway(create=False)
    described = describe_source(gateway, gateway.store.sources.get(name), runs=5)
    if as_json:
        kit.print_json(described)
        return
    runs = described.pop("runs")
    described["partner_sets"] = _some_sets(described.get("partner_sets", {}))
    last = {key: runs[0].get(key) for key in ("error", "advice")} if runs else {}
    print_fields(described | last)
    if runs:
        click.echo()
        print_runs(runs)


@source.command()
@click.argument("name")
@click.option("--keep-records", is_flag=True, help="Only stop harvesting it.")
@click.option("--yes", "-y", is_flag=True, help="Do not ask first.")
def remove(name: str, keep_records: bool, yes: bool) -> None:
    """Remove a source. Its records become tombstones."""
    from gateway.harvesting.sources import remove_source

    gateway = kit.open_gateway(create=False)
    gateway.store.sources.get(name)
    if sys.stdin.isatty() and not (yes or keep_records):
        click.confirm(f"Delete every record of {name}?", abort=True, err=True)
    deleted = remove_source(gateway, name, keep_records=keep_records, actor=kit.actor())
    done = "is no longer harvested" if keep_records else f"is removed; {deleted} records deleted"
    click.echo(f"{name} {done}.")


@source.command()
@click.argument("url", metavar="URL|NAME")
@request_options
@click.option("--mapping", metavar="NAME", help="A stored mapping of your own.")
@click.option(
    "--sample",
    "size",
    type=click.IntRange(1, 10_000),
    default=200,
    show_default=True,
    help="How many records to look at.",
)
@kit.json_option
def check(url: str, as_json: bool, **options: Any) -> None:
    """Report a repository's faults and gaps, storing nothing."""
    from gateway.harvesting.repository_report import check_repository

    gateway = kit.open_gateway(create=False)
    found = check_repository(gateway, url, **_given(gateway, None, options))
    if as_json:
        kit.print_json(found.as_json())
    else:
        identity = found.identity
        print_fields(
            {
                "repository": identity.name or found.url,
                "url": found.url,
                "contact": identity.emails,
                "granularity": "seconds" if identity.seconds else "days",
                "deletions": identity.deletions,
                "formats": ", ".join(found.formats),
                "sets": _some_sets(found.sets),
                "records": found.announced,
                "sample": f"{found.sampled} records in {found.prefix}",
                "notes": found.notes,
                "protocol_faults": found.faults or "none",
                "metadata_gaps": [
                    f"{gap.records} of {found.sampled} have {gap.what}; see {gap.examples[0]}"
                    for gap in found.gaps
                ]
                or "none",
            }
        )


@source.command()
@click.argument("file", type=click.File("rb"))
def load(file: BinaryIO) -> None:
    """Add or update the sources in a TOML list."""
    from gateway.harvesting.source_lists import load_sources

    origin = getattr(file, "name", "standard input")
    for name, outcome in load_sources(kit.open_gateway(), file.read(), origin).items():
        click.echo(f"{name}: {outcome}")


@source.command()
def dump() -> None:
    """Write the harvested sources as a TOML list."""
    from gateway.harvesting.source_lists import dump_sources

    click.echo(dump_sources(kit.open_gateway(create=False)), nl=False)


def _given(gateway: "Gateway", name: str | None, options: dict[str, Any]) -> dict[str, Any]:
    """The options that were typed, in the shapes that the application takes."""
    from gateway.catalogue.mappings import choose_mapping

    origin = click.get_current_context().get_parameter_source
    given = {key: value for key, value in options.items() if origin(key) != ParameterSource.DEFAULT}
    if "sets" in given:
        given["sets"] = [spec.strip() for spec in given["sets"] if spec.strip()]
    for key, separator in (("headers", ":"), ("headers_env", "=")):
        if key in given:
            pairs = [text.partition(separator) for text in given[key] if text]
            if not all(found for _, found, _ in pairs):
                raise click.UsageError("Write --header NAME:VALUE or --header-env NAME=VARIABLE.")
            given[key] = {header.strip(): value.strip() for header, _, value in pairs}
    if given.get("ca_bundle"):
        given["ca_bundle"] = str(Path(given["ca_bundle"]).absolute())
    if name and (mapping := choose_mapping(gateway, given.get("mapping"), source=name)):
        given["mapping"] = mapping.name
    return given


def _print_saved(gateway: "Gateway", saved: "Saved", verb: str, as_json: bool) -> None:
    from gateway.harvesting.reports import describe_source

    for warning in saved.warnings:
        kit.say(f"Warning: {warning}")
    source = saved.source
    if as_json:
        kit.print_json(describe_source(gateway, source) | {"warnings": saved.warnings})
        return
    prefix = source.options.get("prefix")
    facts = ", ".join(filter(None, (source.title, source.url, prefix and f"format {prefix}")))
    click.echo(legal_xml(f"{verb} {source.name}: {facts}"))


def _some_sets(names: dict[str, str]) -> list[str]:
    lines = [spec if name == spec else f"{spec}: {name}" for spec, name in names.items()]
    more = len(lines) - _SETS_SHOWN
    return [*lines[:_SETS_SHOWN], f"and {more} more; --json gives all"] if more > 0 else lines


COMMANDS = [source]
