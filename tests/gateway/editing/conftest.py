import pytest

from gateway.access.identity import OPERATOR
from gateway.access.restrictions import set_restricted
from gateway.editing.records import edit_record
from gateway.editing.values import Draft
from gateway.records.membership import add_collection
from tests.gateway.harvesting.conftest import gateway, partner, server
from tests.gateway.signing_in import admin, app, signed_in
from tests.gateway.stocking import item, stock

__all__ = ["admin", "app", "gateway", "partner", "server", "signed_in"]


@pytest.fixture
def lalka(gateway):
    """The id of an imported record, whose title has a slip in it."""
    record = item("lalka", title="Lalak", creator="Prus, Bolesław", subject=["Warsaw", "Trade"])
    return stock(gateway, record, index=False)[0]


@pytest.fixture
def secret(gateway):
    """The id of a record of the source ``local`` in the restricted collection ``vault``."""
    add_collection(gateway, "vault")
    set_restricted(gateway, "vault", True, by=OPERATOR)
    record = item("closed", title="Sealed papers", date="undated & sealed")
    return stock(gateway, record, collections=["vault"], index=False)[0]


def edit(gateway, record_id, version=None, **texts):
    drafts = {
        key: [Draft(text) for text in ([each] if isinstance(each, str) else each)]
        for key, each in texts.items()
    }
    return edit_record(gateway, record_id, drafts, version=version, actor="cataloguer")


def texts(gateway, record_id, attribute="title"):
    values = gateway.store.records.get(record_id).values
    return [value.text for value in values if value.attribute == attribute]


def last_run(gateway):
    return gateway.store.runs.latest(limit=1)[0].id
