"""Commands for rights, restrictions, address ranges and the audit log."""

from collections.abc import Callable
from dataclasses import asdict
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

import click

from gateway.access.rights import GATEWAY_RIGHTS, LEVELS, Holder
from gateway.cli import kit
from gateway.cli.listing import print_rows
from gateway.model.times import iso_time_if_any

if TYPE_CHECKING:
    from gateway.application import Gateway

right_argument = click.argument(
    "right", metavar="RIGHT", type=click.Choice([*GATEWAY_RIGHTS, *LEVELS])
)
networks_argument = click.argument("networks", metavar="NETWORK...", nargs=-1, required=True)


def choosing_holder(command: Callable[..., None]) -> Callable[..., None]:
    for kind, what in (
        ("range", "An address range."),
        ("group", "A group."),
        ("user", "An account."),
    ):
        command = click.option(f"--{kind}", metavar="NAME", help=what)(command)
    return command


def choosing_target(command: Callable[..., None]) -> Callable[..., None]:
    command = click.option("--source", metavar="NAME", help="A source.")(command)
    return click.option("--collection", metavar="COLLECTION", help="A collection.")(command)


@click.group()
def rights() -> None:
    """Grant, revoke and explain permissions.

    Over the whole gateway: admin (everything), accounts, groups, mappings, dictionaries,
    collections, sources, settings and audit. On a collection or source: view, edit and manage.
    """


@rights.command("grant")
@right_argument
@choosing_holder
@choosing_target
def grant_right(right: str, collection: str | None, source: str | None, **who: str | None) -> None:
    """Give a permission to an account, a group or an address range."""
    from gateway.access.grants import grant
    from gateway.access.identity import OPERATOR

    holder, gateway = _holder(who), kit.open_gateway(create=False)
    is_new = grant(gateway, holder, right, _spec(gateway, collection, source), by=OPERATOR)
    kit.say("Granted." if is_new else f"The {holder} has that permission already.")


@rights.command("revoke")
@right_argument
@choosing_holder
@choosing_target
def revoke_right(right: str, collection: str | None, source: str | None, **who: str | None) -> None:
    """Take back a permission that was granted directly."""
    from gateway.access.grants import revoke
    from gateway.access.identity import OPERATOR

    holder, gateway = _holder(who), kit.open_gateway(create=False)
    revoke(gateway, holder, right, _spec(gateway, collection, source), by=OPERATOR)
    kit.say("Revoked.")


@rights.command("list")
@choosing_holder
@kit.json_option
def list_rights(as_json: bool, **who: str | None) -> None:
    """Show what was granted; or all that one holder may do, and why."""
    from gateway.access.effective_rights import explain
    from gateway.access.policy import current_policy

    gateway = kit.open_gateway(create=False)
    rows: list[dict[str, Any]]
    if any(who.values()):
        rows = [
            {
                "right": held.right,
                "on": held.target.spec if held.target else None,
                "how": [str(reason) for reason in held.reasons],
                "closed_by": held.closed_by or None,
            }
            for held in explain(gateway, _holder(who))
        ]
        print_rows(rows, as_json, "right", "on", "how", "closed_by")
    else:
        rows = [
            asdict(each.holder) | {"right": each.right, "on": each.spec or None}
            for each in current_policy(gateway).grants
        ]
        print_rows(rows, as_json, "kind", "name", "right", "on")


@click.command()
@choosing_target
@kit.json_option
def restrict(collection: str | None, source: str | None, as_json: bool) -> None:
    """Close a collection or source to those without view. With neither, list those closed."""
    from gateway.access.policy import current_policy

    if collection is None and source is None:
        restricted = current_policy(kit.open_gateway(create=False)).restricted
        print_rows([{"set": spec} for spec in restricted], as_json, "set")
    else:
        _set_restricted(collection, source, restricted=True)


@click.command()
@choosing_target
def release(collection: str | None, source: str | None) -> None:
    """Open a restricted collection or source to everybody."""
    if collection is None and source is None:
        raise click.UsageError("Give --collection or --source.")
    _set_restricted(collection, source, restricted=False)


@click.group("range")
def range_() -> None:
    """Manage address ranges, which can be granted view.

    A NETWORK is like 192.0.2.7, 192.0.2.0/24, 2001:db8::/32 or 192.0.2.10-192.0.2.50.
    """


@range_.command("add")
@click.argument("name")
@networks_argument
def add_range(name: str, networks: tuple[str, ...]) -> None:
    """Name some networks."""
    from gateway.access import ranges
    from gateway.access.identity import OPERATOR

    kit.say(f"Added {ranges.add_range(kit.open_gateway(), name, networks, by=OPERATOR).name}.")


@range_.command("edit")
@click.argument("name")
@networks_argument
def edit_range(name: str, networks: tuple[str, ...]) -> None:
    """Replace a range's networks."""
    from gateway.access import ranges
    from gateway.access.identity import OPERATOR

    ranges.edit_range(kit.open_gateway(create=False), name, networks, by=OPERATOR)
    kit.say(f"Changed {name}.")


@range_.command("list")
@kit.json_option
def list_ranges(as_json: bool) -> None:
    """Show the address ranges."""
    from gateway.access.policy import current_policy

    ranges = current_policy(kit.open_gateway(create=False)).ranges
    print_rows([asdict(each) for each in ranges.values()], as_json, "name", "networks")


@range_.command("remove")
@click.argument("name")
def remove_range(name: str) -> None:
    """Remove a range, with its permissions."""
    from gateway.access import ranges
    from gateway.access.identity import OPERATOR

    ranges.remove_range(kit.open_gateway(create=False), name, by=OPERATOR)
    kit.say(f"Removed {name}.")


@click.command()
@click.argument("text", required=False, default="")
@click.option("--since", type=click.DateTime(), metavar="DATE", help="From this time, in UTC.")
@click.option("--outcome", type=click.Choice(["done", "failed", "refused"]), help="Only these.")
@click.option("--limit", type=click.IntRange(1, 10**9), default=50, show_default=True)
@kit.json_option
def audit(
    text: str, since: datetime | None, outcome: str | None, limit: int, as_json: bool
) -> None:
    """Show who did what, newest first. TEXT is looked for in who, what and the details."""

    log = kit.open_gateway(create=False).store.audit
    start = int(since.replace(tzinfo=UTC).timestamp()) if since else 0
    entries = log.newest(limit, since=start, outcome=outcome or "", text=text)
    rows = [asdict(entry) | {"time": iso_time_if_any(entry.time)} for entry in entries]
    print_rows(rows, as_json, "time", "actor", "address", "action", "target", "outcome", "details")


def _holder(who: dict[str, str | None]) -> Holder:
    holders = [Holder(kind, name) for kind, name in who.items() if name is not None]
    if len(holders) != 1:
        raise click.UsageError("Give one of --user, --group and --range.")
    return holders[0]


def _spec(gateway: "Gateway", collection: str | None, source: str | None) -> str:
    from gateway.catalogue.collections import Collections
    from gateway.model.sets import source_set

    if collection is not None and source is not None:
        raise click.UsageError("Give --collection or --source, not both.")
    if source is not None:
        sources = gateway.store.sources
        return source_set((sources.find(source, removed=True) or sources.get(source)).name)
    return "" if collection is None else Collections(gateway.store).get(collection).spec


def _set_restricted(collection: str | None, source: str | None, *, restricted: bool) -> None:
    from gateway.access.identity import OPERATOR
    from gateway.access.policy import current_policy
    from gateway.access.restrictions import announce, set_restricted
    from gateway.model.sets import within
    from gateway.records.sync import catch_up

    gateway = kit.open_gateway(create=False)
    spec = _spec(gateway, collection, source)
    set_restricted(gateway, spec, restricted, by=OPERATOR)
    moved = announce(gateway)
    catch_up(gateway)
    kit.say(f"{'Restricted' if restricted else 'Released'} {spec}. Datestamps moved: {moved:,}.")
    for above in current_policy(gateway).restricted:
        if not restricted and within(spec, above):
            kit.say(f"It stays closed, because {above} is restricted.")


COMMANDS = [rights, restrict, release, range_, audit]
