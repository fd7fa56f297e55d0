"""A source's harvest options, and the client that is made from them."""

import os
import re
import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Self

import msgspec

from gateway.harvesting.schedules import parse_schedule
from gateway.store.sources import Source, SourceError
from harvester import Access, Client, Limits
from schemas.errors import nearest

if TYPE_CHECKING:
    from gateway.application import Gateway


KIND = "harvest"

_SECRET_HEADER = re.compile("authorization|cookie|key|password|secret|token", re.IGNORECASE)
_VARIABLE = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")


class Options(msgspec.Struct, frozen=True, kw_only=True):
    """The shape of `Source.options`. Secrets are never in it, only the names of their variables."""

    prefix: str = ""
    """Empty until the repository has been asked what it offers."""
    sets: tuple[str, ...] = ()
    schedule: str = ""
    sweep: str = ""
    """How often to sweep. If empty: weekly where deletions can go unreported, else monthly."""
    delay: Annotated[float, msgspec.Meta(ge=0, le=86_400)] = 0
    contact: str = ""
    headers: dict[str, str] = {}
    headers_env: dict[str, str] = {}
    """The environment variable that holds each of these headers' values."""
    user: str = ""
    password_env: str = ""
    ca_bundle: str = ""
    accept_short: bool = False
    """Whether a list that ends short of its announced size counts as complete."""
    allow_dc: bool = False
    """Whether a record that fails may come as ``oai_dc`` although the source has a mapping."""
    thumbnails: bool = False
    """Whether the thumbnails that its records link to are copied and shown."""

    @classmethod
    def of(cls, source: Source) -> Self:
        return msgspec.convert(source.options, cls)

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> Self:
        """Options from a person, with every mistake that shows without asking the server."""
        for name in given:
            if name not in cls.__struct_fields__:
                known = (*cls.__struct_fields__, "url", "title", "mapping")
                raise SourceError(f"Unknown option {name!r}. {nearest(name, known)}")
        try:
            options = msgspec.convert(given, cls)
        except msgspec.ValidationError as error:
            raise SourceError(f"{str(error).replace('- at `$.', 'for `')}.") from None
        options._check()
        return options

    def as_json(self) -> dict[str, Any]:
        """Those that are set; every default is empty, zero or false."""
        every = msgspec.json.decode(msgspec.json.encode(self), type=dict[str, Any])
        return {name: value for name, value in every.items() if value}

    def _check(self) -> None:
        parse_schedule(self.schedule)
        parse_schedule(self.sweep)
        Access(self.contact, headers=self.headers | dict.fromkeys(self.headers_env, ""))
        if not all(text.isprintable() for text in (self.prefix, self.user, *self.sets)):
            raise SourceError("A prefix, set or user name cannot hold control characters.")
        for name in filter(_SECRET_HEADER.search, self.headers):
            raise SourceError(
                f"The header {name} looks secret, and would be stored in the clear. Put its value "
                f"in an environment variable and use --header-env {name}=VARIABLE."
            )
        if bool(self.user) != bool(self.password_env):
            raise SourceError("Basic authentication needs both --user and --password-env.")
        variables = (*self.headers_env.values(), self.password_env or "_")
        if not all(map(_VARIABLE.fullmatch, variables)):
            raise SourceError("Give the name of the environment variable, not the secret itself.")


def client_for(
    gateway: "Gateway",
    url: str,
    options: Options,
    stop: threading.Event | None = None,
    *,
    patient: bool = True,
) -> Client:
    """A client for a source. One that is not `patient` gives up soon: somebody is waiting."""
    settings = gateway.settings
    access = Access(
        contact=options.contact or settings.harvest_contact or None,
        delay=options.delay,
        headers=options.headers | {name: _secret(v) for name, v in options.headers_env.items()},
        auth=(options.user, _secret(options.password_env)) if options.user else None,
        ca_bundle=options.ca_bundle or None,
    )
    limits = Limits(
        timeout=settings.harvest_timeout,
        response_time=settings.harvest_response_seconds,
        response_bytes=settings.harvest_response_bytes,
        retries=settings.harvest_retries,
        backoff=settings.harvest_backoff,
        longest_wait=settings.harvest_longest_wait,
    )
    if not patient:
        limits = replace(limits.brief(), longest_wait=min(limits.longest_wait, 30))
    return Client(url, access, limits, stop=stop)


def _secret(variable: str) -> str:
    if not (value := os.environ.get(variable)):
        raise SourceError(
            f"The environment variable {variable} is not set, and the source's secret is to be "
            "read from it. Set it for every process that harvests."
        )
    return value
