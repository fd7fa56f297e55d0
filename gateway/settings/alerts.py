"""Settings for alerts."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta


@dataclass(frozen=True, kw_only=True)
class AlertSettings:
    alert_emails: tuple[Annotated[str, Meta(pattern=r"^[^\s@<>,]+@[^\s@<>,]+\Z")], ...] = ()
    """The addresses that get alerts by e-mail. They need `smtp_url`."""
    alert_sender: Annotated[str, Meta(pattern=r"^([^\s@<>,]+@[^\s@<>,]+)?\Z")] = ""
    """The address that alerts come from. If empty, it is `admin_email`."""
    smtp_url: Annotated[str, Meta(pattern=r"^(smtps?://\S+)?$")] = ""
    """The mail server, as `smtp://user:password@host:587` or `smtps://host`."""
    alert_webhook: Annotated[str, Meta(pattern=r"^(https?://\S+)?$")] = ""
    """A URL to which alerts are posted as JSON."""
