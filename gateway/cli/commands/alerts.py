"""`gateway alerts`: trying the channels, and sending alerts where no server runs."""

from typing import TYPE_CHECKING

import click

from gateway.cli import kit
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway


@click.group()
def alerts() -> None:
    """Send alerts by e-mail or webhook."""


@alerts.command()
def test() -> None:
    """Send a test message on each channel."""
    from gateway.operations.alert_channels import Alert, DeliveryError, channels

    settings = _with_channels().settings
    failed = False
    for name, send in channels(settings).items():
        try:
            send(settings, [Alert("test", "", "ok", "This is a test of the alerts")])
            kit.say(f"Sent by {name}.")
        except DeliveryError as error:
            kit.say(str(error))
            failed = True
    kit.finish("failed" if failed else "complete")


@alerts.command()
def send() -> None:
    """Report what has changed since the last alert."""
    from gateway.operations.alerts import send_alerts

    kit.say(f"Changes reported: {send_alerts(_with_channels())}.")


def send_after_command(gateway: "Gateway") -> None:
    """For commands that cron runs. A channel's failure does not change their exit status."""
    if gateway.settings.alert_emails or gateway.settings.alert_webhook:
        from gateway.operations.alerts import send_alerts

        try:
            send_alerts(gateway)
        except GatewayError as error:
            kit.say(f"Warning: {error}")


def _with_channels() -> "Gateway":
    gateway = kit.open_gateway(create=False)
    if not (gateway.settings.alert_emails or gateway.settings.alert_webhook):
        raise GatewayError("No alerts are set up. Set alert_emails and smtp_url, or alert_webhook.")
    return gateway


COMMANDS = [alerts]
