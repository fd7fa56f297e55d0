"""Short ways to ask the index, and to give records what Dublin Core cannot say."""

from gateway.catalogue.revisions import revise, with_values
from gateway.model.audience import Visibility
from gateway.search import Search
from gateway.store.stored import Author

AUTHOR = Author("tests", "edit")


def ask(gateway, query="", audience=None, **options):
    search = Search(query, **options)
    return gateway.index.search(search, audience) if audience else gateway.index.search(search)


def found(gateway, query="", audience=None, **options):
    """The source's identifiers of the hits, in order."""
    results = ask(gateway, query, audience, facets=(), **options)
    return [hit.record.identifier for hit in results.hits]


def counts(values):
    return [(value.label, value.count) for value in values]


def hide(gateway, *ids):
    revise(gateway, ids, lambda row: row._replace(own_visibility=Visibility.HIDDEN), AUTHOR)


def add_values(gateway, record_id, *values):
    def extend(row):
        return with_values(row, [*row.values, *values], gateway.attributes)

    revise(gateway, [record_id], extend, AUTHOR)
