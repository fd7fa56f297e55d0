"""A repository in a list."""

from datetime import UTC, datetime, timedelta

from flask import Flask

from provider import Entry, Identity, Repository, Set, oai_blueprint
from schemas.namespaces import DC, OAI_DC
from tests.provider.oai_client import OaiClient

START = datetime(2024, 1, 1, tzinfo=UTC)


def dc(title):
    start = f'<oai_dc:dc xmlns:oai_dc="{OAI_DC}" xmlns:dc="{DC}">'
    return f"{start}<dc:title>{title}</dc:title></oai_dc:dc>".encode()


def ids(*numbers):
    return [f"oai:shelf.example.org:{number}" for number in numbers]


def entry(number, **fields):
    """Entries are twelve hours apart; the odd ones are maps of Poland."""
    sets = ("maps:poland",) if number % 2 else ("mapsellers",)
    datestamp = START + timedelta(hours=12 * (number - 1))
    return Entry(number, *ids(number), datestamp, dc(f"Book {number}"), sets)._replace(**fields)


class Shelf(Repository):
    def __init__(self, size=7, **identity):
        self.items = [entry(number) for number in range(1, size + 1)]
        self.known_sets = [Set(spec, spec) for spec in ("maps", "maps:poland", "mapsellers")]
        self.facts = {"name": "Shelf", "admin_email": "admin@example.org"} | identity

    def identity(self):
        return Identity(**self.facts)

    def sets(self):
        return self.known_sets

    def entries(self, selection, after, limit):
        return (each for each in self.items if each.change > after and selection.matches(each))

    def get(self, identifier, prefix):
        return next((each for each in self.items if each.identifier == identifier), None)


def app_for(repository, **options):
    app = Flask(__name__)
    app.testing = True
    app.register_blueprint(oai_blueprint(repository, **options))
    return app


def client_for(repository, **options):
    return OaiClient(app_for(repository, **options))
