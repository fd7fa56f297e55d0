"""Adding, listing and removing live SRU partners."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self
from urllib.parse import urlsplit, urlunsplit

from gateway.catalogue.mappings import mapping_named
from gateway.model.audience import Audience, Visibility
from gateway.model.sets import source_set
from gateway.store.sources import Source, SourceError
from harvester.addresses import base_url
from schemas import clean_text
from schemas.errors import nearest

if TYPE_CHECKING:
    from gateway.application import Gateway


KIND = "live"
VERSIONS = ("1.1", "1.2", "2.0")
INDEXES = {
    "any": "",
    "title": "dc.title",
    "creator": "dc.creator",
    "subject": "dc.subject",
    "publisher": "dc.publisher",
    "year": "dc.date",
    "isbn": "bath.isbn",
    "issn": "bath.issn",
}
"""The CQL index that each of our fields is sent to, unless a target names another."""

_REQUEST_PARAMETERS = {
    *("version", "operation", "query", "startRecord", "maximumRecords"),
    *("recordSchema", "recordPacking", "recordXMLEscaping", "stylesheet"),
}


@dataclass(frozen=True, slots=True)
class Target:
    """A source of the kind ``live``."""

    name: str
    url: str
    title: str = ""
    version: str = "1.2"
    schema: str = ""
    """The ``recordSchema`` to ask for; if empty, the usual ones are tried in turn."""
    mapping: str = ""
    indexes: Mapping[str, str] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return self.title or self.name

    @classmethod
    def of(cls, source: Source) -> Self:
        options = source.options
        return cls(
            source.name,
            source.url,
            source.title,
            options.get("version", "1.2"),
            options.get("schema", ""),
            source.mapping,
            options.get("indexes", {}),
        )


def sru_base_url(url: str) -> str:
    """A pasted address as a base URL: a request's parameters go, and the server's own stay."""
    parts = urlsplit(base_url(url))
    own = (p for p in parts.query.split("&") if p.partition("=")[0] not in _REQUEST_PARAMETERS)
    return urlunsplit(parts._replace(query="&".join(own)))


def all_targets(gateway: "Gateway") -> list[Target]:
    return targets_for(gateway, Audience(sees_hidden=True))


def targets_for(gateway: "Gateway", audience: Audience) -> list[Target]:
    return [
        Target.of(source)
        for source in gateway.store.sources.all()
        if source.kind == KIND
        and (source.visibility < Visibility.HIDDEN or audience.sees_hidden)
        and audience.admits((source_set(source.name),))
    ]


def get_target(gateway: "Gateway", name: str) -> Target:
    targets = {target.name: target for target in all_targets(gateway)}
    if name not in targets:
        raise SourceError(f"There is no live partner {name!r}. {nearest(name, targets)}".rstrip())
    return targets[name]


def add_target(gateway: "Gateway", target: Target) -> None:
    with gateway.store.transaction():
        gateway.store.sources.add(Source(target.name, KIND))
        save_target(gateway, target)


def save_target(gateway: "Gateway", target: Target) -> None:
    """Replace the target of the same name."""
    get_target(gateway, target.name)
    mapping_named(gateway, target.mapping)
    if target.version not in VERSIONS:
        raise SourceError(f"The SRU version must be one of {', '.join(VERSIONS)}.")
    for name, index in target.indexes.items():
        if name not in INDEXES or any(c.isspace() or c in '()=<>"/' for c in index):
            raise SourceError(
                f"Cannot send {name!r} to the index {index!r}. Give one of {', '.join(INDEXES)} "
                "and the partner's name for it, such as title=bib.title."
            )
    gateway.store.sources.update(
        target.name,
        url=sru_base_url(target.url),
        title=clean_text(target.title),
        mapping=target.mapping,
        options={
            "version": target.version,
            "schema": target.schema,
            "indexes": dict(target.indexes),
        },
    )


def remove_target(gateway: "Gateway", name: str) -> None:
    gateway.store.sources.update(get_target(gateway, name).name, removed=True)
