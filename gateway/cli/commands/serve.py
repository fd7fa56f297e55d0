"""Commands that keep running: serve, worker and demo; and init, which prepares for them."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from gateway.cli import kit

if TYPE_CHECKING:
    from gateway.application import Gateway

_TO_TRY = (
    ("Home", "/"),
    ("Search", "/search?q=voyage"),
    ("SPARQL", "/sparql"),
    ("OAI-PMH", "/oai?verb=ListRecords&metadataPrefix=oai_dc"),
    ("Feed", "/feed.rss"),
    ("JSON", "/api/search?q=lodz"),
    ("SRU", "/sru?operation=searchRetrieve&version=1.2&query=darwin"),
)

host_option = click.option("--host", help="The address to listen on.  [default: 127.0.0.1]")
port_option = click.option(
    "--port", type=click.IntRange(0, 65535), help="0 takes any free port.  [default: 8080]"
)


@click.command()
@click.option("--name", help="What the gateway calls itself.")
@click.option("--repository-identifier", metavar="DOMAIN", help="The domain in OAI identifiers.")
@click.option("--admin-email", metavar="ADDRESS", help="Where harvesters' owners can write.")
def init(**settings: str | None) -> None:
    """Write a short, commented gateway.toml in the home."""
    from gateway.settings.first_file import write_first_file

    click.echo(write_first_file(kit.home(), **_given(**settings)))
    kit.say("Next, `gateway serve` prints a link to the set-up page.")


@click.command()
@host_option
@port_option
@click.option("--no-worker", is_flag=True, help="Leave schedules and jobs to `gateway worker`.")
def serve(host: str | None, port: int | None, no_worker: bool) -> None:
    """Serve the site, OAI-PMH, feeds, SRU and the API.

    It also runs schedules and jobs.
    """
    from gateway.access.accounts import first_account_advice
    from gateway.access.first_run import new_setup_key
    from gateway.access.stored_settings import settings_in_force
    from gateway.operations.node_consistency import disagreement
    from gateway.publishing.identity import warnings
    from gateway.records.privacy import is_upgrade_unreviewed
    from gateway.server.http_server import serving, web_processes
    from gateway.server.periodic import TASKS
    from gateway.server.worker import working

    given = _given(host=host, port=port)
    gateway, tell = _start(**given)
    for warning in filter(None, (*warnings(settings_in_force(gateway)), disagreement(gateway))):
        tell(warning, warning=True)
    if is_upgrade_unreviewed(gateway):
        tell("Checking the records for private fields before serving them. This is done once.")
    advice, key = first_account_advice(gateway), new_setup_key(gateway)
    tasks = [task for task in TASKS if task.local or not no_worker]

    def announce(address: str) -> None:
        tell(f"Serving {gateway.home} at {address}/ (Ctrl-C stops it)")
        if advice and key:
            site = gateway.settings.base_url.rstrip("/") or address
            tell(advice)
            tell(f"Or set up in a browser. This link works once: {site}/admin/set-up?key={key}")

    if (count := web_processes(gateway)) > 1:
        from gateway.server.supervisor import serve_in_processes

        serve_in_processes(gateway, given, tasks, count, announce, lambda: tell("Stopping."))
    else:
        with working(gateway, tasks), serving(gateway) as address:
            announce(address)
            kit.wait_for_stop(tell)


@click.command()
def worker() -> None:
    """Run schedules and jobs, with no web server."""
    from gateway.server.periodic import TASKS
    from gateway.server.worker import working

    gateway, tell = _start()
    with working(gateway, [task for task in TASKS if not task.local]):
        tell(f"Working for {gateway.home}. Ctrl-C stops.")
        kit.wait_for_stop(tell)


@click.command()
@host_option
@port_option
def demo(host: str | None, port: int | None) -> None:
    """Try the gateway on sample records. It needs no network, and keeps nothing."""
    from gateway.demo import running_demo

    with running_demo(kit.say, **_given(host=host, port=port)) as running:
        for what, path in (*_TO_TRY, *running.objects.items()):
            click.echo(f"{what:10}{running.address}{path}")
        click.echo(f"{'Workbench':10}{running.address}/admin/")
        click.echo(f"{'Sign in':10}as admin, with the password {running.password}")
        kit.say("Serving (Ctrl-C stops it)")
        kit.wait_for_stop()


def _start(**settings: Any) -> tuple["Gateway", Callable[..., None]]:
    """Open the gateway and its log. What is told to the operator is part of a JSON log."""
    import logging

    from gateway.ingest.remapping import remap_advice
    from gateway.operations.fixity import fixity_schedule
    from gateway.operations.logs import logging_to_stderr
    from gateway.operations.schedule import verify_schedule

    gateway = kit.open_gateway(as_configured=True, **settings)
    verify_schedule(gateway.settings)  # A slip is refused now, not logged later.
    fixity_schedule(gateway.settings)
    click.get_current_context().with_resource(logging_to_stderr(gateway.settings))

    def tell(message: str, *, warning: bool = False) -> None:
        if gateway.settings.log_format == "json":
            logging.getLogger("gateway").log(logging.WARNING if warning else logging.INFO, message)
        else:
            kit.say(f"Warning: {message}" if warning else message)

    if advice := remap_advice(gateway):
        tell(advice)
    return gateway, tell


def _given(**options: object) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


COMMANDS = [init, serve, worker, demo]
