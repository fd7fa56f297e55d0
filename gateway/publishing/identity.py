"""The gateway's answer to OAI-PMH Identify."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import TYPE_CHECKING

from gateway.model.audience import Audience, Visibility
from gateway.model.sets import source_set
from gateway.settings.publishing import PublishingSettings
from gateway.store.stored import public_id
from provider import Identity

if TYPE_CHECKING:
    from gateway.application import Gateway


_TO_BE_CHOSEN = {
    "repository_identifier": "It is part of every OAI identifier, so before anybody harvests,",
    "admin_email": "So that harvesters' owners can reach you,",
}


def identity_of(gateway: "Gateway", audience: Audience) -> Identity:
    settings = gateway.settings
    partners = (
        public_address(source.url)
        for source in gateway.store.sources.all()
        if source.kind == "harvest"
        and source.visibility == Visibility.PUBLIC
        and audience.admits((source_set(source.name),))
    )
    return Identity(
        name=settings.name,
        admin_email=settings.admin_email,
        domain=settings.repository_identifier,
        earliest=datetime.fromtimestamp(gateway.store.changes.state().created, UTC),
        deleted_record="persistent",
        friends=tuple(dict.fromkeys(filter(None, (*settings.friends, *partners)))),
        sample=public_id("local", "1"),
    )


def warnings(settings: PublishingSettings) -> list[str]:
    """A message for each setting that a public gateway should not leave at its default."""
    defaults = PublishingSettings()
    return [
        f"{name} is still the default, {getattr(defaults, name)}. {why} set it in gateway.toml."
        for name, why in _TO_BE_CHOSEN.items()
        if getattr(settings, name) == getattr(defaults, name)
    ]


@lru_cache(maxsize=1024)
def public_address(url: str) -> str:
    """A partner's base URL without any user name and password in it."""
    return re.sub(r"(?<=://)[^/?#]*@", "", url, count=1)
