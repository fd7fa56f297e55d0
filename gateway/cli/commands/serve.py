"""Commands that keep running: serve and demo."""

import click

from gateway.cli import kit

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
    from gateway.serving import serving
    from gateway.worker import all_duties, working

    gateway = kit.open_gateway(**_given(host=host, port=port))
    duties = [duty for duty in all_duties() if duty.local or not no_worker]
    with working(gateway, duties), serving(gateway) as address:
        kit.say(f"Serving {gateway.home} at {address}/ (Ctrl-C stops it)")
        kit.wait_for_stop()


def _given(**options: object) -> dict[str, object]:
    return {name: value for name, value in options.items() if value is not None}


COMMANDS = [serve]
