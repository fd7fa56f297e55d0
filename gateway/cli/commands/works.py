"""`gateway works`: explaining and overruling the grouping of duplicates."""

from typing import Any

import click

from gateway.cli import kit

_records = click.argument("names", metavar="RECORD...", nargs=-1, required=True)


@click.group()
def works() -> None:
    """Explain and overrule the grouping of duplicates."""


@works.command()
@click.argument("name", metavar="RECORD")
@kit.json_option
def explain(name: str, as_json: bool) -> None:
    """Show a record's comparisons, and what agrees or differs."""
    from gateway.catalogue.identifiers import live_record
    from gateway.model.audience import Audience
    from gateway.search import review

    gateway, audience = kit.open_gateway(create=False), Audience(sees_hidden=True)
    row = live_record(gateway, name)
    gateway.index.catch_up()
    outcomes = [
        {"id": other.id, "source": other.source, "grouped": grouped, "reasons": reasons}
        for other, grouped, reasons in review.explain(gateway.index, row, audience)
    ]
    if as_json:
        kit.print_json(outcomes)
    elif outcomes:
        kit.print_table(("Id", "Source", "Outcome"), map(_row, outcomes))
    else:
        kit.say("No other record is like it, or too many are.")


def _row(outcome: dict[str, Any]) -> tuple[str, str, str]:
    verdict = "grouped by" if outcome["grouped"] else "kept apart by"
    return outcome["id"], outcome["source"], f"{verdict}: {', '.join(outcome['reasons'])}"


@works.command()
@click.argument("query", nargs=-1)
@kit.json_option
def doubtful(query: tuple[str, ...], as_json: bool) -> None:
    """List the pairs that were nearly grouped.

    With QUERY, only those of the records that match it.
    """
    from gateway.model.audience import Audience

    index, audience = kit.open_gateway(create=False).index, Audience(sees_hidden=True)
    index.catch_up()
    found: list[dict[str, Any]] = []
    after: int | None = 0
    while after is not None:
        pairs, after = index.doubtful_pairs(" ".join(query), audience, after)
        found += ({"first": a.id, "second": b.id, "reasons": reasons} for a, b, reasons in pairs)
    if as_json:
        kit.print_json(found)
    elif found:
        rows = ((each["first"], each["second"], ", ".join(each["reasons"])) for each in found)
        kit.print_table(("Record", "Record", "Kept apart by"), rows)
    else:
        kit.say("There are no doubtful pairs.")


@works.command()
@_records
def join(names: tuple[str, ...]) -> None:
    """Rule that these records are one work."""
    _rule(names, same=True)


@works.command()
@_records
def split(names: tuple[str, ...]) -> None:
    """Rule that no two of these records are one work."""
    _rule(names, same=False)


def _rule(names: tuple[str, ...], *, same: bool) -> None:
    from gateway.catalogue.identifiers import live_record
    from gateway.search.curation.overrides import Rulings

    gateway = kit.open_gateway(create=False)
    Rulings(gateway.store).rule([live_record(gateway, name).id for name in names], same=same)


@works.command()
@_records
def forget(names: tuple[str, ...]) -> None:
    """Drop every ruling on these records."""
    from gateway.catalogue.identifiers import one_record
    from gateway.search.curation.overrides import Rulings

    gateway = kit.open_gateway(create=False)
    count = Rulings(gateway.store).forget([one_record(gateway, name).id for name in names])
    click.echo(f"{count} dropped")


@works.command()
@kit.json_option
def rulings(as_json: bool) -> None:
    """List the rulings."""
    from gateway.search.curation.overrides import Rulings

    found = Rulings(kit.open_gateway(create=False).store).all()
    if as_json:
        kit.print_json([each._asdict() for each in found])
    else:
        rows = ((*each[:2], "same" if each.same else "different") for each in found)
        kit.print_table(("Record", "Record", "Ruling"), rows)


COMMANDS = [works]
