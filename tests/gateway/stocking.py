"""Short ways to put records into a gateway, through the real pipeline."""

from xml.sax.saxutils import escape

import pytest

from gateway.ingest.pipeline import Ingest
from gateway.ingest.run_log import running
from gateway.records.sync import catch_up
from gateway.store.stored import public_id
from schemas import Header, Item, Original
from schemas.namespaces import DC, DCTERMS, QDC
from schemas.roles import ROLES

on_both_databases = pytest.mark.parametrize("database", ["sqlite", "postgresql"], indirect=True)


def qdc(**roles):
    """A qualified Dublin Core record. Each role takes a text or a list of them."""
    fields = []
    for role, texts in roles.items():
        tag = f"{'dc' if ROLES[role].is_element else 'dcterms'}:{role}"
        for text in [texts] if isinstance(texts, str) else texts:
            fields.append(f"<{tag}>{escape(text)}</{tag}>")
    namespaces = f'xmlns="{QDC}" xmlns:dc="{DC}" xmlns:dcterms="{DCTERMS}"'
    return f"<qualifieddc {namespaces}>{''.join(fields)}</qualifieddc>".encode()


def item(key, /, sets=(), **roles):
    return Item(Original("xml", qdc(**roles)), key, Header(key, sets=tuple(sets)))


def deletion(key):
    return Item(None, key, Header(key, deleted=True))


def stock(gateway, *items, source="local", collections=(), index=True):
    """Take `items` in as one run, and give the public ids of those that have headers."""
    with (
        running(gateway, "import", source, "tests") as run,
        Ingest(gateway, run, collections=collections) as ingest,
    ):
        ingest.add(items)
        gateway.store.runs.finish(run.id, "complete")
    assert not ingest.rejections
    if index:
        catch_up(gateway)
    return [public_id(source, each.header.identifier) for each in items if each.header]
