"""The workbench's menu. It offers each account only what that account may open."""

from dataclasses import dataclass

from flask import current_app, redirect, request, url_for
from werkzeug import Response

from gateway.web.guard import current_identity, may
from gateway.web.guard.rules import rule_of
from gateway.web.translations import N_

WORK, CATALOGUE, ACCESS, GATEWAY = _SECTIONS = (
    N_("Work"),
    N_("Catalogue"),
    N_("People"),
    N_("Gateway"),
)


@dataclass(frozen=True, slots=True)
class Link:
    label: str
    """Marked with `N_`."""
    endpoint: str
    """In full, such as ``admin.accounts.index``. Its rule decides who is offered the link."""
    section: str = WORK
    order: int = 50
    about: str = ""
    """``source`` or ``collection``, if the page is empty without the right on one of those."""
    can_be_first: bool = True
    also: tuple[str, ...] = ()
    """Other blueprints and endpoints whose pages count as lying beneath this link."""


def menu() -> list[tuple[str, list[tuple[Link, bool]]]]:
    """The sections that have something to offer, and whether each link leads to where we are."""
    links = _offered()
    here = [link for link in links if request.endpoint in (link.endpoint, *link.also)] or [
        link
        for link in links
        if {link.endpoint.rpartition(".")[0], *link.also}.intersection(request.blueprints[:-1])
    ]
    sections = (
        (section, [(link, link in here[:1]) for link in links if link.section == section])
        for section in _SECTIONS
    )
    return [(section, entries) for section, entries in sections if entries]


def first_page() -> Response:
    return redirect(url_for(next(link.endpoint for link in _offered() if link.can_be_first)))


def _offered() -> list[Link]:
    if current_identity().account is None:
        return []
    links = (link for link in current_app.extensions["admin_links"] if _is_open(link))
    return sorted(links, key=lambda link: (_SECTIONS.index(link.section), link.order))


def _is_open(link: Link) -> bool:
    rule = rule_of(current_app, link.endpoint)
    if rule and link.about:
        return any(current_identity().may_on_some(right, link.about) for right in rule.rights)
    return rule is not None and (not rule.rights or any(map(may, rule.rights)))
