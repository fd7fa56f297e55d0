"""What a harvester makes of the gateway's responses."""

from flask import g

from gateway.model.audience import Audience
from gateway.web import create_app
from tests.provider.oai_client import OaiClient

PREFIX = "oai:library.example.org:"


def seen(oai, verb="ListRecords", **arguments):
    """For each record's id in a list, its sets, and whether it is live."""
    return {
        header[0].text.removeprefix(PREFIX): (
            [spec.text for spec in header[2:]],
            header.get("status") is None,
        )
        for page in oai.pages(verb, **arguments)
        for header in page.all("header")
    }


def live(oai, verb="ListRecords", **arguments):
    return [id_ for id_, (_, is_live) in seen(oai, verb, **arguments).items() if is_live]


def set_names(oai):
    return {
        each[0].text: each[1].text for page in oai.pages("ListSets") for each in page.all("set")
    }


def mark(oai, clock):
    """A ``from`` that leaves out all that has happened so far."""
    clock.seconds += 10
    return oai.ask("Identify").one("responseDate").text


def barred_from(gateway, *specs):
    """A client to whom some sets are closed."""
    app = create_app(gateway)
    app.before_request(lambda: setattr(g, "audience", Audience(frozenset(specs))))
    return OaiClient(app)
