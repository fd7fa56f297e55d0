"""Commands that keep running: serve and demo."""

from typing import Any

import click

from gateway.cli import kit

_TO_TRY = (
    ("Home", "/"),
    ("Search", "/search?q=voyage"),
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
@host_option
@port_option
@click.option("--no-worker", is_flag=True, help="Leave schedules and jobs to `gateway worker`.")
def serve(host: str | None, port: int | None, no_worker: bool) -> None:
    """Serve the web site, OAI-PMH, feeds, SRU and the API, and run scheduled work."""
    from gateway.publishing.identity import warnings
    from gateway.serving import serving
    from gateway.worker import all_duties, working

    gateway = kit.open_gateway(**_given(host=host, port=port))
    for warning in warnings(gateway.settings):
        kit.say(f"Warning: {warning}")
    duties = [duty for duty in all_duties() if duty.local or not no_worker]
    with working(gateway, duties), serving(gateway) as address:
        kit.say(f"Serving {gateway.home} at {address}/ (Ctrl-C stops it)")
        kit.wait_for_stop()


@click.command()
@host_option
@port_option
def demo(host: str | None, port: int | None) -> None:
    """Try the gateway on sample records. It needs no network, and keeps nothing."""
    from gateway.demo import running_demo

    with running_demo(kit.say, **_given(host=host, port=port)) as running:
        for what, path in _TO_TRY:
            click.echo(f"{what:10}{running.address}{path}")
        kit.say("Serving (Ctrl-C stops it)")
        kit.wait_for_stop()


def _given(**options: object) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


COMMANDS = [serve, demo]
