"""Commands for partners that offer only SRU."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

import click

from gateway.cli import kit
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway
    from gateway.federation.client import Answer
    from gateway.federation.partners import Target


@click.group()
def live() -> None:
    """Manage partners that are searched live, over SRU."""


def _target_options(command: Callable[..., None]) -> Callable[..., None]:
    options = [
        click.option("--title", help="The name that readers see."),
        click.option(
            "--version", type=click.Choice(["1.1", "1.2", "2.0"]), help="The SRU version."
        ),
        click.option("--schema", help="The record schema to ask for, such as marcxml."),
        click.option("--mapping", help="A mapping's name or file, for the partner's records."),
        click.option(
            "--index",
            "indexes",
            multiple=True,
            metavar="FIELD=INDEX",
            help="The partner's CQL index for a field, such as title=bib.title. May be repeated.",
        ),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def _with_options(gateway: "Gateway", target: "Target", options: dict[str, Any]) -> "Target":
    from gateway.catalogue.mappings import choose_mapping

    changes = {name: value for name, value in options.items() if value is not None}
    if not all("=" in pair for pair in options["indexes"]):
        raise click.BadParameter("Write FIELD=INDEX, as in title=bib.title.", param_hint="--index")
    changes["indexes"] = {**target.indexes, **dict(p.split("=", 1) for p in options["indexes"])}
    if mapping := choose_mapping(gateway, options["mapping"], source=target.name):
        changes["mapping"] = mapping.name
    return replace(target, **changes)


@live.command()
@click.argument("name")
@click.argument("url")
@_target_options
def add(name: str, url: str, **options: Any) -> None:
    """Add a partner. What is not given is taken from the server's own description."""
    from gateway.federation.client import explain
    from gateway.federation.partners import Target, add_target, sru_base_url

    target = Target(name, sru_base_url(url), version=options["version"] or "1.2")
    gateway = kit.open_gateway()
    try:
        target = explain(gateway, target)
    except GatewayError as error:
        kit.say(f"Warning: {error} If the URL is wrong, use `gateway live edit {name} --url URL`.")
    target = _with_options(gateway, target, options)
    add_target(gateway, target)
    kit.say(f"Added {name}, at SRU {target.version}. Try it: gateway live search WORDS {name}")


@live.command()
@click.argument("name")
@click.option("--url", help="The base URL.")
@_target_options
def edit(name: str, **options: Any) -> None:
    """Change a partner."""
    from gateway.federation.partners import get_target, save_target

    gateway = kit.open_gateway(create=False)
    save_target(gateway, _with_options(gateway, get_target(gateway, name), options))
    kit.say(f"Changed {name}.")


@live.command()
@click.argument("name")
def remove(name: str) -> None:
    """Stop asking a partner."""
    from gateway.federation.partners import remove_target

    remove_target(kit.open_gateway(create=False), name)
    kit.say(f"Removed {name}.")


@live.command("list")
@kit.json_option
def list_targets(as_json: bool) -> None:
    """List the partners."""
    from gateway.federation.partners import all_targets

    targets = all_targets(kit.open_gateway(create=False))
    if as_json:
        kit.print_json([asdict(target) for target in targets])
    else:
        rows = [(t.name, t.label, t.version, t.schema, t.url) for t in targets]
        kit.print_table(["Name", "Title", "SRU", "Schema", "URL"], rows)


@live.command()
@click.argument("query")
@click.argument("names", nargs=-1, metavar="[NAME]...")
@kit.json_option
def search(query: str, names: tuple[str, ...], as_json: bool) -> None:
    """Search the partners, and say why any of them fails."""
    from gateway.federation.fan_out import PartnerPool
    from gateway.federation.partners import all_targets, get_target

    gateway = kit.open_gateway(create=False)
    targets = [get_target(gateway, name) for name in names] or all_targets(gateway)
    if not targets:
        raise GatewayError("There are no live partners. Add one with `gateway live add NAME URL`.")
    answered = 0
    for answer in PartnerPool(gateway).ask(targets, query):
        _report(gateway, answer, as_json)
        answered += answer.status == "answered"
    kit.finish("complete" if answered == len(targets) else "partial" if answered else "failed")


def _report(gateway: "Gateway", answer: "Answer", as_json: bool) -> None:
    name, attributes = answer.target.name, gateway.attributes
    hits = [{"title": attributes.title(each.record), "link": each.link} for each in answer.found]
    if as_json:
        facts = {"source": name, "status": answer.status, "total": answer.total, "hits": hits}
        facts |= {"unreadable": answer.unreadable, "problem": answer.problem}
        kit.print_json({**facts, "differences": [str(each) for each in answer.differences]})
        return
    if answer.status != "answered":
        kit.say(f"{name}: {answer.status}. {answer.problem}")
        return
    click.echo(f"{name}: {answer.total:,} found")
    for hit in hits:
        click.echo(f"  {hit['title'] or '[Untitled]'}")
    for difference in answer.differences:
        kit.say(f"{name}: {difference}")
    if answer.unreadable:
        kit.say(f"{name}: {answer.unreadable} could not be mapped. {answer.problem}")


COMMANDS = [live]
