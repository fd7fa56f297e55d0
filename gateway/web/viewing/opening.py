"""Finding the edition that a request names, for those who may read it."""

from collections.abc import Iterator
from contextlib import contextmanager

from flask import abort, current_app, request

from gateway.assets.errors import AssetError
from gateway.catalogue.editions import current_edition
from gateway.derivatives.model import DerivativeError
from gateway.search.retrieval.inside import InsideSearch
from gateway.views import DigitalObject
from gateway.web.context import current_gateway
from gateway.web.files import record_for_files, refuse
from gateway.web.translations import gettext


def open_object(record_id: str, number: int | None = None) -> DigitalObject:
    """Edition `number`, or that of ``?edition=``, or the current one. Refuses like a download."""
    gateway = current_gateway()
    stored, audience = record_for_files(record_id)
    if number is None:
        number = request.args.get("edition", type=int)
    numbered = (each for each in stored.editions if each.number == number)
    edition = current_edition(stored) if number is None else next(numbered, None)
    thing = DigitalObject(gateway, stored, edition or abort(404), audience)
    if not thing.files:
        refuse(thing.edition, thing.edition.main)
    return thing


def edition_argument(thing: DigitalObject) -> int | None:
    """Links to the current edition do not name it, so that they follow later ones."""
    return None if thing.edition == current_edition(thing.stored) else thing.edition.number


def search_inside(thing: DigitalObject) -> InsideSearch:
    attributes = thing.catalogue.attributes
    query = request.args.get("q", "")
    return InsideSearch(query, thing.languages, lambda name: bool(attributes.find(name.lower())))


@contextmanager
def reading_files() -> Iterator[None]:
    """Turns a file that cannot be read into an answer that says why."""
    try:
        yield
    except DerivativeError as error:
        abort(422, str(error))
    except AssetError as error:
        current_app.logger.error("%s", error)
        abort(503, gettext("This file cannot be read just now. The library's log says why."))
