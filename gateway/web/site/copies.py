"""Where a record's copies stand, and its page in its home catalogue."""

from urllib.parse import quote

from crosswalks.meaning import links_of
from gateway.search import Phrase, query_text
from gateway.store.stored import StoredRecord
from gateway.web.context import current_gateway
from gateway.web.site.search_params import SearchParams
from schemas import AttributeSchema


def catalogue_url(stored: StoredRecord, attributes: AttributeSchema) -> str | None:
    """By the source's pattern in the settings, else the landing page of a harvested record."""
    pattern = current_gateway().settings.catalogue_links.get(stored.source)
    # A record that came with no identifier is keyed by a hash, which its library does not know.
    if pattern and not stored.identifier.startswith("sha256:"):
        whole = stored.identifier
        local = whole.split(":", 2)[-1] if whole.startswith("oai:") else whole
        return pattern.replace("{id}", quote(local, safe="/:"))
    pages = links_of(stored.record, attributes, "landing-page") if stored.origin else []
    return pages[0].url if pages else None


def location_url(source: str, location: str) -> str:
    """The search for what else stands there."""
    return SearchParams(query_text(Phrase(location, "location")), (("source", source),)).url
